/*
 * The direct decoder: anrd's own translation of raw evdev events, which is used for every device
 * that libinput does not handle, and for replays. It does no I/O and reads no clock.
 */
#pragma once

#include "emitter.h"
#include "frame.h"
#include "kind.h"

struct decoder;

/*
 * Keeps a pointer to emitter, and copies what it needs from the other arguments. The caller sets
 * emitter->time before it feeds each frame. Returns NULL if memory runs out.
 */
struct decoder *decoder_create(const struct description *description, const struct kind *kind,
			       const struct device_settings *settings, struct emitter *emitter);
void decoder_destroy(struct decoder *decoder);

/*
 * Takes one event. SYN_DROPPED cancels all held keys and touches, and the events up to the next
 * SYN_REPORT are then skipped.
 */
void decoder_feed(struct decoder *decoder, struct raw_event event);

/*
 * Announces that the events up to the next SYN_REPORT are the device's complete state. Use it after
 * opening a device, and in place of feeding SYN_DROPPED if the kernel can be asked for the state.
 */
void decoder_begin_state(struct decoder *decoder, enum frame_origin origin);

/* The direct decoder: raw events in, frames at a time, and events out. It makes no system call. */
#pragma once

#include "emitter.h"
#include "frame.h"
#include "kind.h"

struct decoder;

/* Keeps only the emitter, whose time the caller sets before each frame ends. NULL without memory.
 */
struct decoder *decoder_create(const struct description *description, const struct kind *kind,
			       const struct device_settings *settings, struct emitter *emitter);
void decoder_destroy(struct decoder *decoder);

/* After SYN_DROPPED it cancels all that is held, and goes on with the next whole frame. */
void decoder_feed(struct decoder *decoder, struct raw_event event);

/* The events up to the next SYN_REPORT give the device's whole state. Use it for SYN_DROPPED. */
void decoder_begin_state(struct decoder *decoder, enum frame_origin origin);

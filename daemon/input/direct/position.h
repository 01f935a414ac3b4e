/*
 * The part of the direct decoder for devices that report a position: touchscreens, touchpads, pens
 * and absolute pointers.
 */
#pragma once

#include "frame.h"
#include "kind.h"
#include "protocol-a.h"
#include "touchpad.h"

struct position_decoder {
	enum axes_role axes_role;
	bool relative; /* contacts move the pointer, through touchpad.c */
	struct emitter *emitter;

	/*
	 * The axes of the single-touch position, usually ABS_X and ABS_Y. They are also used for a
	 * multitouch device, until that device first reports a contact in a slot.
	 */
	uint16_t axis_x, axis_y;
	bool axes_chosen; /* false while detect_axes() may change them */
	/* Whether BTN_LEFT, or ABS_PRESSURE above 0, means contact. BTN_TOUCH always does. */
	bool contact_by_left_button, contact_by_pressure;

	bool multitouch, uses_slots, xy_swapped;
	/* NULL unless the device is multitouch without ABS_MT_SLOT. */
	struct protocol_a *protocol_a;
	bool uses_protocol_a;
	struct slots slots;

	uint64_t down;       /* a bit for each contact that is down */
	uint64_t suppressed; /* contacts that are down, but give no events until they lift */
	bool single_down;    /* contact 0 is down and comes from the single-touch axes */
	/* The next frame's contacts may have been down before, so suppress them. */
	bool suppress_next_frame;
	struct touchpad touchpad;
	struct range ranges[ABS_CNT];
};

/* Returns 0 or -ENOMEM. Call position_finish() in both cases. */
int position_init(struct position_decoder *decoder, const struct description *description,
		  const struct kind *kind, const struct device_settings *settings,
		  struct emitter *emitter);
void position_finish(struct position_decoder *decoder);

/* Takes the ABS_MT_ events and SYN_MT_REPORT. */
void position_feed(struct position_decoder *decoder, struct raw_event event);
void position_end_frame(struct position_decoder *decoder, const struct evdev_frame *frame);

/*
 * Cancels and suppresses all contacts, because events were lost. There is one exception: if the
 * caller feeds the kernel's state next (resync_follows) and the contacts are in protocol B slots,
 * they are kept. Their tracking ids will then show which are still down.
 */
void position_overrun(struct position_decoder *decoder, bool resync_follows);

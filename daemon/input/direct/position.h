/* The part of the direct decoder for all that reports a position: fingers, pens and pointers. */
#pragma once

#include "frame.h"
#include "kind.h"
#include "protocol-a.h"
#include "touchpad.h"

struct position_decoder {
	enum axes_role axes_role;
	bool relative;
	struct emitter *emitter;

	/* The single position, which a multitouch device is read by until it shows a contact. */
	uint16_t axis_x, axis_y;
	bool axes_chosen;
	bool contact_by_left_button,
		contact_by_pressure; /* how it signals contact, beside BTN_TOUCH */

	bool multitouch, uses_slots, xy_swapped;
	struct protocol_a *protocol_a; /* for a device without slots */
	bool uses_protocol_a;          /* it speaks protocol A */
	struct slots slots;

	uint64_t down;            /* the contacts that are on the surface */
	uint64_t suppressed;      /* those of them that apps do not hear of until they lift */
	bool single_down;         /* contact 0 is the single position */
	bool suppress_next_frame; /* the contacts of the next frame cannot be told from earlier ones
				   */
	struct touchpad touchpad;
	struct range ranges[ABS_CNT];
};

int position_init(struct position_decoder *decoder, const struct description *description,
		  const struct kind *kind, const struct device_settings *settings,
		  struct emitter *emitter);
void position_finish(struct position_decoder *decoder);

/* Takes the ABS_MT_ events and SYN_MT_REPORT. */
void position_feed(struct position_decoder *decoder, struct raw_event event);
void position_end_frame(struct position_decoder *decoder, const struct evdev_frame *frame);

/* Events were lost. Contacts that no tracking id vouches for are cancelled; without a resync, all.
 */
void position_overrun(struct position_decoder *decoder, bool resync_follows);

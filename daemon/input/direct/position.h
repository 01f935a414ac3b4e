/* The part of the direct decoder for all that reports a position: fingers, pens and pointers. */
#pragma once

#include "frame.h"
#include "kind.h"
#include "protocol-a.h"
#include "touchpad.h"

struct surface_decoder {
	enum surface surface;
	bool relative;
	struct emitter *emitter;

	/* The single position, which a multitouch device is read by until it shows a contact. */
	uint16_t axis_x, axis_y;
	bool axes_settled;
	bool by_left_button, by_pressure; /* how it signals contact, beside BTN_TOUCH */

	bool multitouch, slotted, swapped;
	struct protocol_a *protocol_a; /* for a device without slots */
	bool lists_contacts;           /* it speaks protocol A */
	struct slots slots;

	uint64_t down;    /* the contacts that are on the surface */
	uint64_t muted;   /* those of them that apps do not hear of until they lift */
	bool single_down; /* contact 0 is the single position */
	bool lost_track;  /* the contacts of the next frame cannot be told from earlier ones */
	struct touchpad touchpad;
	struct range ranges[ABS_CNT];
};

int surface_init(struct surface_decoder *surface, const struct description *description,
		 const struct kind *kind, const struct device_settings *settings,
		 struct emitter *emitter);
void surface_finish(struct surface_decoder *surface);

/* Takes the ABS_MT_ events and SYN_MT_REPORT. */
void surface_feed(struct surface_decoder *surface, struct raw_event event);
void surface_end_frame(struct surface_decoder *surface, const struct evdev_frame *frame);

/* Events were lost. Contacts that no tracking id vouches for are cancelled; without a resync, all.
 */
void surface_overrun(struct surface_decoder *surface, bool resync_follows);

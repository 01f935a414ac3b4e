/* The direct decoder's touchpad: one finger moves the pointer, two scroll, and a tap clicks. */
#pragma once

#include "emitter.h"

struct touchpad {
	struct point scale; /* converts fractions of each axis to fractions of the pad's width */
	uint64_t contacts;
	unsigned fingers, most_fingers;
	struct point last;   /* the last position of the contact with the lowest id */
	struct point travel; /* the movement since the first finger came down */
	uint64_t began;      /* when the first finger came down */
	bool may_tap;
};

/* aspect is the span of the pad's y axis divided by that of its x axis. */
void touchpad_init(struct touchpad *touchpad, double aspect);

/*
 * Emits the pointer motion, scrolling or tap for one frame. `contacts` has a bit for each contact
 * that is down. `position` is that of the contact with the lowest id. `fingers` can exceed the
 * number of contacts, because many touchpads count more fingers than they have positions for.
 */
void touchpad_update(struct touchpad *touchpad, struct emitter *emitter, uint64_t contacts,
		     unsigned fingers, struct point position, bool button_down);

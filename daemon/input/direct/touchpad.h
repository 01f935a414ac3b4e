/* Contacts as a pointer: one finger moves it, two scroll, and a tap clicks. */
#pragma once

#include "emitter.h"

struct touchpad {
	struct point scale; /* from fractions of the axes to fractions of the pad's width */
	uint64_t contacts;
	unsigned fingers, most_fingers;
	struct point last; /* of the lowest contact */
	struct point travel;
	uint64_t began;
	bool may_tap;
};

void touchpad_init(struct touchpad *touchpad, double aspect);

/*
 * After each frame. position is that of the lowest contact. fingers can be more than the contacts,
 * as many pads count more than they track.
 */
void touchpad_update(struct touchpad *touchpad, struct emitter *emitter, uint64_t contacts,
		     unsigned fingers, struct point position, bool button_down);

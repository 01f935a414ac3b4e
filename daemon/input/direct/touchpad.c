/*
 * Detects pointer motion, two-finger scrolling and taps. A tap lasts at most 180 ms and moves at
 * most 3% of the pad's width. One, two or three fingers give a left, right or middle click.
 */
#include "touchpad.h"

#include <math.h>

#include "macros.h"
#include "nsec.h"

#define MAX_TAP_TIME (180 * MSEC)
/* These two distances are fractions of the pad's width. */
#define MAX_TAP_TRAVEL 0.03
#define TRAVEL_PER_NOTCH 0.04

void touchpad_init(struct touchpad *touchpad, double aspect)
{
	*touchpad = (struct touchpad){ .scale = { 1, aspect } };
}

/* Moving a finger across the pad's whole width moves the pointer by the display's width. */
static void move(struct touchpad *touchpad, struct emitter *emitter, struct point position)
{
	const struct point by = {
		(position.x - touchpad->last.x) * touchpad->scale.x,
		(position.y - touchpad->last.y) * touchpad->scale.y,
	};
	const double width = emitter->seat->width;

	touchpad->travel.x += by.x;
	touchpad->travel.y += by.y;
	if (fabs(touchpad->travel.x) > MAX_TAP_TRAVEL || fabs(touchpad->travel.y) > MAX_TAP_TRAVEL)
		touchpad->may_tap = false;

	if (touchpad->fingers == 1)
		emit_motion_by(emitter, (struct point){ by.x * width, by.y * width });
	else if (touchpad->fingers == 2 && !touchpad->may_tap)
		emit_scroll(emitter, emitter_transform_distance(
					     emitter, (struct point){ by.x / TRAVEL_PER_NOTCH,
								      by.y / TRAVEL_PER_NOTCH }));
}

static void tap(const struct touchpad *touchpad, struct emitter *emitter)
{
	static const unsigned buttons[] = { BTN_LEFT, BTN_RIGHT, BTN_MIDDLE };

	if (!touchpad->may_tap || touchpad->most_fingers > ARRAY_LENGTH(buttons) ||
	    nsec_since(touchpad->began, emitter->time) > MAX_TAP_TIME)
		return;
	emit_key(emitter, buttons[touchpad->most_fingers - 1], true);
	emit_key(emitter, buttons[touchpad->most_fingers - 1], false);
}

void touchpad_update(struct touchpad *touchpad, struct emitter *emitter, uint64_t contacts,
		     unsigned fingers, struct point position, bool button_down)
{
	if (contacts && !touchpad->contacts) {
		touchpad->began = emitter->time;
		touchpad->travel = (struct point){ 0, 0 };
		touchpad->most_fingers = 1;
		touchpad->may_tap = true;
	}
	if (button_down || emitter->cancelling)
		touchpad->may_tap = false;

	/*
	 * Do not move the pointer when a finger goes down or lifts: `position` may be that of
	 * another finger.
	 */
	if (contacts && contacts == touchpad->contacts && fingers == touchpad->fingers &&
	    !emitter->cancelling)
		move(touchpad, emitter, position);
	else if (!contacts && touchpad->contacts)
		tap(touchpad, emitter);

	touchpad->contacts = contacts;
	touchpad->fingers = fingers;
	touchpad->most_fingers = MAX(touchpad->most_fingers, fingers);
	touchpad->last = position;
}

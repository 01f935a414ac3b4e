/* One input event. Decoders produce it, the dispatcher routes it, and a channel carries it. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Positions and distances are in 256ths of a pixel, and scrolling is in 256ths of a notch. */
#define FIXED_ONE 256

/*
 * An axis has values from -AXIS_MAX to AXIS_MAX. Pressure, and an axis whose rest position is at
 * one end, have values from 0 to AXIS_MAX.
 */
#define AXIS_MAX 32767

/*
 * These values are part of the wire protocol and of <anr.h>. The comments list the members of
 * struct event that each type uses. PRESSED means the flag EVENT_PRESSED.
 */
enum event_type {
	EVENT_KEY = 1,            /* code, PRESSED; value is the repeat count; keysym, text */
	EVENT_BUTTON = 2,         /* code, PRESSED, x, y: a button of the pointer */
	EVENT_POINTER_MOTION = 3, /* x, y, dx, dy */
	EVENT_SCROLL = 4,     /* x, y; dx, dy in wheel notches, positive to the right and down */
	EVENT_TOUCH_DOWN = 5, /* code is the finger's id; x, y; value is the pressure */
	EVENT_TOUCH_MOVE = 6,
	EVENT_TOUCH_UP = 7,
	EVENT_TOUCH_CANCEL = 8,
	EVENT_TOUCH_OUTSIDE = 9,
	EVENT_FOCUS = 10,   /* value is 1 or 0 */
	EVENT_ENCODER = 11, /* code is the REL_ or ABS_ axis; value counts steps, clockwise */
	EVENT_SWITCH = 12,  /* code; value is 1 or 0 */
	EVENT_AXIS = 13,    /* code, value */
	EVENT_POINTER_LEAVE = 14,
};

enum event_flag {
	EVENT_PRESSED = 1 << 0,
	EVENT_CANCELLED = 1 << 1, /* anrd made this release, so the app must not act on it */
	EVENT_INJECTED = 1 << 2,
	EVENT_REPEATS = 1 << 3, /* the keyboard layout lets this key repeat */
};

enum event_modifier {
	MODIFIER_SHIFT = 1 << 0,
	MODIFIER_CTRL = 1 << 1,
	MODIFIER_ALT = 1 << 2,
	MODIFIER_SUPER = 1 << 3,
	MODIFIER_CAPS_LOCK = 1 << 4,
	MODIFIER_NUM_LOCK = 1 << 5,
	MODIFIER_ALTGR = 1 << 6,
};

struct event {
	uint64_t time;
	/*
	 * The device's id, which is never reused while the daemon runs. It is 0 for an event that
	 * is injected or does not come from a device.
	 */
	uint32_t device;
	uint16_t type;  /* enum event_type */
	uint16_t flags; /* enum event_flag */
	uint32_t code;
	int32_t value;
	int32_t x, y; /* display coordinates before routing, window coordinates after it */
	int32_t dx, dy;
	uint32_t modifiers; /* enum event_modifier */
	uint32_t keysym;
	char text[12]; /* UTF-8, with a NUL */
};

const char *event_type_name(uint32_t type);

static inline bool event_is_touch(const struct event *event)
{
	return event->type >= EVENT_TOUCH_DOWN && event->type <= EVENT_TOUCH_CANCEL;
}

/*
 * Whether the event can be merged with a later event of the same finger, axis, encoder or pointer.
 */
static inline bool event_is_motion(const struct event *event)
{
	return event->type == EVENT_TOUCH_MOVE || event->type == EVENT_POINTER_MOTION ||
	       event->type == EVENT_SCROLL || event->type == EVENT_ENCODER ||
	       event->type == EVENT_AXIS;
}

static inline bool event_is_repeat(const struct event *event)
{
	return event->type == EVENT_KEY && event->value > 0;
}

/* Whether the event is a press, which exactly one release or cancel must follow. */
static inline bool event_is_press(const struct event *event)
{
	if (event->type == EVENT_KEY || event->type == EVENT_BUTTON)
		return (event->flags & EVENT_PRESSED) && !event_is_repeat(event);
	return event->type == EVENT_TOUCH_DOWN;
}

static inline bool event_is_release(const struct event *event)
{
	if (event->type == EVENT_KEY || event->type == EVENT_BUTTON)
		return !(event->flags & EVENT_PRESSED);
	return event->type == EVENT_TOUCH_UP || event->type == EVENT_TOUCH_CANCEL;
}

/*
 * Whether the event is an "action": it makes an app do something, and does not only update a state.
 * An action that has waited too long is dropped, because the user no longer expects its effect.
 */
static inline bool event_is_action(const struct event *event)
{
	return event_is_press(event) || event_is_repeat(event) || event->type == EVENT_SCROLL ||
	       event->type == EVENT_ENCODER || event->type == EVENT_TOUCH_OUTSIDE;
}

/* Whether two events come from the same control: the same key, button, finger, axis and so on. */
static inline bool event_same_control(const struct event *a, const struct event *b)
{
	return a->device == b->device && a->code == b->code &&
	       (a->type == b->type || (event_is_touch(a) && event_is_touch(b)));
}

/* Returns the cancel for a press: an event that ends the press without a click or keystroke. */
static inline struct event event_cancel_of(const struct event *press, uint64_t now)
{
	struct event cancel = *press;

	cancel.time = now;
	cancel.flags = (uint16_t)((press->flags & EVENT_INJECTED) | EVENT_CANCELLED);
	cancel.value = 0;
	cancel.text[0] = '\0';
	if (event_is_touch(press))
		cancel.type = EVENT_TOUCH_CANCEL;
	return cancel;
}

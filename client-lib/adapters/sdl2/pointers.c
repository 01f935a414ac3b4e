/*
 * Translates anrd's mouse and touch events into SDL's. The first finger also produces mouse events,
 * as it does with SDL's own input.
 */
#include <linux/input-event-codes.h>

#include "private.h"

enum {
	TOUCH_DEVICE = 1,
	/* SDL's default limits for a double click. */
	DOUBLE_CLICK_USEC = 500000,
	DOUBLE_CLICK_PIXELS = 32,
};

/* An event from anrd, with all that is needed to translate it. */
struct pointer_input {
	struct pointers *pointers;
	const struct target *target;
	const struct anr_event *event;
	Uint32 mouse;        /* for the field "which": 0, or SDL_TOUCH_MOUSEID for a finger */
	SDL_FPoint fraction; /* the position, from 0 to 1 across the window */
	SDL_Point position;  /* in pixels of the SDL window */
};

/* Adds amount to *carry. Returns the integer part of the sum, and leaves the rest in *carry. */
static int take_integer_part(float *carry, double amount)
{
	const int whole = (int)(*carry + amount);

	*carry += (float)(amount - whole);
	return whole;
}

static void push_motion(const struct pointer_input *input, int dx, int dy)
{
	const SDL_MouseMotionEvent motion = {
		.type = SDL_MOUSEMOTION,
		.windowID = input->target->id,
		.which = input->mouse,
		.state = input->pointers->buttons,
		.x = input->position.x,
		.y = input->position.y,
		.xrel = dx,
		.yrel = dy,
	};

	input->pointers->position = input->position;
	push_if_enabled(&(SDL_Event){ .motion = motion });
}

/*
 * Pushes SDL_MOUSEMOTION if the position has changed. A move to or from FAR_OUTSIDE has no relative
 * motion.
 */
static void move_mouse(const struct pointer_input *input)
{
	const SDL_Point from = input->pointers->position, to = input->position;
	const bool jump = from.x == FAR_OUTSIDE || to.x == FAR_OUTSIDE;

	if (from.x != to.x || from.y != to.y)
		push_motion(input, jump ? 0 : to.x - from.x, jump ? 0 : to.y - from.y);
}

static void count_click(const struct pointer_input *input, Uint8 button)
{
	struct pointers *pointers = input->pointers;
	const uint64_t time = anr_event_get_time_usec(input->event);

	if (button != pointers->click.button || time - pointers->click.time > DOUBLE_CLICK_USEC ||
	    SDL_abs(input->position.x - pointers->click.position.x) > DOUBLE_CLICK_PIXELS ||
	    SDL_abs(input->position.y - pointers->click.position.y) > DOUBLE_CLICK_PIXELS)
		pointers->click.count = 0;
	if (pointers->click.count < UINT8_MAX)
		pointers->click.count++;
	pointers->click.position = input->position;
	pointers->click.time = time;
	pointers->click.button = button;
}

static void push_button(const struct pointer_input *input, Uint8 button, bool pressed)
{
	struct pointers *pointers = input->pointers;
	const Uint32 bit = (Uint32)SDL_BUTTON(button);

	move_mouse(input);
	pointers->buttons = pressed ? pointers->buttons | bit : pointers->buttons & ~bit;
	if (pressed)
		count_click(input, button);
	else if (input->position.x == FAR_OUTSIDE)
		pointers->click.count = 0;

	const SDL_MouseButtonEvent made = {
		.type = pressed ? SDL_MOUSEBUTTONDOWN : SDL_MOUSEBUTTONUP,
		.windowID = input->target->id,
		.which = input->mouse,
		.button = button,
		.state = pressed,
		.clicks = pointers->click.count,
		.x = input->position.x,
		.y = input->position.y,
	};
	push_if_enabled(&(SDL_Event){ .button = made });
}

static void translate_button(const struct pointer_input *input)
{
	/* The index is the kernel's button code minus BTN_LEFT. */
	static const Uint8 buttons[] = { SDL_BUTTON_LEFT, SDL_BUTTON_RIGHT, SDL_BUTTON_MIDDLE,
					 SDL_BUTTON_X1,   SDL_BUTTON_X2,    SDL_BUTTON_X2,
					 SDL_BUTTON_X1 };
	const uint32_t index = anr_event_get_code(input->event) - BTN_LEFT;

	if (index < SDL_arraysize(buttons))
		push_button(input, buttons[index], anr_event_is_pressed(input->event));
}

static void translate_motion(const struct pointer_input *input)
{
	SDL_FPoint *carry = &input->pointers->motion_remainder;
	const double dx = anr_event_get_dx(input->event), dy = anr_event_get_dy(input->event);

	/* Move SDL's visible cursor too. filter() drops the motion event that the warp causes. */
	if (!SDL_GetRelativeMouseMode())
		SDL_WarpMouseInWindow(input->target->window, input->position.x, input->position.y);
	if (dx == 0 && dy == 0)
		move_mouse(input);
	else
		push_motion(input, take_integer_part(&carry->x, dx),
			    take_integer_part(&carry->y, dy));
}

static void translate_scroll(const struct pointer_input *input)
{
	const double right = anr_event_get_dx(input->event), up = -anr_event_get_dy(input->event);
	const SDL_MouseWheelEvent wheel = {
		.type = SDL_MOUSEWHEEL,
		.windowID = input->target->id,
		.x = take_integer_part(&input->pointers->wheel_remainder.x, right),
		.y = take_integer_part(&input->pointers->wheel_remainder.y, up),
		.preciseX = (float)right,
		.preciseY = (float)up,
#if SDL_VERSION_ATLEAST(2, 26, 0)
		.mouseX = input->position.x,
		.mouseY = input->position.y,
#endif
	};

	move_mouse(input);
	push_if_enabled(&(SDL_Event){ .wheel = wheel });
}

static void act_as_mouse(struct pointer_input *input, int32_t id, SDL_EventType type)
{
	struct pointers *pointers = input->pointers;

	if (type == SDL_FINGERDOWN && !pointers->finger_is_mouse) {
		pointers->finger_is_mouse =
			SDL_GetHintBoolean(SDL_HINT_TOUCH_MOUSE_EVENTS, SDL_TRUE);
		pointers->mouse_finger = id;
	}
	if (!pointers->finger_is_mouse || id != pointers->mouse_finger)
		return;
	input->mouse = SDL_TOUCH_MOUSEID;
	pointers->finger_is_mouse = type != SDL_FINGERUP;
	if (type == SDL_FINGERMOTION)
		move_mouse(input);
	else
		push_button(input, SDL_BUTTON_LEFT, type == SDL_FINGERDOWN);
}

static void translate_touch(struct pointer_input *input, SDL_EventType type)
{
	const int32_t id = anr_event_get_touch_id(input->event);
	const int32_t pressure = anr_event_get_value(input->event);
	SDL_FPoint *last =
		&input->pointers->fingers[(uint32_t)id % SDL_arraysize(input->pointers->fingers)];

	if (type == SDL_FINGERDOWN)
		*last = input->fraction;

	const SDL_TouchFingerEvent finger = {
		.type = type,
		.touchId = TOUCH_DEVICE,
		.fingerId = id,
		.x = input->fraction.x,
		.y = input->fraction.y,
		.dx = input->fraction.x - last->x,
		.dy = input->fraction.y - last->y,
		.pressure = pressure > 0 ? (float)pressure / INT16_MAX : 1,
		.windowID = input->target->id,
	};
	*last = input->fraction;
	act_as_mouse(input, id, type);
	push_if_enabled(&(SDL_Event){ .tfinger = finger });
}

void pointers_translate(struct pointers *pointers, const struct target *target,
			const struct anr_event *event)
{
	const double x = anr_event_get_x(event), y = anr_event_get_y(event);
	const enum anr_event_type type = anr_event_get_type(event);
	struct pointer_input input = {
		.pointers = pointers,
		.target = target,
		.event = event,
		.fraction.x = (float)(x / target->display_width),
		.fraction.y = (float)(y / target->display_height),
		.position.x = (int)(x * target->width / target->display_width),
		.position.y = (int)(y * target->height / target->display_height),
	};

	if (type == ANR_EVENT_TOUCH_CANCEL || anr_event_is_cancelled(event))
		input.position = (SDL_Point){ FAR_OUTSIDE, FAR_OUTSIDE };

	if (type == ANR_EVENT_BUTTON)
		translate_button(&input);
	else if (type == ANR_EVENT_POINTER_MOTION)
		translate_motion(&input);
	else if (type == ANR_EVENT_SCROLL)
		translate_scroll(&input);
	else if (type == ANR_EVENT_TOUCH_DOWN)
		translate_touch(&input, SDL_FINGERDOWN);
	else if (type == ANR_EVENT_TOUCH_MOVE)
		translate_touch(&input, SDL_FINGERMOTION);
	else if (type == ANR_EVENT_TOUCH_UP || type == ANR_EVENT_TOUCH_CANCEL)
		translate_touch(&input, SDL_FINGERUP);
}

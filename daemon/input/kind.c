/*
 * Classifies a device from the event codes and properties that it declares. Many drivers declare
 * too much or too little, so most tests here combine several codes.
 */
#include "kind.h"

#include <stdio.h>
#include <string.h>

#include "codes.h"
#include "macros.h"

static bool has_pair(const struct description *d, unsigned x, unsigned y)
{
	return has_abs(d, x) && has_abs(d, y);
}

/*
 * The kernel's HID driver gives unknown axes the codes from ABS_MISC upward, so a device with many
 * such axes also gets ABS_MT_ codes. It then has the code ABS_MT_SLOT - 1 too, which a real
 * multitouch device does not have.
 */
static bool is_multitouch(const struct description *d)
{
	return has_pair(d, ABS_MT_POSITION_X, ABS_MT_POSITION_Y) &&
	       !has_pair(d, ABS_MT_SLOT - 1, ABS_MT_SLOT);
}

static bool has_game_buttons(const struct description *d)
{
	return bits_count(d->keys, BTN_JOYSTICK, BTN_DIGI - 1) > 0;
}

/*
 * A tablet's pad declares BTN_STYLUS, ABS_X and ABS_Y so that programs treat it as part of a
 * tablet. It never reports them.
 */
static bool is_pad(const struct description *d)
{
	if (has_key(d, BTN_TOOL_PEN) || has_key(d, BTN_TOUCH) || has_abs(d, ABS_PRESSURE))
		return false;
	return has_key(d, BTN_STYLUS) ||
	       (has_key(d, BTN_0) && has_pair(d, ABS_WHEEL, ABS_MISC) && !has_game_buttons(d));
}

/* BTN_TOOL_PEN alone is not enough, because many resistive touchscreens declare it. */
static bool is_pen(const struct description *d)
{
	return has_key(d, BTN_STYLUS) || (has_key(d, BTN_TOOL_PEN) && has_abs(d, ABS_PRESSURE));
}

/* BTN_TOOL_FINGER alone is not enough: some touchscreens have it and no INPUT_PROP_DIRECT. */
static bool is_touchpad(const struct description *d)
{
	return has_key(d, BTN_TOOL_FINGER) &&
	       (has_property(d, INPUT_PROP_POINTER) || has_property(d, INPUT_PROP_BUTTONPAD) ||
		has_key(d, BTN_LEFT));
}

/*
 * Distinguishes an absolute mouse from a touchscreen that reports contact as BTN_LEFT. Such a
 * touchscreen may also have BTN_RIGHT, but it has no wheel or middle button.
 */
static bool is_absolute_pointer(const struct description *d)
{
	if (!has_key(d, BTN_LEFT))
		return false;
	if (has_rel(d, REL_X) && has_rel(d, REL_Y) && !has_key(d, BTN_TOUCH))
		return true;
	return !strcasestr(d->name, "touch") && (has_rel(d, REL_WHEEL) || has_key(d, BTN_MIDDLE) ||
						 has_property(d, INPUT_PROP_POINTER));
}

static bool signals_contact(const struct description *d)
{
	if (has_key(d, BTN_TOUCH))
		return true;
	return (has_key(d, BTN_LEFT) || has_abs(d, ABS_PRESSURE)) && !has_game_buttons(d);
}

static enum axes_role classify_position_axes(const struct description *d, bool multitouch)
{
	if (!multitouch && is_pen(d))
		return AXES_ROLE_PEN;
	if (has_property(d, INPUT_PROP_DIRECT))
		return AXES_ROLE_TOUCHSCREEN;
	if (is_touchpad(d))
		return AXES_ROLE_TOUCHPAD;
	if (!multitouch && is_absolute_pointer(d))
		return AXES_ROLE_POINTER;
	return AXES_ROLE_TOUCHSCREEN;
}

static enum axes_role classify_axes(const struct description *d, bool multitouch,
				    bool axes_configured)
{
	const bool has_position = has_pair(d, ABS_X, ABS_Y) || has_pair(d, ABS_Z, ABS_RX);
	const unsigned axes = bits_count(d->absolute, ABS_X, ABS_HAT3Y);
	const bool has_keys = bits_count(d->keys, 0, KEY_MAX) > 0;

	if (has_property(d, INPUT_PROP_ACCELEROMETER))
		return AXES_ROLE_SENSOR;
	/* A mouse with a touch-sensitive top. Its contacts are not positions on the display. */
	if (multitouch && has_rel(d, REL_X) && has_rel(d, REL_Y) && !has_key(d, BTN_TOUCH) &&
	    !has_property(d, INPUT_PROP_DIRECT))
		return AXES_ROLE_NONE;
	if (!multitouch && !axes_configured && is_pad(d))
		return AXES_ROLE_PAD;
	if (multitouch || axes_configured || (has_position && signals_contact(d)))
		return classify_position_axes(d, multitouch);
	if (has_game_buttons(d))
		return AXES_ROLE_GAMEPAD;
	if (axes == 3 && bits_count(d->absolute, ABS_X, ABS_Z) == 3 && !has_keys)
		return AXES_ROLE_SENSOR;
	if (axes == 1 && (bits_count(d->absolute, ABS_X, ABS_RZ) == 1 || has_abs(d, ABS_WHEEL)))
		return AXES_ROLE_ENCODER;
	return axes > 0 ? AXES_ROLE_GAMEPAD : AXES_ROLE_NONE;
}

struct kind kind_of(const struct description *d, bool axes_configured)
{
	const bool multitouch = is_multitouch(d);
	struct kind kind = {
		.axes_role = classify_axes(d, multitouch, axes_configured),
		.keyboard = bits_count(d->keys, KEY_Q, KEY_P) == KEY_P - KEY_Q + 1,
		.mouse = has_rel(d, REL_X) && has_rel(d, REL_Y),
		.switches = bits_count(d->switches, 0, SW_MAX) > 0,
	};

	kind.multitouch = multitouch && kind_has_position(&kind);
	/*
	 * Only HID devices declare the _HI_RES wheels. A GPIO rotary encoder that reports REL_WHEEL
	 * meets none of these conditions, so it stays an encoder.
	 */
	kind.wheels_scroll = kind.mouse || kind.keyboard || kind_has_position(&kind) ||
			     has_key(d, BTN_LEFT) || has_rel(d, REL_WHEEL_HI_RES) ||
			     has_rel(d, REL_HWHEEL_HI_RES);
	for (unsigned code = kind.mouse ? REL_Z : REL_X; code < REL_CNT; code++)
		kind.has_encoders |=
			has_rel(d, code) && !(kind.wheels_scroll && rel_is_wheel(code));
	for (unsigned code = 0; code < KEY_CNT; code++)
		kind.keys |= has_key(d, code) && !code_is_tool(code) && code != BTN_TOUCH;
	return kind;
}

void kind_format(const struct kind *kind, char *text, size_t size)
{
	static const char *const role_names[] = {
		[AXES_ROLE_TOUCHSCREEN] = "touchscreen",
		[AXES_ROLE_TOUCHPAD] = "touchpad",
		[AXES_ROLE_PEN] = "pen",
		[AXES_ROLE_POINTER] = "absolute pointer",
		[AXES_ROLE_PAD] = "tablet pad",
		[AXES_ROLE_GAMEPAD] = "gamepad",
		[AXES_ROLE_ENCODER] = "encoder",
		[AXES_ROLE_SENSOR] = "sensor",
	};
	const bool plain = !kind->keyboard && !kind->mouse && kind->axes_role == AXES_ROLE_NONE;
	const char *const words[] = {
		kind->keyboard ? "keyboard" : NULL,
		plain && kind->keys ? "keys" : NULL,
		kind->mouse ? "mouse" : NULL,
		role_names[kind->axes_role],
		plain && kind->has_encoders ? "encoder" : NULL,
		kind->switches ? "switch" : NULL,
	};
	size_t length = 0;

	snprintf(text, size, "other");
	for (size_t i = 0; i < ARRAY_LENGTH(words) && length < size; i++)
		if (words[i])
			length += (size_t)snprintf(text + length, size - length, "%s%s",
						   length ? ", " : "", words[i]);
}

const char *kind_unusable_reason(const struct kind *kind)
{
	if (kind->keys || kind->mouse || kind->switches || kind->has_encoders)
		return NULL;
	if (kind->axes_role == AXES_ROLE_SENSOR)
		return "it is a motion sensor";
	if (kind->axes_role == AXES_ROLE_NONE && !kind->wheels_scroll)
		return "it has no keys, switches or known axes";
	return NULL;
}

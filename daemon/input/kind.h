/* The kind of a device, such as touchscreen or keyboard. It is found without udev. */
#pragma once

#include <stddef.h>

#include "description.h"

/* What a device's absolute axes (EV_ABS) are used for. */
enum axes_role {
	AXES_ROLE_NONE,
	AXES_ROLE_TOUCHSCREEN,
	AXES_ROLE_TOUCHPAD,
	AXES_ROLE_PEN,
	/* A mouse with absolute positions, as in a virtual machine or a KVM switch. */
	AXES_ROLE_POINTER,
	AXES_ROLE_PAD, /* the buttons, rings and strips beside a drawing tablet */
	AXES_ROLE_GAMEPAD,
	AXES_ROLE_ENCODER,
	AXES_ROLE_SENSOR,
};

struct kind {
	enum axes_role axes_role;
	bool multitouch;
	/*
	 * `keyboard` means that it has the whole top row of letters, KEY_Q to KEY_P. `keys` means
	 * that it has any key or button.
	 */
	bool keyboard, keys, mouse, switches;
	bool wheels_scroll; /* if false, its wheels are reported as encoders */
	bool has_encoders;  /* it has relative axes that are encoders */
};

/* Classifies a device. axes_configured is true if a [device] section sets "axes" for it. */
struct kind kind_of(const struct description *description, bool axes_configured);

/* Writes the kind as status shows it, such as "keyboard, mouse". */
void kind_format(const struct kind *kind, char *text, size_t size);

/* Returns why the device can produce no events for apps, or NULL if it is usable. */
const char *kind_unusable_reason(const struct kind *kind);

static inline bool kind_has_position(const struct kind *kind)
{
	return kind->axes_role >= AXES_ROLE_TOUCHSCREEN && kind->axes_role <= AXES_ROLE_POINTER;
}

static inline bool rel_is_wheel(unsigned code)
{
	return code == REL_WHEEL || code == REL_HWHEEL || code == REL_WHEEL_HI_RES ||
	       code == REL_HWHEEL_HI_RES;
}

/* What a device is, judged from its description alone, so that it takes no udev. */
#pragma once

#include <stddef.h>

#include "description.h"

/* What its absolute axes are for. */
enum axes_role {
	AXES_ROLE_NONE,
	AXES_ROLE_TOUCHSCREEN,
	AXES_ROLE_TOUCHPAD,
	AXES_ROLE_PEN,
	AXES_ROLE_POINTER, /* a mouse that gives positions, as in a virtual machine or a KVM switch
			    */
	AXES_ROLE_PAD,     /* the buttons, rings and strips beside a drawing tablet */
	AXES_ROLE_GAMEPAD,
	AXES_ROLE_ENCODER,
	AXES_ROLE_SENSOR,
};

struct kind {
	enum axes_role axes_role;
	bool multitouch;
	bool keyboard, keys, mouse, switches;
	bool wheels_scroll; /* its wheels scroll; otherwise they are encoders */
	bool has_encoders;  /* it has relative axes that are encoders */
};

/* axes_configured: the configuration names the axes that carry a position. */
struct kind kind_of(const struct description *description, bool axes_configured);

/* Such as "keyboard, mouse". */
void kind_format(const struct kind *kind, char *text, size_t size);

/* Why it has nothing to say to an app, or NULL. */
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

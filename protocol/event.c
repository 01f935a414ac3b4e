/* The names of the event types, as they appear in logs, reports and status. */
#include "event.h"

#include "macros.h"

const char *event_type_name(uint32_t type)
{
	static const char names[][16] = {
		[EVENT_KEY] = "key",
		[EVENT_BUTTON] = "button",
		[EVENT_POINTER_MOTION] = "pointer-motion",
		[EVENT_SCROLL] = "scroll",
		[EVENT_TOUCH_DOWN] = "touch-down",
		[EVENT_TOUCH_MOVE] = "touch-move",
		[EVENT_TOUCH_UP] = "touch-up",
		[EVENT_TOUCH_CANCEL] = "touch-cancel",
		[EVENT_TOUCH_OUTSIDE] = "touch-outside",
		[EVENT_FOCUS] = "focus",
		[EVENT_ENCODER] = "encoder",
		[EVENT_SWITCH] = "switch",
		[EVENT_AXIS] = "axis",
		[EVENT_POINTER_LEAVE] = "pointer-leave",
	};

	return type < ARRAY_LENGTH(names) && names[type][0] ? names[type] : "unknown";
}

/* Classifies EV_KEY codes. The kernel uses this one event type for keys, buttons and tools. */
#pragma once

#include <linux/input.h>
#include <stdbool.h>

/* Any BTN_TOOL_ code. These say what is near the device: a pen, or a number of fingers. */
static inline bool code_is_tool(unsigned code)
{
	return (code >= BTN_TOOL_PEN && code <= BTN_TOOL_QUINTTAP) ||
	       (code >= BTN_TOOL_DOUBLETAP && code <= BTN_TOOL_QUADTAP);
}

static inline bool code_is_pen_tool(unsigned code)
{
	return code >= BTN_TOOL_PEN && code <= BTN_TOOL_LENS && code != BTN_TOOL_FINGER;
}

static inline bool code_is_pointer_button(unsigned code)
{
	return (code >= BTN_MOUSE && code < BTN_JOYSTICK) || code == BTN_STYLUS ||
	       code == BTN_STYLUS2 || code == BTN_STYLUS3;
}

/* Any BTN_ code, as opposed to a KEY_ code. */
static inline bool code_is_button(unsigned code)
{
	return (code >= BTN_MISC && code < KEY_OK) ||
	       (code >= BTN_DPAD_UP && code <= BTN_DPAD_RIGHT) || code >= BTN_TRIGGER_HAPPY;
}

/* The getters for input events, and compile-time checks of the constants in anr.h. */
#include "nsec.h"
#include "private.h"

/*
 * The library passes numbers between the wire protocol and the app without translating them, so the
 * constants in anr.h must equal those in protocol/.
 */
#define SAME(name) _Static_assert((int)ANR_##name == (int)(name), #name)
SAME(EVENT_KEY);
SAME(EVENT_BUTTON);
SAME(EVENT_POINTER_MOTION);
SAME(EVENT_SCROLL);
SAME(EVENT_TOUCH_DOWN);
SAME(EVENT_TOUCH_MOVE);
SAME(EVENT_TOUCH_UP);
SAME(EVENT_TOUCH_CANCEL);
SAME(EVENT_TOUCH_OUTSIDE);
SAME(EVENT_FOCUS);
SAME(EVENT_ENCODER);
SAME(EVENT_SWITCH);
SAME(EVENT_AXIS);
SAME(EVENT_POINTER_LEAVE);
SAME(MODIFIER_SHIFT);
SAME(MODIFIER_CTRL);
SAME(MODIFIER_ALT);
SAME(MODIFIER_SUPER);
SAME(MODIFIER_CAPS_LOCK);
SAME(MODIFIER_NUM_LOCK);
SAME(MODIFIER_ALTGR);
SAME(WINDOW_NOT_FOCUSABLE);
SAME(WINDOW_NOT_TOUCHABLE);
SAME(WINDOW_TOUCH_MODAL);
SAME(WINDOW_WATCH_OUTSIDE);
SAME(WINDOW_SPY);
SAME(WINDOW_NO_SPLIT);
SAME(LAYER_BACKGROUND);
SAME(LAYER_NORMAL);
SAME(LAYER_OVERLAY);
SAME(LAYER_SYSTEM);
SAME(LAYER_DIALOG);
SAME(ANSWER_WAIT);
SAME(ANSWER_CLOSE);
SAME(CALL_FOREGROUND);
SAME(CALL_BACKGROUND);
SAME(CALL_ORDERED);
SAME(CALL_REGISTERED_ONLY);
#define SAME_WORK(event, work) _Static_assert((int)ANR_EVENT_##event == (int)WORK_##work, #event)
SAME_WORK(SERVICE_CREATE, CREATE);
SAME_WORK(SERVICE_START, START);
SAME_WORK(SERVICE_STOP, STOP);
SAME_WORK(SERVICE_BIND, BIND);
SAME_WORK(SERVICE_UNBIND, UNBIND);
SAME_WORK(BROADCAST, BROADCAST);
SAME_WORK(PROVIDER_REQUEST, PROVIDE);

const char *anr_event_type_get_name(enum anr_event_type type)
{
	switch (type) {
	case ANR_EVENT_PROMPT:
		return "prompt";
	case ANR_EVENT_PROMPT_END:
		return "prompt-end";
	case ANR_EVENT_BROADCAST_RECEIPT:
		return "broadcast-receipt";
	case ANR_EVENT_REPLY:
		return "reply";
	default:
		return type < ANR_EVENT_BROADCAST_RECEIPT && work_type_name(type)
			       ? work_type_name(type)
			       : event_type_name(type);
	}
}

enum anr_event_type anr_event_get_type(const struct anr_event *event)
{
	return event->data.type;
}

struct anr_window *anr_event_get_window(const struct anr_event *event)
{
	return event->window;
}

uint64_t anr_event_get_time_usec(const struct anr_event *event)
{
	return event->data.time / USEC;
}

uint32_t anr_event_get_device(const struct anr_event *event)
{
	return event->data.device;
}

bool anr_event_is_injected(const struct anr_event *event)
{
	return event->data.flags & EVENT_INJECTED;
}

uint32_t anr_event_get_code(const struct anr_event *event)
{
	return event_is_touch(&event->data) ? 0 : event->data.code;
}

int32_t anr_event_get_value(const struct anr_event *event)
{
	return event->data.type == EVENT_KEY ? 0 : event->data.value;
}

bool anr_event_is_pressed(const struct anr_event *event)
{
	return event->data.flags & EVENT_PRESSED;
}

bool anr_event_is_cancelled(const struct anr_event *event)
{
	return event->data.flags & EVENT_CANCELLED;
}

uint32_t anr_event_get_repeat(const struct anr_event *event)
{
	return event_is_repeat(&event->data) ? (uint32_t)event->data.value : 0;
}

uint32_t anr_event_get_modifiers(const struct anr_event *event)
{
	return event->data.modifiers;
}

uint32_t anr_event_get_keysym(const struct anr_event *event)
{
	return event->data.keysym;
}

int32_t anr_event_get_touch_id(const struct anr_event *event)
{
	return event_is_touch(&event->data) ? (int32_t)event->data.code : 0;
}

double anr_event_get_x(const struct anr_event *event)
{
	return (double)event->data.x / FIXED_ONE;
}

double anr_event_get_y(const struct anr_event *event)
{
	return (double)event->data.y / FIXED_ONE;
}

double anr_event_get_dx(const struct anr_event *event)
{
	return (double)event->data.dx / FIXED_ONE;
}

double anr_event_get_dy(const struct anr_event *event)
{
	return (double)event->data.dy / FIXED_ONE;
}

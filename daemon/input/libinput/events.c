/* Translates libinput's pointer, touch, pen, key and switch events into calls to the emitter. */
#include "decoder.h"

#include <libinput.h>

#include "nsec.h"

/* libinput gives finger scrolling in units of which 15 correspond to one notch of a wheel. */
#define UNITS_PER_NOTCH 15.0

static void cancel_if_synthetic_release(struct libinput_member *member)
{
	member->device->emitter.cancelling =
		unplug_detector_is_synthetic_release(&member->unplug_detector);
}

static void change_key(struct libinput_member *member, uint32_t code, bool pressed)
{
	if (!pressed)
		cancel_if_synthetic_release(member);
	emit_key(&member->device->emitter, code, pressed);
}

/*
 * libinput divides a position by (max - min + 1) of its axis, but anrd divides by (max - min). This
 * converts the first result to the second.
 */
static double to_fraction(const struct range *range, double transformed)
{
	const double span = range_span(range);

	return span > 0 ? transformed * (span + 1) / span : transformed;
}

static struct point to_position(const struct device *device, double x, double y)
{
	const struct range *ranges = device->description.ranges;
	const bool multitouch = device->kind.multitouch;

	return (struct point){
		to_fraction(&ranges[multitouch ? ABS_MT_POSITION_X : ABS_X], x),
		to_fraction(&ranges[multitouch ? ABS_MT_POSITION_Y : ABS_Y], y),
	};
}

static double notches(struct libinput_event_pointer *event, enum libinput_event_type type,
		      enum libinput_pointer_axis axis)
{
	if (!libinput_event_pointer_has_axis(event, axis))
		return 0;
	if (type == LIBINPUT_EVENT_POINTER_SCROLL_WHEEL)
		return libinput_event_pointer_get_scroll_value_v120(event, axis) /
		       FINE_STEPS_PER_NOTCH;
	return libinput_event_pointer_get_scroll_value(event, axis) / UNITS_PER_NOTCH;
}

static void translate_scroll(struct libinput_event_pointer *event, enum libinput_event_type type,
			     struct emitter *emitter)
{
	const struct point by = {
		notches(event, type, LIBINPUT_POINTER_AXIS_SCROLL_HORIZONTAL),
		notches(event, type, LIBINPUT_POINTER_AXIS_SCROLL_VERTICAL),
	};

	emit_scroll(emitter, type == LIBINPUT_EVENT_POINTER_SCROLL_WHEEL
				     ? by
				     : emitter_transform_distance(emitter, by));
}

static void translate_pointer(struct libinput_event_pointer *event, enum libinput_event_type type,
			      struct libinput_member *member)
{
	struct emitter *emitter = &member->device->emitter;

	emitter->time = libinput_event_pointer_get_time_usec(event) * USEC;
	if (type == LIBINPUT_EVENT_POINTER_MOTION) {
		emit_motion_by(emitter, (struct point){ libinput_event_pointer_get_dx(event),
							libinput_event_pointer_get_dy(event) });
	} else if (type == LIBINPUT_EVENT_POINTER_MOTION_ABSOLUTE) {
		const double x = libinput_event_pointer_get_absolute_x_transformed(event, 1);
		const double y = libinput_event_pointer_get_absolute_y_transformed(event, 1);

		emit_motion_to(emitter, to_position(member->device, x, y));
	} else if (type == LIBINPUT_EVENT_POINTER_BUTTON) {
		change_key(member, libinput_event_pointer_get_button(event),
			   libinput_event_pointer_get_button_state(event) ==
				   LIBINPUT_BUTTON_STATE_PRESSED);
	} else {
		translate_scroll(event, type, emitter);
	}
}

static void translate_touch(struct libinput_event_touch *event, enum libinput_event_type type,
			    struct libinput_member *member)
{
	struct emitter *emitter = &member->device->emitter;
	const int32_t slot = libinput_event_touch_get_slot(event);
	const unsigned id = (unsigned)MAX(slot, 0);

	emitter->time = libinput_event_touch_get_time_usec(event) * USEC;
	if (type == LIBINPUT_EVENT_TOUCH_CANCEL) {
		emit_touch_cancel(emitter, id);
	} else if (type == LIBINPUT_EVENT_TOUCH_UP) {
		cancel_if_synthetic_release(member);
		emit_touch_up(emitter, id);
	} else if (type == LIBINPUT_EVENT_TOUCH_DOWN || emitter_is_touching(emitter, id)) {
		const double x = libinput_event_touch_get_x_transformed(event, 1);
		const double y = libinput_event_touch_get_y_transformed(event, 1);

		emit_touch(emitter, id, to_position(member->device, x, y), 1);
	}
}

static void translate_pen(struct libinput_event_tablet_tool *event, enum libinput_event_type type,
			  struct libinput_member *member)
{
	struct emitter *emitter = &member->device->emitter;
	const double x = libinput_event_tablet_tool_get_x_transformed(event, 1);
	const double y = libinput_event_tablet_tool_get_y_transformed(event, 1);
	const bool has_pressure =
		libinput_tablet_tool_has_pressure(libinput_event_tablet_tool_get_tool(event));
	bool down = emitter_is_touching(emitter, 0);

	emitter->time = libinput_event_tablet_tool_get_time_usec(event) * USEC;
	if (type == LIBINPUT_EVENT_TABLET_TOOL_BUTTON) {
		change_key(member, libinput_event_tablet_tool_get_button(event),
			   libinput_event_tablet_tool_get_button_state(event) ==
				   LIBINPUT_BUTTON_STATE_PRESSED);
		return;
	}
	if (type == LIBINPUT_EVENT_TABLET_TOOL_TIP) {
		down = libinput_event_tablet_tool_get_tip_state(event) ==
		       LIBINPUT_TABLET_TOOL_TIP_DOWN;
		if (!down)
			cancel_if_synthetic_release(member);
	}
	emit_pen(emitter, to_position(member->device, x, y), down,
		 has_pressure ? libinput_event_tablet_tool_get_pressure(event) : 1);
}

static void translate_key(struct libinput_event_keyboard *event, struct libinput_member *member)
{
	member->device->emitter.time = libinput_event_keyboard_get_time_usec(event) * USEC;
	change_key(member, libinput_event_keyboard_get_key(event),
		   libinput_event_keyboard_get_key_state(event) == LIBINPUT_KEY_STATE_PRESSED);
}

static void translate_switch(struct libinput_event_switch *event, struct emitter *emitter)
{
	const enum libinput_switch which = libinput_event_switch_get_switch(event);

	emitter->time = libinput_event_switch_get_time_usec(event) * USEC;
	if (which == LIBINPUT_SWITCH_LID || which == LIBINPUT_SWITCH_TABLET_MODE)
		emit_switch(emitter, which == LIBINPUT_SWITCH_LID ? SW_LID : SW_TABLET_MODE,
			    libinput_event_switch_get_switch_state(event) ==
				    LIBINPUT_SWITCH_STATE_ON);
}

void libinput_translate(struct libinput_event *event, struct libinput_member *member)
{
	const enum libinput_event_type type = libinput_event_get_type(event);

	switch (type) {
	case LIBINPUT_EVENT_KEYBOARD_KEY:
		translate_key(libinput_event_get_keyboard_event(event), member);
		break;
	case LIBINPUT_EVENT_POINTER_MOTION:
	case LIBINPUT_EVENT_POINTER_MOTION_ABSOLUTE:
	case LIBINPUT_EVENT_POINTER_BUTTON:
	case LIBINPUT_EVENT_POINTER_SCROLL_WHEEL:
	case LIBINPUT_EVENT_POINTER_SCROLL_FINGER:
	case LIBINPUT_EVENT_POINTER_SCROLL_CONTINUOUS:
		translate_pointer(libinput_event_get_pointer_event(event), type, member);
		break;
	case LIBINPUT_EVENT_TOUCH_DOWN:
	case LIBINPUT_EVENT_TOUCH_MOTION:
	case LIBINPUT_EVENT_TOUCH_UP:
	case LIBINPUT_EVENT_TOUCH_CANCEL:
		translate_touch(libinput_event_get_touch_event(event), type, member);
		break;
	case LIBINPUT_EVENT_TABLET_TOOL_PROXIMITY:
	case LIBINPUT_EVENT_TABLET_TOOL_AXIS:
	case LIBINPUT_EVENT_TABLET_TOOL_TIP:
	case LIBINPUT_EVENT_TABLET_TOOL_BUTTON:
		translate_pen(libinput_event_get_tablet_tool_event(event), type, member);
		break;
	case LIBINPUT_EVENT_SWITCH_TOGGLE:
		translate_switch(libinput_event_get_switch_event(event), &member->device->emitter);
		break;
	default:
		return;
	}
	device_note_activity(member->device);
}

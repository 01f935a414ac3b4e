#include "position.h"

#include <errno.h>
#include <math.h>
#include <string.h>

#include "macros.h"

static bool is_slot_position(unsigned code)
{
	return code == ABS_MT_POSITION_X || code == ABS_MT_POSITION_Y;
}

/* A driver that declares no range is taken to report pixels. */
static void default_range(struct range *range, uint32_t pixels)
{
	if (range->min == range->max)
		*range = (struct range){ .max = (int32_t)pixels };
}

static void choose_axes(struct surface_decoder *surface, const struct description *description,
			const struct device_settings *settings)
{
	surface->axis_x = ABS_X;
	surface->axis_y = ABS_Y;
	surface->axes_settled = surface->surface != SURFACE_TOUCHSCREEN ||
				!has_abs(description, ABS_Z) || !has_abs(description, ABS_RX);
	if (!(settings->given & DEVICE_SET_AXES))
		return;

	surface->axes_settled = true;
	if (surface->multitouch && is_slot_position(settings->axis_x) &&
	    is_slot_position(settings->axis_y)) {
		surface->swapped = settings->axis_x == ABS_MT_POSITION_Y;
	} else {
		surface->multitouch = false;
		surface->axis_x = settings->axis_x;
		surface->axis_y = settings->axis_y;
	}
}

static void start_touchpad(struct surface_decoder *surface)
{
	const struct range *ranges = surface->ranges;
	const double x =
		range_span(&ranges[surface->multitouch ? ABS_MT_POSITION_X : surface->axis_x]);
	const double y =
		range_span(&ranges[surface->multitouch ? ABS_MT_POSITION_Y : surface->axis_y]);

	touchpad_init(&surface->touchpad, fabs(surface->swapped ? x / y : y / x));
}

int surface_init(struct surface_decoder *surface, const struct description *description,
		 const struct kind *kind, const struct device_settings *settings,
		 struct emitter *emitter)
{
	const bool has_touch = has_key(description, BTN_TOUCH);

	*surface = (struct surface_decoder){
		.surface = kind->surface,
		.relative = settings->relative && kind->surface != SURFACE_POINTER,
		.emitter = emitter,
		.multitouch = kind->multitouch,
		.by_left_button = kind->surface == SURFACE_TOUCHSCREEN ||
				  (kind->surface == SURFACE_PEN && !has_touch &&
				   has_key(description, BTN_LEFT)),
	};
	surface->by_pressure =
		!has_touch && !(surface->by_left_button && has_key(description, BTN_LEFT));
	choose_axes(surface, description, settings);

	memcpy(surface->ranges, description->ranges, sizeof(surface->ranges));
	default_range(&surface->ranges[surface->axis_x], emitter->seat->width);
	default_range(&surface->ranges[surface->axis_y], emitter->seat->height);
	default_range(&surface->ranges[ABS_MT_POSITION_X], emitter->seat->width);
	default_range(&surface->ranges[ABS_MT_POSITION_Y], emitter->seat->height);
	slots_init(&surface->slots);
	start_touchpad(surface);

	if (!surface->multitouch || has_abs(description, ABS_MT_SLOT))
		return 0;
	/* With tracking ids it may be a device of one slot, until it sends SYN_MT_REPORT. */
	surface->lists_contacts = !has_abs(description, ABS_MT_TRACKING_ID);
	surface->protocol_a = protocol_a_create(description);
	return surface->protocol_a ? 0 : -ENOMEM;
}

void surface_finish(struct surface_decoder *surface)
{
	protocol_a_destroy(surface->protocol_a);
}

void surface_feed(struct surface_decoder *surface, struct raw_event event)
{
	if (!surface->multitouch)
		return;
	if (event.type == EV_ABS) {
		if (surface->protocol_a)
			protocol_a_feed(surface->protocol_a, event.code, event.value);
		if (!surface->lists_contacts)
			slots_feed(&surface->slots, event.code, event.value);
	} else if (surface->protocol_a) {
		if (!surface->lists_contacts)
			slots_clear(&surface->slots);
		surface->lists_contacts = true;
		protocol_a_end_contact(surface->protocol_a);
	}
}

static double fraction(const struct surface_decoder *surface, unsigned code, int32_t value)
{
	return range_fraction(&surface->ranges[code], value);
}

/* A device that cannot measure pressure presses fully. */
static double pressure(const struct surface_decoder *surface, unsigned code, int32_t value)
{
	return range_span(&surface->ranges[code]) > 0 ? fraction(surface, code, value) : 1;
}

static struct point single_position(const struct surface_decoder *surface,
				    const struct evdev_frame *frame)
{
	return (struct point){
		fraction(surface, surface->axis_x, frame->values[surface->axis_x]),
		fraction(surface, surface->axis_y, frame->values[surface->axis_y]),
	};
}

static struct point contact_position(const struct surface_decoder *surface,
				     const struct evdev_frame *frame, unsigned id)
{
	const struct slot *slot = &surface->slots.slot[id];
	struct point position = { 0, 0 };

	if (surface->single_down || !slot->has_x || !slot->has_y)
		position = single_position(surface, frame);
	if (!surface->single_down && slot->has_x)
		position.x = fraction(surface, ABS_MT_POSITION_X, slot->x);
	if (!surface->single_down && slot->has_y)
		position.y = fraction(surface, ABS_MT_POSITION_Y, slot->y);
	return surface->swapped ? (struct point){ position.y, position.x } : position;
}

/* HID gives a panel's second report the next free codes, so it declares X and Y but uses these. */
static void settle_axes(struct surface_decoder *surface, const struct evdev_frame *frame)
{
	if (frame->moved & (bit(ABS_X) | bit(ABS_Y))) {
		surface->axis_x = ABS_X;
		surface->axis_y = ABS_Y;
		surface->axes_settled = true;
	} else if (frame->moved & (bit(ABS_Z) | bit(ABS_RX))) {
		surface->axis_x = ABS_Z;
		surface->axis_y = ABS_RX;
	}
}

static bool single_touches(const struct surface_decoder *surface, const struct evdev_frame *frame)
{
	return bits_test(frame->down, BTN_TOUCH) ||
	       (surface->by_left_button && bits_test(frame->down, BTN_LEFT)) ||
	       (surface->by_pressure && frame->values[ABS_PRESSURE] > 0);
}

static void end_contact(struct surface_decoder *surface, unsigned id)
{
	emit_lift(surface->emitter, id);
	surface->down &= ~bit(id);
	surface->muted &= ~bit(id);
}

static void mute(struct surface_decoder *surface, unsigned id)
{
	emit_touch_cancel(surface->emitter, id);
	surface->muted |= bit(id);
	surface->touchpad.may_tap = false;
}

/* Returns whether it is to be told as a touch. */
static bool keep_contact(struct surface_decoder *surface, const struct evdev_frame *frame,
			 unsigned id)
{
	surface->down |= bit(id);
	if (frame->origin == FRAME_OPENING || surface->lost_track)
		mute(surface, id);
	return !(surface->muted & bit(id)) && !surface->relative;
}

static bool slot_touches(const struct slot *slot)
{
	return slot->id >= 0 && !(slot->hovering && slot->pressure <= 0);
}

/* Lifts come first, so that a finger that takes another's place is not a second one. */
static void update_slots(struct surface_decoder *surface, const struct evdev_frame *frame)
{
	struct slots *slots = &surface->slots;

	for (uint64_t left = slots->changed; left;) {
		const unsigned id = bit_take(&left);

		if (slots->slot[id].palm && (surface->down & bit(id)))
			mute(surface, id);
		if (!slot_touches(&slots->slot[id]) || (slots->replaced & bit(id)))
			end_contact(surface, id);
	}
	for (uint64_t left = slots->changed; left;) {
		const unsigned id = bit_take(&left);
		const struct slot *slot = &slots->slot[id];

		if (!slot_touches(slot))
			continue;
		if (slot->palm)
			mute(surface, id);
		if (keep_contact(surface, frame, id))
			emit_touch(surface->emitter, id, contact_position(surface, frame, id),
				   pressure(surface, ABS_MT_PRESSURE, slot->pressure));
	}
}

static void update_single(struct surface_decoder *surface, const struct evdev_frame *frame)
{
	const uint64_t axes = bit(surface->axis_x) | bit(surface->axis_y);
	const double force = pressure(surface, ABS_PRESSURE, frame->values[ABS_PRESSURE]);
	const bool is_pen = surface->surface == SURFACE_PEN;

	surface->single_down = single_touches(surface, frame);
	if (!surface->single_down) {
		end_contact(surface, 0);
		/* A pen that leaves zeroes its axes. */
		if (is_pen && !surface->relative && frame->origin == FRAME_DEVICE &&
		    (frame->moved & axes) && !frame->pen_gone)
			emit_pen(surface->emitter, single_position(surface, frame), false, 0);
	} else if (keep_contact(surface, frame, 0)) {
		if (is_pen)
			emit_pen(surface->emitter, single_position(surface, frame), true, force);
		else
			emit_touch(surface->emitter, 0, contact_position(surface, frame, 0), force);
	}
}

/* Another device may have moved the pointer, so a click brings it back too. */
static void update_pointer(struct surface_decoder *surface, const struct evdev_frame *frame)
{
	const uint64_t axes = bit(surface->axis_x) | bit(surface->axis_y);

	if (frame->origin != FRAME_OPENING &&
	    ((frame->moved & axes) || (frame->has_keys && (frame->known & axes))))
		emit_motion_to(surface->emitter, single_position(surface, frame));
}

static void update_touchpad(struct surface_decoder *surface, const struct evdev_frame *frame)
{
	const uint64_t contacts = surface->down & ~surface->muted;
	const bool button_down =
		!surface->by_left_button && bits_count(frame->down, BTN_LEFT, BTN_MIDDLE) > 0;
	unsigned fingers = (unsigned)__builtin_popcountll(contacts);
	struct point position = { 0, 0 };

	if (contacts)
		position = contact_position(surface, frame, (unsigned)__builtin_ctzll(contacts));
	for (unsigned code = BTN_TOOL_DOUBLETAP; code <= BTN_TOOL_QUADTAP; code++)
		if (surface->surface == SURFACE_TOUCHPAD && bits_test(frame->down, code))
			fingers = MAX(fingers, code - BTN_TOOL_DOUBLETAP + 2);
	touchpad_update(&surface->touchpad, surface->emitter, contacts, fingers, position,
			button_down);
}

static void update_multitouch(struct surface_decoder *surface, const struct evdev_frame *frame)
{
	struct slots *slots = &surface->slots;

	if (surface->lists_contacts && frame->origin == FRAME_DEVICE)
		protocol_a_end_frame(surface->protocol_a, bits_test(frame->down, BTN_TOUCH), slots);
	else if (surface->protocol_a)
		protocol_a_drop_frame(surface->protocol_a);

	for (uint64_t left = slots->changed; left && !surface->slotted;) {
		const struct slot *slot = &slots->slot[bit_take(&left)];

		/* A recording may begin with the end of a touch, or in the middle of one. */
		surface->slotted = slot->id >= 0 || frame->origin == FRAME_DEVICE;
	}
	if (surface->slotted && slots->changed) {
		/* The single position was the same finger, told early. */
		if (surface->single_down && !(slots->changed & bit(0)))
			end_contact(surface, 0);
		surface->single_down = false;
		update_slots(surface, frame);
	}
	slots->changed = slots->replaced = 0;
}

void surface_end_frame(struct surface_decoder *surface, const struct evdev_frame *frame)
{
	if (surface->surface == SURFACE_POINTER) {
		update_pointer(surface, frame);
		return;
	}
	if (!surface->axes_settled && frame->origin == FRAME_DEVICE)
		settle_axes(surface, frame);
	if (surface->multitouch)
		update_multitouch(surface, frame);
	/* A pen that shares its node with the fingers has no slot. */
	if (!surface->slotted || surface->single_down || (frame->pen_near && !surface->down))
		update_single(surface, frame);
	if (surface->relative)
		update_touchpad(surface, frame);

	/* Protocol A has no state to ask for: the contacts show in the device's next frame. */
	if (surface->lists_contacts && frame->origin != FRAME_DEVICE)
		surface->lost_track = bits_test(frame->down, BTN_TOUCH);
	else
		surface->lost_track = false;
}

void surface_overrun(struct surface_decoder *surface, bool resync_follows)
{
	const bool has_ids = surface->slotted && !surface->protocol_a && !surface->single_down;

	if (surface->protocol_a)
		protocol_a_drop_frame(surface->protocol_a);
	if (resync_follows && has_ids)
		return;
	for (uint64_t left = surface->down; left;)
		mute(surface, bit_take(&left));
}

/*
 * Turns a frame's absolute axes into touches, pen events or pointer motion. Positions leave this
 * file as fractions of the axis range. Rotation, calibration and scaling are in ../emitter.c.
 *
 * A device reports contacts in one of three ways:
 *
 *   Single touch  One position, with BTN_TOUCH, BTN_LEFT or pressure. See update_single().
 *   Protocol B    Changes to numbered slots, which slots.c collects. See update_slots().
 *   Protocol A    A list of all contacts in each frame. protocol-a.c converts it to slots.
 *
 * A contact is suppressed if it is a palm, if it was already down when the device was opened, or if
 * it cannot be identified after lost events. Its touch is cancelled if it had begun, and it gives
 * no more events until it lifts.
 */
#include "position.h"

#include <errno.h>
#include <math.h>
#include <string.h>

#include "macros.h"

static bool is_slot_position(unsigned code)
{
	return code == ABS_MT_POSITION_X || code == ABS_MT_POSITION_Y;
}

/* If the driver declares no range (min equals max), assume that it reports pixels. */
static void default_range(struct range *range, uint32_t pixels)
{
	if (range->min == range->max)
		*range = (struct range){ .max = (int32_t)pixels };
}

static void choose_axes(struct position_decoder *decoder, const struct description *description,
			const struct device_settings *settings)
{
	decoder->axis_x = ABS_X;
	decoder->axis_y = ABS_Y;
	decoder->axes_chosen = decoder->axes_role != AXES_ROLE_TOUCHSCREEN ||
			       !has_abs(description, ABS_Z) || !has_abs(description, ABS_RX);
	if (!(settings->given & DEVICE_SET_AXES))
		return;

	decoder->axes_chosen = true;
	if (decoder->multitouch && is_slot_position(settings->axis_x) &&
	    is_slot_position(settings->axis_y)) {
		decoder->xy_swapped = settings->axis_x == ABS_MT_POSITION_Y;
	} else {
		decoder->multitouch = false;
		decoder->axis_x = settings->axis_x;
		decoder->axis_y = settings->axis_y;
	}
}

static void start_touchpad(struct position_decoder *decoder)
{
	const struct range *ranges = decoder->ranges;
	const double x =
		range_span(&ranges[decoder->multitouch ? ABS_MT_POSITION_X : decoder->axis_x]);
	const double y =
		range_span(&ranges[decoder->multitouch ? ABS_MT_POSITION_Y : decoder->axis_y]);

	touchpad_init(&decoder->touchpad, fabs(decoder->xy_swapped ? x / y : y / x));
}

int position_init(struct position_decoder *decoder, const struct description *description,
		  const struct kind *kind, const struct device_settings *settings,
		  struct emitter *emitter)
{
	const bool has_touch = has_key(description, BTN_TOUCH);

	*decoder = (struct position_decoder){
		.axes_role = kind->axes_role,
		.relative = settings->relative && kind->axes_role != AXES_ROLE_POINTER,
		.emitter = emitter,
		.multitouch = kind->multitouch,
		.contact_by_left_button = kind->axes_role == AXES_ROLE_TOUCHSCREEN ||
					  (kind->axes_role == AXES_ROLE_PEN && !has_touch &&
					   has_key(description, BTN_LEFT)),
	};
	decoder->contact_by_pressure =
		!has_touch && !(decoder->contact_by_left_button && has_key(description, BTN_LEFT));
	choose_axes(decoder, description, settings);

	memcpy(decoder->ranges, description->ranges, sizeof(decoder->ranges));
	default_range(&decoder->ranges[decoder->axis_x], emitter->seat->width);
	default_range(&decoder->ranges[decoder->axis_y], emitter->seat->height);
	default_range(&decoder->ranges[ABS_MT_POSITION_X], emitter->seat->width);
	default_range(&decoder->ranges[ABS_MT_POSITION_Y], emitter->seat->height);
	slots_init(&decoder->slots);
	start_touchpad(decoder);

	if (!decoder->multitouch || has_abs(description, ABS_MT_SLOT))
		return 0;
	/*
	 * A device with tracking ids but no ABS_MT_SLOT may be protocol B with one slot. Treat it
	 * as that until it sends SYN_MT_REPORT.
	 */
	decoder->uses_protocol_a = !has_abs(description, ABS_MT_TRACKING_ID);
	decoder->protocol_a = protocol_a_create(description);
	return decoder->protocol_a ? 0 : -ENOMEM;
}

void position_finish(struct position_decoder *decoder)
{
	protocol_a_destroy(decoder->protocol_a);
}

void position_feed(struct position_decoder *decoder, struct raw_event event)
{
	if (!decoder->multitouch)
		return;
	if (event.type == EV_ABS) {
		if (decoder->protocol_a)
			protocol_a_feed(decoder->protocol_a, event.code, event.value);
		if (!decoder->uses_protocol_a)
			slots_feed(&decoder->slots, event.code, event.value);
	} else if (decoder->protocol_a) {
		if (!decoder->uses_protocol_a)
			slots_clear(&decoder->slots);
		decoder->uses_protocol_a = true;
		protocol_a_end_contact(decoder->protocol_a);
	}
}

static double fraction(const struct position_decoder *decoder, unsigned code, int32_t value)
{
	return range_fraction(&decoder->ranges[code], value);
}

/* Returns the pressure as a fraction of its range, or 1 if the device does not measure it. */
static double pressure(const struct position_decoder *decoder, unsigned code, int32_t value)
{
	return range_span(&decoder->ranges[code]) > 0 ? fraction(decoder, code, value) : 1;
}

static struct point single_position(const struct position_decoder *decoder,
				    const struct evdev_frame *frame)
{
	return (struct point){
		fraction(decoder, decoder->axis_x, frame->values[decoder->axis_x]),
		fraction(decoder, decoder->axis_y, frame->values[decoder->axis_y]),
	};
}

static struct point contact_position(const struct position_decoder *decoder,
				     const struct evdev_frame *frame, unsigned id)
{
	const struct slot *slot = &decoder->slots.slot[id];
	struct point position = { 0, 0 };

	if (decoder->single_down || !slot->has_x || !slot->has_y)
		position = single_position(decoder, frame);
	if (!decoder->single_down && slot->has_x)
		position.x = fraction(decoder, ABS_MT_POSITION_X, slot->x);
	if (!decoder->single_down && slot->has_y)
		position.y = fraction(decoder, ABS_MT_POSITION_Y, slot->y);
	return decoder->xy_swapped ? (struct point){ position.y, position.x } : position;
}

/*
 * Some HID touchscreens declare ABS_X and ABS_Y but report on ABS_Z and ABS_RX, because the kernel
 * gives the axes of a second HID report the next free codes. Use the pair that changes. Once ABS_X
 * or ABS_Y has changed, the choice is final.
 */
static void detect_axes(struct position_decoder *decoder, const struct evdev_frame *frame)
{
	if (frame->changed_axes & (bit(ABS_X) | bit(ABS_Y))) {
		decoder->axis_x = ABS_X;
		decoder->axis_y = ABS_Y;
		decoder->axes_chosen = true;
	} else if (frame->changed_axes & (bit(ABS_Z) | bit(ABS_RX))) {
		decoder->axis_x = ABS_Z;
		decoder->axis_y = ABS_RX;
	}
}

static bool single_is_touching(const struct position_decoder *decoder,
			       const struct evdev_frame *frame)
{
	return bits_test(frame->keys_down, BTN_TOUCH) ||
	       (decoder->contact_by_left_button && bits_test(frame->keys_down, BTN_LEFT)) ||
	       (decoder->contact_by_pressure && frame->values[ABS_PRESSURE] > 0);
}

static void end_contact(struct position_decoder *decoder, unsigned id)
{
	emit_touch_up(decoder->emitter, id);
	decoder->down &= ~bit(id);
	decoder->suppressed &= ~bit(id);
}

static void suppress_contact(struct position_decoder *decoder, unsigned id)
{
	emit_touch_cancel(decoder->emitter, id);
	decoder->suppressed |= bit(id);
	decoder->touchpad.may_tap = false;
}

/* Marks the contact as down. Returns whether the caller should emit it as a touch. */
static bool track_contact(struct position_decoder *decoder, const struct evdev_frame *frame,
			  unsigned id)
{
	decoder->down |= bit(id);
	if (frame->origin == FRAME_INITIAL || decoder->suppress_next_frame)
		suppress_contact(decoder, id);
	return !(decoder->suppressed & bit(id)) && !decoder->relative;
}

static bool slot_is_touching(const struct slot *slot)
{
	return slot->id >= 0 && !(slot->hovering && slot->pressure <= 0);
}

/*
 * Emits the touches of the changed slots. Fingers that lift come before fingers that go down, so
 * that a finger that replaces another does not look like a second finger.
 */
static void update_slots(struct position_decoder *decoder, const struct evdev_frame *frame)
{
	struct slots *slots = &decoder->slots;

	for (uint64_t left = slots->changed; left;) {
		const unsigned id = bit_take(&left);

		if (slots->slot[id].palm && (decoder->down & bit(id)))
			suppress_contact(decoder, id);
		if (!slot_is_touching(&slots->slot[id]) || (slots->replaced & bit(id)))
			end_contact(decoder, id);
	}
	for (uint64_t left = slots->changed; left;) {
		const unsigned id = bit_take(&left);
		const struct slot *slot = &slots->slot[id];

		if (!slot_is_touching(slot))
			continue;
		if (slot->palm)
			suppress_contact(decoder, id);
		if (track_contact(decoder, frame, id))
			emit_touch(decoder->emitter, id, contact_position(decoder, frame, id),
				   pressure(decoder, ABS_MT_PRESSURE, slot->pressure));
	}
}

static void update_single(struct position_decoder *decoder, const struct evdev_frame *frame)
{
	const uint64_t axes = bit(decoder->axis_x) | bit(decoder->axis_y);
	const double force = pressure(decoder, ABS_PRESSURE, frame->values[ABS_PRESSURE]);
	const bool is_pen = decoder->axes_role == AXES_ROLE_PEN;

	decoder->single_down = single_is_touching(decoder, frame);
	if (!decoder->single_down) {
		end_contact(decoder, 0);
		/* A hovering pen moves the pointer. Skip the 0,0 that it sends as it leaves. */
		if (is_pen && !decoder->relative && frame->origin == FRAME_DEVICE &&
		    (frame->changed_axes & axes) && !frame->pen_left_proximity)
			emit_pen(decoder->emitter, single_position(decoder, frame), false, 0);
	} else if (track_contact(decoder, frame, 0)) {
		if (is_pen)
			emit_pen(decoder->emitter, single_position(decoder, frame), true, force);
		else
			emit_touch(decoder->emitter, 0, contact_position(decoder, frame, 0), force);
	}
}

/*
 * For an absolute pointer. A button event also moves the pointer to this device's position, because
 * another device may have moved the pointer away.
 */
static void update_pointer(struct position_decoder *decoder, const struct evdev_frame *frame)
{
	const uint64_t axes = bit(decoder->axis_x) | bit(decoder->axis_y);

	if (frame->origin != FRAME_INITIAL &&
	    ((frame->changed_axes & axes) || (frame->has_key_change && (frame->known_axes & axes))))
		emit_motion_to(decoder->emitter, single_position(decoder, frame));
}

static void update_touchpad(struct position_decoder *decoder, const struct evdev_frame *frame)
{
	const uint64_t contacts = decoder->down & ~decoder->suppressed;
	const bool button_down = !decoder->contact_by_left_button &&
				 bits_count(frame->keys_down, BTN_LEFT, BTN_MIDDLE) > 0;
	unsigned fingers = (unsigned)__builtin_popcountll(contacts);
	struct point position = { 0, 0 };

	if (contacts)
		position = contact_position(decoder, frame, (unsigned)__builtin_ctzll(contacts));
	for (unsigned code = BTN_TOOL_DOUBLETAP; code <= BTN_TOOL_QUADTAP; code++)
		if (decoder->axes_role == AXES_ROLE_TOUCHPAD && bits_test(frame->keys_down, code))
			fingers = MAX(fingers, code - BTN_TOOL_DOUBLETAP + 2);
	touchpad_update(&decoder->touchpad, decoder->emitter, contacts, fingers, position,
			button_down);
}

static void update_multitouch(struct position_decoder *decoder, const struct evdev_frame *frame)
{
	struct slots *slots = &decoder->slots;

	if (decoder->uses_protocol_a && frame->origin == FRAME_DEVICE)
		protocol_a_end_frame(decoder->protocol_a, bits_test(frame->keys_down, BTN_TOUCH),
				     slots);
	else if (decoder->protocol_a)
		protocol_a_drop_frame(decoder->protocol_a);

	for (uint64_t left = slots->changed; left && !decoder->uses_slots;) {
		const struct slot *slot = &slots->slot[bit_take(&left)];

		/*
		 * Any slot event from the device shows that it uses slots, even without a tracking
		 * id, because a recording may begin during a touch. But the state that is read from
		 * the kernel lists every slot, so there only a slot with a contact shows it.
		 */
		decoder->uses_slots = slot->id >= 0 || frame->origin == FRAME_DEVICE;
	}
	if (decoder->uses_slots && slots->changed) {
		/*
		 * The finger was first reported on the single-touch axes, as contact 0. End that
		 * contact, unless slot 0 continues it.
		 */
		if (decoder->single_down && !(slots->changed & bit(0)))
			end_contact(decoder, 0);
		decoder->single_down = false;
		update_slots(decoder, frame);
	}
	slots->changed = slots->replaced = 0;
}

void position_end_frame(struct position_decoder *decoder, const struct evdev_frame *frame)
{
	if (decoder->axes_role == AXES_ROLE_POINTER) {
		update_pointer(decoder, frame);
		return;
	}
	if (!decoder->axes_chosen && frame->origin == FRAME_DEVICE)
		detect_axes(decoder, frame);
	if (decoder->multitouch)
		update_multitouch(decoder, frame);
	/* A pen on the same node as the fingers has no slot: it uses the single-touch axes. */
	if (!decoder->uses_slots || decoder->single_down ||
	    (frame->pen_in_proximity && !decoder->down))
		update_single(decoder, frame);
	if (decoder->relative)
		update_touchpad(decoder, frame);

	/*
	 * The kernel keeps no contacts for protocol A. If BTN_TOUCH is down in the kernel's state,
	 * the contacts in the device's next frame were already down, so suppress them.
	 */
	if (decoder->uses_protocol_a && frame->origin != FRAME_DEVICE)
		decoder->suppress_next_frame = bits_test(frame->keys_down, BTN_TOUCH);
	else
		decoder->suppress_next_frame = false;
}

void position_overrun(struct position_decoder *decoder, bool resync_follows)
{
	const bool has_ids = decoder->uses_slots && !decoder->protocol_a && !decoder->single_down;

	if (decoder->protocol_a)
		protocol_a_drop_frame(decoder->protocol_a);
	if (resync_follows && has_ids)
		return;
	for (uint64_t left = decoder->down; left;)
		suppress_contact(decoder, bit_take(&left));
}

/*
 * How a touch is rotated: this file does the calibration, the flips, the rotation and the scaling
 * to the display, for touches, pens and pointers from both decoders.
 *
 * A decoder passes a position as (x, y), each from 0 to 1 along the device's axis. The steps are:
 *
 *   1. Calibration "a b c d e f":  (ax + by + c, dx + ey + f)
 *   2. flip-x and flip-y:          (1 - x, y) and (x, 1 - y)
 *   3. Rotation:                   (1 - y, x) for each 90 degrees clockwise
 *   4. Scaling to the display:     multiply by its width and height, and clamp to it
 *
 * emitter_configure() combines steps 1 to 3 into position_matrix. to_display() applies that matrix
 * and does step 4. Relative motion is only flipped and rotated, by motion_matrix.
 *
 * The emit_ functions then build the events. They drop a press of a key that is already held, and a
 * release of a key or touch that is not held.
 */
#include "emitter.h"

#include <string.h>

#include "codes.h"
#include "macros.h"

/* The limit for a distance, in 1/256 pixels. Adding it to a position cannot overflow int32_t. */
#define MAX_DISTANCE (INT32_MAX / 4)

/* Rounds and clamps. Returns `low` for NaN, which a calibration with huge numbers can produce. */
static int32_t round_between(double value, int32_t low, int32_t high)
{
	if (!(value > low))
		return low;
	if (value >= high)
		return high;
	return (int32_t)(value < 0 ? value - 0.5 : value + 0.5);
}

static int32_t clamp_to_display(double position, uint32_t pixels)
{
	return round_between(position, 0, (int32_t)(pixels * FIXED_ONE) - 1);
}

static int32_t to_fixed(double distance)
{
	return round_between(distance * FIXED_ONE, -MAX_DISTANCE, MAX_DISTANCE);
}

void seat_resize(struct seat *seat, uint32_t width, uint32_t height)
{
	const bool first = seat->width == 0;

	seat->width = CLAMP(width, 1, MAX_DISTANCE / FIXED_ONE);
	seat->height = CLAMP(height, 1, MAX_DISTANCE / FIXED_ONE);
	seat->x = clamp_to_display(first ? seat->width * (FIXED_ONE / 2.0) : seat->x, seat->width);
	seat->y =
		clamp_to_display(first ? seat->height * (FIXED_ONE / 2.0) : seat->y, seat->height);
}

void emitter_init(struct emitter *emitter, struct seat *seat, uint32_t device)
{
	*emitter = (struct emitter){ .seat = seat, .device = device };
	emitter_configure(emitter, &(struct device_settings){ 0 });
}

/* Changes a row of the matrix so that it gives 1 minus its former result. */
static void mirror(double row[3])
{
	row[0] = -row[0];
	row[1] = -row[1];
	row[2] = 1 - row[2];
}

static void apply_flips_and_rotation(double matrix[2][3], const struct device_settings *settings)
{
	if (settings->flip_x)
		mirror(matrix[0]);
	if (settings->flip_y)
		mirror(matrix[1]);
	/* A quarter turn clockwise takes (x, y) to (1 - y, x). */
	for (uint32_t turn = 0; turn < settings->rotation / 90 % 4; turn++) {
		double x[3];

		memcpy(x, matrix[0], sizeof(x));
		memcpy(matrix[0], matrix[1], sizeof(x));
		memcpy(matrix[1], x, sizeof(x));
		mirror(matrix[0]);
	}
}

void emitter_configure(struct emitter *emitter, const struct device_settings *settings)
{
	double matrix[2][3] = { { 1, 0, 0 }, { 0, 1, 0 } };

	memcpy(emitter->position_matrix, matrix, sizeof(matrix));
	if (settings->given & DEVICE_SET_CALIBRATION)
		for (size_t i = 0; i < ARRAY_LENGTH(settings->calibration); i++)
			emitter->position_matrix[i / 3][i % 3] = settings->calibration[i];
	apply_flips_and_rotation(emitter->position_matrix, settings);

	apply_flips_and_rotation(matrix, settings);
	memcpy(emitter->motion_matrix[0], matrix[0], sizeof(emitter->motion_matrix[0]));
	memcpy(emitter->motion_matrix[1], matrix[1], sizeof(emitter->motion_matrix[1]));
}

struct point emitter_transform_distance(const struct emitter *emitter, struct point distance)
{
	return (struct point){
		emitter->motion_matrix[0][0] * distance.x +
			emitter->motion_matrix[0][1] * distance.y,
		emitter->motion_matrix[1][0] * distance.x +
			emitter->motion_matrix[1][1] * distance.y,
	};
}

static int32_t transform_coordinate(const double row[3], struct point position, uint32_t pixels)
{
	const double fraction = row[0] * position.x + row[1] * position.y + row[2];

	return clamp_to_display(fraction * pixels * FIXED_ONE, pixels);
}

static struct touch to_display(const struct emitter *emitter, struct point position,
			       double pressure)
{
	return (struct touch){
		.x = transform_coordinate(emitter->position_matrix[0], position,
					  emitter->seat->width),
		.y = transform_coordinate(emitter->position_matrix[1], position,
					  emitter->seat->height),
		.pressure = round_between(pressure * AXIS_MAX, 0, AXIS_MAX),
	};
}

static void emit(struct emitter *emitter, struct event *event)
{
	event->time = emitter->time;
	event->device = emitter->device;
	emitter->count++;
	emitter->seat->deliver(emitter->seat->data, event);
}

static void emit_at_pointer(struct emitter *emitter, struct event *event)
{
	event->x = emitter->seat->x;
	event->y = emitter->seat->y;
	emit(emitter, event);
}

static void emit_value(struct emitter *emitter, uint16_t type, unsigned code, int32_t value)
{
	emit(emitter, &(struct event){ .type = type, .code = code, .value = value });
}

static void change_key(struct emitter *emitter, unsigned code, uint16_t flags)
{
	const bool pressed = flags & EVENT_PRESSED;
	struct event event = { .type = EVENT_KEY, .code = code, .flags = flags };

	if (code >= KEY_CNT || bits_test(emitter->held, code) == pressed)
		return;
	bits_assign(emitter->held, code, pressed);
	if (code_is_pointer_button(code)) {
		event.type = EVENT_BUTTON;
		emit_at_pointer(emitter, &event);
	} else {
		emit(emitter, &event);
	}
}

void emit_key(struct emitter *emitter, unsigned code, bool pressed)
{
	if (pressed)
		change_key(emitter, code, EVENT_PRESSED);
	else
		change_key(emitter, code, emitter->cancelling ? EVENT_CANCELLED : 0);
}

void emit_key_cancel(struct emitter *emitter, unsigned code)
{
	change_key(emitter, code, EVENT_CANCELLED);
}

void emit_switch(struct emitter *emitter, unsigned code, bool on)
{
	if (code >= SW_CNT || bits_test(emitter->switches, code) == on)
		return;
	bits_assign(emitter->switches, code, on);
	emit_value(emitter, EVENT_SWITCH, code, on);
}

void emit_axis(struct emitter *emitter, unsigned code, int32_t value)
{
	if (code >= ABS_CNT || emitter->axes[code] == value)
		return;
	emitter->axes[code] = (int16_t)value;
	emit_value(emitter, EVENT_AXIS, code, value);
}

void emit_encoder_steps(struct emitter *emitter, unsigned code, int32_t steps)
{
	if (steps != 0)
		emit_value(emitter, EVENT_ENCODER, code, CLAMP(steps, -AXIS_MAX, AXIS_MAX));
}

/* The position stops at the edge of the display, but the event has the full dx and dy. */
static void move_pointer(struct emitter *emitter, int32_t dx, int32_t dy)
{
	struct seat *seat = emitter->seat;

	if (dx == 0 && dy == 0)
		return;
	seat->x = clamp_to_display(seat->x + dx, seat->width);
	seat->y = clamp_to_display(seat->y + dy, seat->height);
	emit_at_pointer(emitter,
			&(struct event){ .type = EVENT_POINTER_MOTION, .dx = dx, .dy = dy });
}

void emit_motion_by(struct emitter *emitter, struct point pixels)
{
	const struct point turned = emitter_transform_distance(emitter, pixels);

	move_pointer(emitter, to_fixed(turned.x), to_fixed(turned.y));
}

void emit_motion_to(struct emitter *emitter, struct point position)
{
	const struct touch target = to_display(emitter, position, 0);

	move_pointer(emitter, target.x - emitter->seat->x, target.y - emitter->seat->y);
}

void emit_scroll(struct emitter *emitter, struct point notches)
{
	struct event event = {
		.type = EVENT_SCROLL,
		.dx = to_fixed(notches.x),
		.dy = to_fixed(notches.y),
	};

	if (event.dx != 0 || event.dy != 0)
		emit_at_pointer(emitter, &event);
}

static void emit_contact(struct emitter *emitter, uint16_t type, unsigned id)
{
	const struct touch *touch = &emitter->touches[id];
	struct event event = {
		.type = type,
		.flags = type == EVENT_TOUCH_CANCEL ? EVENT_CANCELLED : 0,
		.code = id,
		.value = touch->pressure,
		.x = touch->x,
		.y = touch->y,
	};

	emit(emitter, &event);
}

void emit_touch(struct emitter *emitter, unsigned id, struct point position, double pressure)
{
	if (id >= MAX_CONTACTS)
		return;

	const struct touch touch = to_display(emitter, position, pressure);
	const bool down = emitter->touching & bit(id);

	if (down && memcmp(&touch, &emitter->touches[id], sizeof(touch)) == 0)
		return;
	emitter->touches[id] = touch;
	emitter->touching |= bit(id);
	emit_contact(emitter, down ? EVENT_TOUCH_MOVE : EVENT_TOUCH_DOWN, id);
}

static void end_touch(struct emitter *emitter, unsigned id, uint16_t type)
{
	if (!emitter_is_touching(emitter, id))
		return;
	emitter->touching &= ~bit(id);
	emitter->touches[id].pressure = 0;
	emit_contact(emitter, type, id);
}

void emit_touch_up(struct emitter *emitter, unsigned id)
{
	end_touch(emitter, id, emitter->cancelling ? EVENT_TOUCH_CANCEL : EVENT_TOUCH_UP);
}

void emit_touch_cancel(struct emitter *emitter, unsigned id)
{
	end_touch(emitter, id, EVENT_TOUCH_CANCEL);
}

void emit_pen(struct emitter *emitter, struct point position, bool down, double pressure)
{
	if (!down) {
		emit_touch_up(emitter, 0);
		emit_motion_to(emitter, position);
		return;
	}
	emit_touch(emitter, 0, position, pressure);
	/* Move the pointer too, so that a press of the pen's side button is at the tip. */
	emitter->seat->x = emitter->touches[0].x;
	emitter->seat->y = emitter->touches[0].y;
}

void emit_reset(struct emitter *emitter)
{
	for (unsigned id = 0; id < MAX_CONTACTS; id++)
		emit_touch_cancel(emitter, id);
	for (unsigned code = 0; code < KEY_CNT; code++)
		emit_key_cancel(emitter, code);
	for (unsigned code = 0; code < ABS_CNT; code++)
		emit_axis(emitter, code, 0);
}

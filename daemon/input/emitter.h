/*
 * The emitter: the last stage of both decoders, which turns a device's input into struct event. It
 * applies calibration and rotation and scales positions to the display (see emitter.c). It also
 * tracks the held keys and touches, so that every press gets exactly one release or cancel.
 */
#pragma once

#include "description.h"
#include "device-rule.h"
#include "event.h"

#define MAX_CONTACTS 64
/* REL_WHEEL_HI_RES and libinput both count 120 for one notch of a wheel. */
#define FINE_STEPS_PER_NOTCH 120.0

/* A position, from 0 to 1 along each of the device's axes, or a distance. */
struct point {
	double x, y;
};

/* What all devices share: the display size in pixels, the pointer, and where events are sent. */
struct seat {
	uint32_t width, height;
	int32_t x, y; /* the pointer's position, in 1/256 pixels (FIXED_ONE) */
	void (*deliver)(void *data, const struct event *event);
	void *data;
};

/* x and y are on the display, in 1/256 pixels. pressure is from 0 to AXIS_MAX. */
struct touch {
	int32_t x, y, pressure;
};

struct emitter {
	/* The decoder sets `time` and `cancelling` before it calls an emit_ function. */
	uint64_t time;
	bool cancelling; /* send releases as cancels, because the user did not make them */

	struct seat *seat;
	uint32_t device;
	uint64_t count;               /* events emitted so far */
	double position_matrix[2][3]; /* calibration, flips and rotation in one matrix */
	double motion_matrix[2][2];   /* flips and rotation */
	uint8_t held[BITS_SIZE(KEY_CNT)];
	uint8_t switches[BITS_SIZE(SW_CNT)];
	int16_t axes[ABS_CNT];
	uint64_t touching; /* a bit for each contact id that is down */
	struct touch touches[MAX_CONTACTS];
};

/*
 * Sets the display size. The first call centres the pointer; later calls clamp it to the display.
 */
void seat_resize(struct seat *seat, uint32_t width, uint32_t height);

void emitter_init(struct emitter *emitter, struct seat *seat, uint32_t device);
void emitter_configure(struct emitter *emitter, const struct device_settings *settings);

/* These emit an event only if something changes. They ignore codes and ids out of range. */
void emit_key(struct emitter *emitter, unsigned code, bool pressed);
void emit_switch(struct emitter *emitter, unsigned code, bool on);
void emit_axis(struct emitter *emitter, unsigned code, int32_t value);
void emit_encoder_steps(struct emitter *emitter, unsigned code, int32_t steps);
void emit_motion_by(struct emitter *emitter, struct point pixels);
void emit_motion_to(struct emitter *emitter, struct point position);
void emit_scroll(struct emitter *emitter, struct point notches);
/* Begins or moves a contact. Pressure runs from 0 to 1. */
void emit_touch(struct emitter *emitter, unsigned id, struct point position, double pressure);
void emit_touch_up(struct emitter *emitter, unsigned id);
void emit_touch_cancel(struct emitter *emitter, unsigned id);
void emit_key_cancel(struct emitter *emitter, unsigned code);

/* While its tip is down, a pen is touch contact 0. While it hovers, it moves the pointer. */
void emit_pen(struct emitter *emitter, struct point position, bool down, double pressure);

/* Cancels every held touch, key and button, and sets every gamepad axis to 0. */
void emit_reset(struct emitter *emitter);

/* Applies the device's flips and rotation to a distance. Calibration does not apply. */
struct point emitter_transform_distance(const struct emitter *emitter, struct point distance);

static inline bool emitter_is_touching(const struct emitter *emitter, unsigned id)
{
	return id < MAX_CONTACTS && (emitter->touching & bit(id));
}

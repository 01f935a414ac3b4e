/*
 * Where both decoders leave a device's events. It puts positions on the display and remembers what
 * is held, so that every press gets one release whatever a decoder or a device does.
 */
#pragma once

#include "description.h"
#include "device-rule.h"
#include "event.h"

#define MAX_CONTACTS 64
#define FINE_STEPS_PER_NOTCH 120.0

/* Fractions of a device's axes, or a distance. */
struct point {
	double x, y;
};

/* What all devices share. */
struct seat {
	uint32_t width, height;
	int32_t x, y; /* the pointer */
	void (*deliver)(void *data, const struct event *event);
	void *data;
};

struct touch {
	int32_t x, y, pressure;
};

struct emitter {
	/* The decoder sets these two before it emits. */
	uint64_t time;
	bool cancelling; /* releases are not the user's */

	struct seat *seat;
	uint32_t device;
	uint64_t count;
	double position_matrix[2][3]; /* calibration, flips and rotation in one matrix */
	double motion_matrix[2][2];   /* flips and rotation */
	uint8_t held[BITS_SIZE(KEY_CNT)];
	uint8_t switches[BITS_SIZE(SW_CNT)];
	int16_t axes[ABS_CNT];
	uint64_t touching;
	struct touch touches[MAX_CONTACTS];
};

/* The pointer starts in the middle, and afterwards stays inside. */
void seat_resize(struct seat *seat, uint32_t width, uint32_t height);

void emitter_init(struct emitter *emitter, struct seat *seat, uint32_t device);
void emitter_configure(struct emitter *emitter, const struct device_settings *settings);

/* These emit nothing unless something changes, and pass over codes and ids out of range. */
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

/* A pen is contact 0 while its tip is down, and otherwise the pointer. */
void emit_pen(struct emitter *emitter, struct point position, bool down, double pressure);

/* Cancels all that is held, and centres the axes. */
void emit_reset(struct emitter *emitter);

/* A distance on the device, as it lies on the display. */
struct point emitter_transform_distance(const struct emitter *emitter, struct point distance);

static inline bool emitter_is_touching(const struct emitter *emitter, unsigned id)
{
	return id < MAX_CONTACTS && (emitter->touching & bit(id));
}

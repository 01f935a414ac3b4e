/*
 * The part of the direct decoder for absolute axes that are not a position: the sticks and triggers
 * of gamepads, rotary encoders, and the touch rings and strips of tablet pads.
 */
#pragma once

#include "emitter.h"
#include "frame.h"
#include "kind.h"

/* Each uint64_t is a mask with one bit for each ABS_ code. */
struct axes {
	uint64_t sticks;   /* rest in the middle */
	uint64_t triggers; /* rest at one end */
	uint64_t rings;    /* wrap around from the maximum to the minimum */
	uint64_t strips;   /* the value has one bit set, whose index is the finger's position */
	bool on_tablet;    /* rings and strips report only while a finger is on them */
	uint64_t tracked;  /* the rings and strips whose entry in last_positions is valid */
	int32_t last_positions[ABS_CNT];
	struct range ranges[ABS_CNT];
};

void axes_init(struct axes *axes, const struct description *description, const struct kind *kind);
void axes_end_frame(struct axes *axes, const struct evdev_frame *frame, struct emitter *emitter);

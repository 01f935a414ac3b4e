/* The part of the direct decoder for absolute axes that are no position: sticks, rings, strips. */
#pragma once

#include "emitter.h"
#include "frame.h"
#include "kind.h"

struct axes {
	uint64_t sticks;   /* rest in the middle */
	uint64_t triggers; /* rest at one end */
	uint64_t rings;
	uint64_t strips;  /* a single bit tells where the finger is */
	bool on_tablet;   /* rings and strips report only while a finger is on them */
	uint64_t tracked; /* the rings and strips whose last place is known */
	int32_t last_positions[ABS_CNT];
	struct range ranges[ABS_CNT];
};

void axes_init(struct axes *axes, const struct description *description, const struct kind *kind);
void axes_end_frame(struct axes *axes, const struct evdev_frame *frame, struct emitter *emitter);

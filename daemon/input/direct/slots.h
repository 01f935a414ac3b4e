/*
 * The state of multitouch protocol B. Each slot holds one contact, and the kernel sends only the
 * values that change.
 */
#pragma once

#include "emitter.h"

struct slot {
	int32_t id; /* the tracking id; negative when the slot is empty */
	int32_t x, y, pressure;
	/*
	 * False until the device has sent x, or y, for this slot. The kernel omits a value that
	 * equals that of the slot's previous contact, which may be from before a recording began.
	 */
	bool has_x, has_y;
	bool hovering, palm;
};

struct slots {
	uint32_t current;  /* the last ABS_MT_SLOT */
	uint64_t changed;  /* a bit for each slot that changed in this frame */
	uint64_t replaced; /* slots whose contact ended in this frame, even if a new one began */
	struct slot slot[MAX_CONTACTS];
};

void slots_init(struct slots *slots);
void slots_feed(struct slots *slots, unsigned code, int32_t value);
/* Empties every slot. The slots keep their last positions, as they do in the kernel. */
void slots_clear(struct slots *slots);

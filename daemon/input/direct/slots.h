/* The state of multitouch protocol B: a contact in each slot, of which only changes are sent. */
#pragma once

#include "emitter.h"

struct slot {
	int32_t id; /* the tracking id; negative when the slot is empty */
	int32_t x, y, pressure;
	bool has_x, has_y; /* a recording does not tell where a slot's last contact was */
	bool hovering, palm;
};

struct slots {
	uint32_t current;
	uint64_t changed;
	uint64_t replaced; /* the slot's contact ended in this frame, though another may be in it */
	struct slot slot[MAX_CONTACTS];
};

void slots_init(struct slots *slots);
void slots_feed(struct slots *slots, unsigned code, int32_t value);
/* Empties every slot. Positions stay, as they do in the kernel. */
void slots_clear(struct slots *slots);

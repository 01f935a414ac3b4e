/* Applies ABS_MT_ events to the table of slots, and records which slots changed. */
#include "slots.h"

void slots_init(struct slots *slots)
{
	*slots = (struct slots){ 0 };
	slots_clear(slots);
}

void slots_clear(struct slots *slots)
{
	for (unsigned i = 0; i < MAX_CONTACTS; i++)
		slots->slot[i].id = -1;
	slots->changed = slots->replaced = 0;
}

void slots_feed(struct slots *slots, unsigned code, int32_t value)
{
	if (code == ABS_MT_SLOT) {
		slots->current = (uint32_t)value;
		return;
	}
	if (slots->current >= MAX_CONTACTS)
		return;

	struct slot *slot = &slots->slot[slots->current];

	switch (code) {
	case ABS_MT_TRACKING_ID:
		if (slot->id >= 0 && slot->id != value)
			slots->replaced |= bit(slots->current);
		slot->id = value;
		break;
	case ABS_MT_POSITION_X:
		slot->x = value;
		slot->has_x = true;
		break;
	case ABS_MT_POSITION_Y:
		slot->y = value;
		slot->has_y = true;
		break;
	case ABS_MT_PRESSURE:
		slot->pressure = value;
		break;
	case ABS_MT_DISTANCE:
		slot->hovering = value > 0;
		break;
	case ABS_MT_TOOL_TYPE:
		slot->palm = value == MT_TOOL_PALM;
		break;
	default:
		return;
	}
	slots->changed |= bit(slots->current);
}

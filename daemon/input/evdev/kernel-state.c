/* Converts libevdev's snapshot of a device to a struct description, or to a frame of events. */
#include "kernel-state.h"

#include <libevdev/libevdev.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "macros.h"

/* Limits the loop that discards events, in case a device sends as fast as anrd reads. */
#define MAX_DRAIN_READS 1024

static const uint16_t types[] = { EV_KEY, EV_REL, EV_ABS, EV_SW };

int kernel_state_take(int fd, struct libevdev **state)
{
	struct input_event events[64];

	for (unsigned i = 0; i < MAX_DRAIN_READS; i++)
		if (read(fd, events, sizeof(events)) != (ssize_t)sizeof(events))
			break;
	return libevdev_new_from_fd(fd, state);
}

static unsigned code_count(unsigned type)
{
	return (unsigned)libevdev_event_type_get_max(type) + 1;
}

void kernel_state_describe(const struct libevdev *state, struct description *description)
{
	*description = (struct description){
		.bus = (uint16_t)libevdev_get_id_bustype(state),
		.vendor = (uint16_t)libevdev_get_id_vendor(state),
		.product = (uint16_t)libevdev_get_id_product(state),
	};
	snprintf(description->name, sizeof(description->name), "%s", libevdev_get_name(state));
	for (unsigned property = 0; property < INPUT_PROP_CNT; property++)
		if (libevdev_has_property(state, property))
			description_add_property(description, property);
	for (size_t i = 0; i < ARRAY_LENGTH(types); i++)
		for (unsigned code = 0; code < code_count(types[i]); code++)
			if (libevdev_has_event_code(state, types[i], code))
				description_add(description, types[i], code);
}

bool kernel_update_ranges(int fd, struct description *description)
{
	bool changed = false;

	for (unsigned code = 0; code < ABS_CNT; code++) {
		struct input_absinfo info;

		if (!has_abs(description, code) || ioctl(fd, EVIOCGABS(code), &info) < 0)
			continue;

		const struct range range = { info.minimum, info.maximum, info.flat };

		changed |= memcmp(&range, &description->ranges[code], sizeof(range)) != 0;
		description->ranges[code] = range;
	}
	return changed;
}

static void feed(struct decoder *decoder, unsigned type, unsigned code, int value)
{
	decoder_feed(decoder, (struct raw_event){ (uint16_t)type, (uint16_t)code, value });
}

static void feed_slots(const struct libevdev *state, struct decoder *decoder)
{
	const int count = MIN(libevdev_get_num_slots(state), MAX_CONTACTS);

	for (int slot = 0; slot < count; slot++) {
		feed(decoder, EV_ABS, ABS_MT_SLOT, slot);
		for (unsigned code = ABS_MT_SLOT + 1; code <= ABS_MT_TOOL_Y; code++)
			if (libevdev_has_event_code(state, EV_ABS, code))
				feed(decoder, EV_ABS, code,
				     libevdev_get_slot_value(state, (unsigned)slot, code));
	}
	if (count > 0)
		feed(decoder, EV_ABS, ABS_MT_SLOT, libevdev_get_current_slot(state));
}

static void feed_values(const struct libevdev *state, struct decoder *decoder, unsigned type,
			unsigned count)
{
	for (unsigned code = 0; code < count; code++)
		if (libevdev_has_event_code(state, type, code))
			feed(decoder, type, code, libevdev_get_event_value(state, type, code));
}

void kernel_state_feed(const struct libevdev *state, struct decoder *decoder,
		       enum frame_origin origin)
{
	decoder_begin_state(decoder, origin);
	feed_values(state, decoder, EV_KEY, KEY_CNT);
	feed_values(state, decoder, EV_SW, SW_CNT);
	feed_values(state, decoder, EV_ABS, ABS_MT_SLOT);
	feed_slots(state, decoder);
	feed(decoder, EV_SYN, SYN_REPORT, 0);
}

/*
 * A device's name, ids, event codes and axis ranges, as read from its /dev/input node or from the
 * header of a recording. This file also defines struct raw_event, the input of the direct decoder.
 */
#pragma once

#include <linux/input.h>

#include "bits.h"

struct range {
	int32_t min, max;
	int32_t flat; /* a stick within this distance of its centre is at rest */
};

struct description {
	char name[256];
	uint16_t bus, vendor, product;
	uint8_t properties[BITS_SIZE(INPUT_PROP_CNT)];
	uint8_t keys[BITS_SIZE(KEY_CNT)];
	uint8_t relative[BITS_SIZE(REL_CNT)];
	uint8_t absolute[BITS_SIZE(ABS_CNT)];
	uint8_t switches[BITS_SIZE(SW_CNT)];
	struct range ranges[ABS_CNT];
};

/* The kernel's struct input_event without the timestamp. */
struct raw_event {
	uint16_t type, code;
	int32_t value;
};

/*
 * These add a code or an INPUT_PROP_ property to the description. They ignore types other than
 * EV_KEY, EV_REL, EV_ABS and EV_SW, and numbers too large for the kernel headers of this build.
 */
void description_add(struct description *description, unsigned type, unsigned code);
void description_add_property(struct description *description, unsigned property);

static inline bool has_property(const struct description *description, unsigned property)
{
	return bits_test(description->properties, property);
}

static inline bool has_key(const struct description *description, unsigned code)
{
	return bits_test(description->keys, code);
}

static inline bool has_rel(const struct description *description, unsigned code)
{
	return bits_test(description->relative, code);
}

static inline bool has_abs(const struct description *description, unsigned code)
{
	return bits_test(description->absolute, code);
}

static inline bool raw_ends_frame(struct raw_event event)
{
	return event.type == EV_SYN && event.code == SYN_REPORT;
}

static inline bool raw_is_overrun(struct raw_event event)
{
	return event.type == EV_SYN && event.code == SYN_DROPPED;
}

static inline double range_span(const struct range *range)
{
	return (double)range->max - range->min;
}

/* Maps the minimum to 0 and the maximum to 1, without clamping. Returns 0 if min equals max. */
static inline double range_fraction(const struct range *range, int32_t value)
{
	return range->min == range->max ? 0 : ((double)value - range->min) / range_span(range);
}

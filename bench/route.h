/*
 * A route is one way for events to get from a device to the app in meter.c. A process opens one
 * route, once, and never closes it.
 */
#pragma once

#include <stdint.h>

#include "device.h"

struct arrivals {
	size_t count;  /* the events that the app has been given */
	size_t merged; /* the moves that anrd merged into a later one */
	uint64_t time; /* when the last event arrived; set only if timed */
	bool timed;
};

struct route {
	const char *name;
	/* Returns once the window has focus. */
	void (*open)(const struct device *device, unsigned windows);
	/* Blocks until events arrive, counts them, and acknowledges them. */
	void (*receive)(struct arrivals *arrivals);
};

extern const struct route route_direct, route_relay, route_anr, route_wayland;

void arrivals_add(struct arrivals *arrivals, size_t count);

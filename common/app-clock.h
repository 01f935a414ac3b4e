/*
 * The time that counts against one app. It stands still while the app is stopped or has declared
 * itself busy, and leaves out time in which the daemon did not run.
 */
#pragma once

#include <stdbool.h>

#include "nsec.h"

/* Zeroed, it runs with the real clock. */
struct app_clock {
	uint64_t uncounted;
	uint64_t held_at;
	bool held;
};

static inline uint64_t app_clock_read(const struct app_clock *clock, uint64_t now)
{
	return nsec_since(clock->uncounted, clock->held ? clock->held_at : now);
}

/* The real time at which the clock will read time, unless it is held before. */
static inline uint64_t app_clock_when(const struct app_clock *clock, uint64_t time)
{
	return clock->held ? NEVER : nsec_add(time, clock->uncounted);
}

/* since may lie in the past. */
static inline void app_clock_hold(struct app_clock *clock, uint64_t since)
{
	if (!clock->held)
		clock->held_at = since;
	clock->held = true;
}

static inline void app_clock_release(struct app_clock *clock, uint64_t now)
{
	if (clock->held)
		clock->uncounted += nsec_since(clock->held_at, now);
	clock->held = false;
}

static inline void app_clock_skip(struct app_clock *clock, uint64_t duration)
{
	if (!clock->held)
		clock->uncounted += duration;
}

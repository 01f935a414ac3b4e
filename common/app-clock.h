/*
 * An app's own clock, on which its timeouts are measured. It is real time minus the time that does
 * not count against the app. The clock is paused while the app is suspended or has
 * declared itself busy, and it skips the time in which the daemon did not run.
 */
#pragma once

#include <stdbool.h>

#include "nsec.h"

/* A zeroed clock shows real time. */
struct app_clock {
	uint64_t uncounted; /* the sum of all finished pauses and skipped time */
	uint64_t paused_at; /* when the current pause began, in real time */
	bool paused;
};

static inline uint64_t app_clock_read(const struct app_clock *clock, uint64_t now)
{
	return nsec_since(clock->uncounted, clock->paused ? clock->paused_at : now);
}

/* Returns the real time at which the clock will show `time`, or NEVER while it is paused. */
static inline uint64_t app_clock_when(const struct app_clock *clock, uint64_t time)
{
	return clock->paused ? NEVER : nsec_add(time, clock->uncounted);
}

/* Pauses the clock from the real time `since`, which may be in the past. */
static inline void app_clock_pause(struct app_clock *clock, uint64_t since)
{
	if (!clock->paused)
		clock->paused_at = since;
	clock->paused = true;
}

/* Resumes the clock from the time that it showed when it was paused. */
static inline void app_clock_resume(struct app_clock *clock, uint64_t now)
{
	if (clock->paused)
		clock->uncounted += nsec_since(clock->paused_at, now);
	clock->paused = false;
}

/* Leaves out a duration that has just passed. A paused clock has not counted it anyway. */
static inline void app_clock_skip(struct app_clock *clock, uint64_t duration)
{
	if (!clock->paused)
		clock->uncounted += duration;
}

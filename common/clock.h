/* Reads CLOCK_MONOTONIC in nanoseconds, and converts nanoseconds to a struct timespec. */
#pragma once

#include <time.h>

#include "nsec.h"

static inline uint64_t clock_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (uint64_t)now.tv_sec * SEC + (uint64_t)now.tv_nsec;
}

static inline struct timespec clock_timespec(uint64_t nsec)
{
	return (struct timespec){ .tv_sec = (time_t)(nsec / SEC), .tv_nsec = (long)(nsec % SEC) };
}

/* Every time and duration in anrd is a uint64_t of nanoseconds; times are CLOCK_MONOTONIC. */
#pragma once

#include <stdint.h>

#define USEC UINT64_C(1000)
#define MSEC UINT64_C(1000000)
#define SEC UINT64_C(1000000000)
#define NEVER UINT64_MAX

/* Returns the sum, or NEVER if an argument is NEVER or the sum would overflow. */
static inline uint64_t nsec_add(uint64_t time, uint64_t duration)
{
	return time > NEVER - duration ? NEVER : time + duration;
}

/* Returns now - then, or 0 if `then` is later than `now`. */
static inline uint64_t nsec_since(uint64_t then, uint64_t now)
{
	return now > then ? now - then : 0;
}

static inline uint64_t nsec_min(uint64_t a, uint64_t b)
{
	return a < b ? a : b;
}

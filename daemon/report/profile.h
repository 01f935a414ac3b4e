/* Sums over the samples, which show where the UI thread's time went. Times are in nanoseconds. */
#pragma once

#include "evidence.h"

/* Selects samples by time and activity. Samples of a suspended app are never selected. */
struct selection {
	uint64_t since, until;
	enum activity activity; /* ACTIVITY_COUNT for any */
};

/* The function in which most of the selected time was spent. */
struct hot_spot {
	const struct stack_frame *frame; /* NULL if no sample has a frame of the app's own */
	uint64_t time;                   /* how long the function was on the stack */
	bool called_back;                /* a library, such as a toolkit, called the function */
	/* The function had over half of the time in one unbroken run, and has returned since. */
	bool ended;
};

/* The total time of the selected samples. */
uint64_t profile_get_time(const struct evidence *evidence, struct selection selection);

/* The activity that took the most time; ACTIVITY_UNKNOWN without samples. */
enum activity profile_get_main_activity(const struct evidence *evidence, uint64_t since,
					uint64_t until);

/* The innermost function of the app's own that is on the stack for most of the time. */
struct hot_spot profile_find_hot_spot(const struct evidence *evidence, struct selection selection);

/*
 * How much of the time from begin to end lies between evidence->since and evidence->until, without
 * the time in which the app was suspended.
 */
uint64_t profile_get_overlap(const struct evidence *evidence, uint64_t begin, uint64_t end);

/* How much the UI thread's counters grew from the first sample to the last. */
struct usage profile_get_usage(const struct evidence *evidence);

/* Sums over the samples: where the UI thread's time went. */
#pragma once

#include "evidence.h"

/* Which samples count. Suspended ones never do. */
struct selection {
	uint64_t since, until;
	enum activity activity; /* ACTIVITY_COUNT for any */
};

struct hot_spot {
	const struct stack_frame *frame; /* NULL if no sample has a frame of the app's own */
	uint64_t time;                   /* on the stack */
	bool called_back;                /* by a library, such as a toolkit */
	bool ended;                      /* it held most of the time, in one stretch that is over */
};

uint64_t profile_get_time(const struct evidence *evidence, struct selection selection);

/* The activity that took the most time; ACTIVITY_UNKNOWN without samples. */
enum activity profile_get_main_activity(const struct evidence *evidence, uint64_t since,
					uint64_t until);

/* The innermost function of the app's own that is on the stack for most of the time. */
struct hot_spot profile_find_hot_spot(const struct evidence *evidence, struct selection selection);

/* How much of a stretch lies in the wait, without the time that the app was suspended. */
uint64_t profile_get_overlap(const struct evidence *evidence, uint64_t begin, uint64_t end);

/* What the thread used from the first sample to the last. */
struct usage profile_get_usage(const struct evidence *evidence);

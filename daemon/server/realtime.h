/* Real-time priority and locked memory, so that input keeps flowing on an overloaded system. */
#pragma once

#include <pthread.h>

#include "config.h"

/* What anrd itself has set. A priority that anrd was started with is left alone. */
struct realtime {
	uint32_t priority;
	bool locked;
};

/* Raises RLIMIT_RTPRIO and RLIMIT_MEMLOCK. Call it before privileges are dropped. */
void realtime_raise_limits(const struct config *config);

/* Applies the settings to the calling thread and the reader thread. Failures are logged. */
void realtime_apply(struct realtime *realtime, const struct config *config, pthread_t reader);

#pragma once

#include <sys/types.h>

enum suspension {
	SUSPENSION_NONE,
	SUSPENSION_STOPPED,
	SUSPENSION_FROZEN,
	SUSPENSION_DEBUGGED,
};

/* Tracing by a worker of the process probe does not count. */
enum suspension suspension_get(pid_t pid, pid_t probe);

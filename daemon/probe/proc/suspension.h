/* Whether a process is stopped by a signal, frozen in its cgroup, or traced by a debugger. */
#pragma once

#include <sys/types.h>

enum suspension {
	SUSPENSION_NONE,
	SUSPENSION_STOPPED,
	SUSPENSION_FROZEN,
	SUSPENSION_DEBUGGED,
};

/* probe is the PID of the probe process. Tracing by one of its workers does not count. */
enum suspension suspension_get(pid_t pid, pid_t probe);

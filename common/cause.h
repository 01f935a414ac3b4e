/* Why an app hung. daemon/report/classify.c chooses the cause; docs/reports.md explains each. */
#pragma once

enum cause {
	CAUSE_UNKNOWN,
	CAUSE_BUSY_LOOP,
	CAUSE_BACKLOG,
	CAUSE_EARLIER_TASK,
	CAUSE_SLEEP,
	CAUSE_IO_WAIT,
	CAUSE_LOCK_WAIT,
	CAUSE_DEADLOCK,
	CAUSE_IPC_WAIT,
	CAUSE_NOT_READING,
	CAUSE_CPU_STARVED,
	CAUSE_MEMORY_PRESSURE,
	CAUSE_COUNT,
};

/* The name in reports, in the journal and on the status socket. */
static inline const char *cause_name(enum cause cause)
{
	static const char *const names[CAUSE_COUNT] = {
		[CAUSE_UNKNOWN] = "unknown",
		[CAUSE_BUSY_LOOP] = "busy-loop",
		[CAUSE_BACKLOG] = "backlog",
		[CAUSE_EARLIER_TASK] = "earlier-task",
		[CAUSE_SLEEP] = "sleep",
		[CAUSE_IO_WAIT] = "io-wait",
		[CAUSE_LOCK_WAIT] = "lock-wait",
		[CAUSE_DEADLOCK] = "deadlock",
		[CAUSE_IPC_WAIT] = "ipc-wait",
		[CAUSE_NOT_READING] = "not-reading",
		[CAUSE_CPU_STARVED] = "cpu-starved",
		[CAUSE_MEMORY_PRESSURE] = "memory-pressure",
	};

	return names[cause];
}

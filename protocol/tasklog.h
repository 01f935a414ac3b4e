/*
 * The layout of the task log, in which libanr records what the app's UI thread works on. It is a
 * sealed memfd: the app maps it, and the probe copies it with pread(). The app can write anything
 * there, so the reader must validate every field. Fields have the host's byte order, and the same
 * offsets in 32-bit and 64-bit processes.
 */
#pragma once

#include <stdint.h>

enum {
	TASKLOG_VERSION = 1,
	TASKLOG_NAME_SIZE = 40,
	TASKLOG_DEPTH = 8,
	TASKLOG_RECENT = 128,
	TASKLOG_SLOW = 32,
};

/*
 * A task that lasts this long (50 ms) is also written to slow[], where short tasks cannot overwrite
 * it.
 */
#define TASKLOG_SLOW_NSEC UINT64_C(50000000)

enum tasklog_kind {
	TASKLOG_TASK = 1, /* from anr_task_begin() to anr_task_end() */
	/* From anr_next_event() to anr_event_finish() or to the next anr_next_event(). */
	TASKLOG_EVENT = 2,
};

struct tasklog_entry {
	uint64_t begin, end;          /* CLOCK_MONOTONIC; end is 0 while it is open */
	uint32_t kind;                /* enum tasklog_kind; 0 for an unused entry */
	uint32_t depth;               /* how many other entries were open when this one began */
	char name[TASKLOG_NAME_SIZE]; /* for an event, its type, such as "touch-down" */
};

struct tasklog {
	uint32_t version;
	uint32_t ui_tid; /* in the app's PID namespace; 0 before the first anr_next_event() */
	/*
	 * Odd while the app writes. The probe must copy the log again if this number is odd, or has
	 * changed during the copy.
	 */
	uint32_t sequence;
	uint32_t depth; /* how many entries of open[] are in use */
	/*
	 * How many entries were ever written to recent[] and slow[]. The next index is the count
	 * modulo the array's length.
	 */
	uint32_t recent_count, slow_count;
	uint32_t unfinished; /* events that the app has taken and not finished */
	/* The app's anr_get_fd(). A thread that polls it is waiting in its event loop. */
	int32_t client_fd;
	uint64_t last_read; /* when anr_next_event() was last called */
	uint64_t padding[3];
	struct tasklog_entry open[TASKLOG_DEPTH];
	struct tasklog_entry recent[TASKLOG_RECENT];
	struct tasklog_entry slow[TASKLOG_SLOW];
};

_Static_assert(sizeof(struct tasklog_entry) == 64, "one layout for every peer");
_Static_assert(sizeof(struct tasklog) == 64 + 64 * 168, "one layout for every peer");

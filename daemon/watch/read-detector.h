/*
 * Works out whether a program is reading its input devices. The kernel tells whether a queue is
 * empty, but not how long it is nor who has read, so a read that leaves some input behind has to be
 * told from two signs: somebody has read the node, and the program has read something. It makes no
 * system call and reads no clock.
 */
#pragma once

#include <stddef.h>

#include "unread-rule.h"

#define DETECTOR_STEP (50 * MSEC)
#define DETECTOR_FINE_STEP (10 * MSEC)

enum {
	DETECTOR_MAX_QUEUES = 32
};

/* What a look shows of one queue. */
struct queue_state {
	bool unread;
	bool arrived, accessed; /* since the look before: input came; somebody read the node */
};

/* One open file of a device. Zeroed is one that has just been found. */
struct detector_queue {
	struct queue_state state; /* the caller's to fill in before each read_detector_update() */
	bool used;                /* it has been seen to be read */

	struct queue_state previous;
	uint64_t since; /* when it was first seen unread; 0 while it is empty */
	uint32_t waiting;
	uint64_t untaken_since; /* input has come, and nobody has read the node since */
	uint32_t credit; /* how many reads are still put down to the program, whenever they come */
	bool ignored;    /* the program went about its business and left it unread */
};

/* What a look shows of the process. */
struct read_counters {
	/* Some bytes, from anywhere, since the look before: any thread, and the main one. */
	bool has_read, main_has_read;
	bool listening; /* it waits or asks for input; only if read_detector_is_undecided() */
};

/* The caller owns it, sets the first two members, adds and removes queues, and zeroes the rest. */
struct read_detector {
	uint64_t timeout;
	bool all_count; /* the configuration has chosen the devices */
	struct detector_queue queues[DETECTOR_MAX_QUEUES];
	size_t count;

	struct poll_result poll; /* the result */
	size_t head;             /* the queue that has waited longest, if look.since */

	uint64_t progress_at, accessed_at, active_at;
	bool reads_other_files;    /* it reads other things than its input */
	bool main_had_read;        /* at the last look */
	bool emptied_without_main; /* the last look found a queue emptied, and no read by the main
				      thread */
	bool off_main;             /* nor did the next: another thread reads the input */
};

/* Returns when to look again if nothing wakes the caller before: NEVER while nothing is unread. */
uint64_t read_detector_update(struct read_detector *detector, const struct read_counters *counters,
			      uint64_t now);

/* The least time between looks, however fast the input comes. It is finer for one that lags. */
uint64_t read_detector_get_step(const struct read_detector *detector);

/* Whether the program is held to reading the queue. */
bool read_detector_counts(const struct read_detector *detector, const struct detector_queue *queue);

/* Whether it has several queues, and there is no telling yet which of them it means to read. */
bool read_detector_is_undecided(const struct read_detector *detector);

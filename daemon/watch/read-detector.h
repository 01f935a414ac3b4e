/*
 * Works out whether a program is reading its input devices. The kernel tells whether a queue is
 * empty, but not how long it is nor who has read, so a read that leaves some input behind has to be
 * told from two signs: somebody has read the node, and the program has read something. It makes no
 * system call and reads no clock.
 */
#pragma once

#include <stddef.h>

#include "unread-rule.h"

#define DRAIN_STEP (50 * MSEC)
#define DRAIN_FINE_STEP (10 * MSEC)

enum {
	DETECTOR_MAX_QUEUES = 32
};

/* What a look shows of one queue. */
struct drain_sight {
	bool unread;
	bool arrived, accessed; /* since the look before: input came; somebody read the node */
};

/* One open file of a device. Zeroed is one that has just been found. */
struct drain_queue {
	struct drain_sight sight; /* the caller's to fill in before each drain_update() */
	bool used;                /* it has been seen to be read */

	struct drain_sight before;
	uint64_t since; /* when it was first seen unread; 0 while it is empty */
	uint32_t waiting;
	uint64_t untaken_since; /* input has come, and nobody has read the node since */
	uint32_t credit;  /* how many reads are still put down to the program, whenever they come */
	bool passed_over; /* the program went about its business and left it unread */
};

/* What a look shows of the process. */
struct drain_signs {
	/* Some bytes, from anywhere, since the look before: any thread, and the main one. */
	bool has_read, main_has_read;
	bool listening; /* it waits or asks for input; only if drain_is_in_doubt() */
};

/* The caller owns it, sets the first two members, adds and removes queues, and zeroes the rest. */
struct drain {
	uint64_t timeout;
	bool all_count; /* the configuration has chosen the devices */
	struct drain_queue queues[DETECTOR_MAX_QUEUES];
	size_t count;

	struct poll_result poll; /* the result */
	size_t head;             /* the queue that has waited longest, if look.since */

	uint64_t progress_at, accessed_at, active_at;
	bool noisy;         /* it reads other things than its input */
	bool main_had_read; /* at the last look */
	bool unexplained; /* the last look found a queue emptied, and no read by the main thread */
	bool off_main;    /* nor did the next: another thread reads the input */
};

/* Returns when to look again if nothing wakes the caller before: NEVER while nothing is unread. */
uint64_t drain_update(struct drain *drain, const struct drain_signs *signs, uint64_t now);

/* The least time between looks, however fast the input comes. It is finer for one that lags. */
uint64_t drain_get_step(const struct drain *drain);

/* Whether the program is held to reading the queue. */
bool drain_counts(const struct drain *drain, const struct drain_queue *queue);

/* Whether it has several queues, and there is no telling yet which of them it means to read. */
bool drain_is_in_doubt(const struct drain *drain);

/*
 * Works out whether a program is reading its input devices. The caller polls the queues and the
 * program's read counters, and passes in what it saw. This code makes no system call and reads no
 * clock. read-detector.c explains the cases.
 */
#pragma once

#include <stddef.h>

#include "unread-rule.h"

#define DETECTOR_STEP (50 * MSEC)
#define DETECTOR_FINE_STEP (10 * MSEC)

enum {
	DETECTOR_MAX_QUEUES = 32
};

/* What one poll shows of one queue. */
struct queue_state {
	bool unread;
	/* Since the previous poll: input has arrived; some process has read the device node. */
	bool arrived, accessed;
};

/* The queue of one open file of a device. The caller zeroes it when it adds the queue. */
struct detector_queue {
	/* The caller fills this in before each read_detector_update(). */
	struct queue_state state;
	/* The program has been seen to empty this queue. */
	bool used;

	struct queue_state previous;
	uint64_t since; /* when it was first seen unread; 0 while it is empty */
	/* A lower bound for the number of unread events. */
	uint32_t waiting;
	/* When input arrived that no process has read yet; or 0. */
	uint64_t untaken_since;
	/* How many more IN_ACCESS events count as the program's, whatever their timing. */
	uint32_t credit;
	/* The program ran and left this queue unread. It does not count until it is emptied. */
	bool ignored;
};

/* What one poll shows of the process, from its files in /proc. */
struct read_counters {
	/* Whether any thread, and the main thread, has read bytes since the previous poll. */
	bool has_read, main_has_read;
	/*
	 * The program waits in poll() or the like, or keeps calling read(). Used only while
	 * read_detector_is_undecided().
	 */
	bool listening;
};

/*
 * The caller owns this struct and zeroes it. It then sets timeout and all_count, and adds and
 * removes queues.
 */
struct read_detector {
	uint64_t timeout;
	bool all_count; /* the devices were named in the configuration, so all of them count */
	struct detector_queue queues[DETECTOR_MAX_QUEUES];
	size_t count;

	struct poll_result poll; /* the result of the last update */
	size_t head;             /* the queue that has waited longest, if poll.since is not 0 */

	uint64_t progress_at; /* when the program last read input, or was idle */
	uint64_t accessed_at; /* the last IN_ACCESS on a queue that counts */
	uint64_t active_at;   /* the last input or IN_ACCESS on an unread queue that counts */
	/* The program was seen to read other files during the current wait. */
	bool reads_other_files;
	/* The value of main_has_read at the previous poll. */
	bool main_had_read;
	/* The last poll found a queue emptied, but no read by the main thread. */
	bool emptied_without_main;
	/* The poll after that found no such read either, so another thread reads the input. */
	bool off_main;
};

/*
 * Processes one poll. Returns when to poll again if no event wakes the caller earlier, which is
 * NEVER while no queue that counts has unread input.
 */
uint64_t read_detector_update(struct read_detector *detector, const struct read_counters *counters,
			      uint64_t now);

/* The least time between two polls: 50 ms, or 10 ms while the program is lagging. */
uint64_t read_detector_get_step(const struct read_detector *detector);

/* Whether the queue counts, which means that unread input in it can lead to an ANR. */
bool read_detector_counts(const struct read_detector *detector, const struct detector_queue *queue);

/* Whether the program has several queues, and it is not yet known which of them it reads. */
bool read_detector_is_undecided(const struct read_detector *detector);

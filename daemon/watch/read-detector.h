/*
 * Works out whether a program is reading its input devices. The caller polls the kernel's evdev
 * queues and the program's read counters, and passes in what it saw. This code makes no system call
 * and reads no clock. read-detector.c explains the cases.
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
	/*
	 * Whether, since the previous poll, input has arrived (`arrived`), and whether any process
	 * has read from the device node (`accessed`).
	 */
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
	/*
	 * For how many more polls an IN_ACCESS is taken as a read by the program, whatever its
	 * timing. See case 8 in read-detector.c.
	 */
	uint32_t credit;
	/*
	 * The program was running but left this queue unread. The queue cannot lead to an ANR until
	 * it has been emptied.
	 */
	bool ignored;
};

/* What one poll shows of the process, from its files in /proc. */
struct read_counters {
	/*
	 * Whether any thread (has_read), and whether the main thread (main_has_read), has read
	 * bytes since the previous poll.
	 */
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
	/*
	 * The configuration names the devices, so every queue counts: see read_detector_counts().
	 */
	bool all_count;
	struct detector_queue queues[DETECTOR_MAX_QUEUES];
	size_t count;

	struct poll_result poll; /* the result of the last update */
	/* The index of the queue with the oldest unread input. Valid if poll.since is not 0. */
	size_t head;

	uint64_t progress_at; /* when the program last read input, or was idle */
	uint64_t accessed_at; /* the last IN_ACCESS on a queue that counts */
	uint64_t active_at;   /* the last input or IN_ACCESS on an unread queue that counts */
	/* The program was seen to read other files during the current wait. */
	bool reads_other_files;
	/* The value of read_counters.main_has_read at the previous poll. */
	bool main_had_read;
	/* The last poll found a queue emptied, but no read by the main thread. */
	bool emptied_without_main;
	/*
	 * A thread other than the main thread reads the input. Set when emptied_without_main is
	 * true and the next poll also finds no read by the main thread.
	 */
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

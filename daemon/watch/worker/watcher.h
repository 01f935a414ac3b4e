/*
 * The lookout is the one worker that lasts: it finds the programs of the [watch] sections, and
 * looks at their input queues. It has a socket of its own to the daemon, and ends when that closes.
 */
#pragma once

#include "probe.h"
#include "read-detector.h"

#define WATCHER_ANY_USER ((uid_t)-1)

enum {
	WATCHER_MAX_WATCHES = 64,
	WATCHER_NAME_SIZE = 64,
	WATCHER_TEXT_SIZE = 256,
};

/* A [watch] section. An empty text asks for nothing. */
struct watcher_watch {
	char name[WATCHER_NAME_SIZE];
	char exe[WATCHER_TEXT_SIZE], unit[WATCHER_TEXT_SIZE], devices[WATCHER_TEXT_SIZE];
	uid_t uid;
	uint64_t timeout;
};

struct watcher_device {
	char path[32], name[80];
	bool counts; /* the program is held to reading it */
};

/* All that is known of one process. It is sent on a change, and at each look while it is behind. */
struct watcher_update {
	uint64_t serial; /* one lookout never reuses it */
	char watch[WATCHER_NAME_SIZE];
	pid_t pid;
	uid_t uid;
	bool released; /* it is watched no more, though it lives */
	bool closed;   /* one of its devices has gone, as they all do when it dies */
	struct poll_result poll;
	uint32_t head, device_count;
	struct watcher_device devices[DETECTOR_MAX_QUEUES];
};

/* Returns the daemon's end of the socket. If no lookout can start, that closes. */
int probe_start_watcher(struct probe *probe);

/* Replaces the watches. A process that one of the same name still matches keeps its state. */
int watcher_configure(int socket, struct watcher_watch *watches, size_t count);

/* 1 with news and the process's pidfd, which the caller closes; 0 with none; -EPIPE at its end. */
int watcher_next_update(int socket, struct watcher_update *update, int *pidfd);

/* In the probe process: forks the worker. */
void watcher_start(int socket, pid_t daemon);

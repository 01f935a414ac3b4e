/*
 * The lookout is the one worker that lasts: it finds the programs of the [watch] sections, and
 * looks at their input queues. It has a socket of its own to the daemon, and ends when that closes.
 */
#pragma once

#include "probe.h"
#include "read-detector.h"

#define LOOKOUT_ANY_USER ((uid_t)-1)

enum {
	LOOKOUT_MAX_WATCHES = 64,
	LOOKOUT_NAME_SIZE = 64,
	LOOKOUT_TEXT_SIZE = 256,
};

/* A [watch] section. An empty text asks for nothing. */
struct lookout_watch {
	char name[LOOKOUT_NAME_SIZE];
	char exe[LOOKOUT_TEXT_SIZE], unit[LOOKOUT_TEXT_SIZE], devices[LOOKOUT_TEXT_SIZE];
	uid_t uid;
	uint64_t timeout;
};

struct lookout_device {
	char path[32], name[80];
	bool counts; /* the program is held to reading it */
};

/* All that is known of one process. It is sent on a change, and at each look while it is behind. */
struct lookout_news {
	uint64_t serial; /* one lookout never reuses it */
	char watch[LOOKOUT_NAME_SIZE];
	pid_t pid;
	uid_t uid;
	bool released; /* it is watched no more, though it lives */
	bool closed;   /* one of its devices has gone, as they all do when it dies */
	struct unread_look look;
	uint32_t head, device_count;
	struct lookout_device devices[DRAIN_MAX_QUEUES];
};

/* Returns the daemon's end of the socket. If no lookout can start, that closes. */
int probe_start_lookout(struct probe *probe);

/* Replaces the watches. A process that one of the same name still matches keeps its state. */
int lookout_configure(int socket, struct lookout_watch *watches, size_t count);

/* 1 with news and the process's pidfd, which the caller closes; 0 with none; -EPIPE at its end. */
int lookout_next_news(int socket, struct lookout_news *news, int *pidfd);

/* In the probe process: forks the worker. */
void lookout_start(int socket, pid_t daemon);

/*
 * The watcher is the probe's only long-lived worker; its process name is anrd-lookout. It finds the
 * programs of the [watch] sections, and polls their input queues. It has its own socket to the
 * daemon, and exits when that socket closes.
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

/* A [watch] section. An empty exe, unit or devices matches everything. */
struct watcher_watch {
	char name[WATCHER_NAME_SIZE];
	char exe[WATCHER_TEXT_SIZE], unit[WATCHER_TEXT_SIZE], devices[WATCHER_TEXT_SIZE];
	uid_t uid;
	uint64_t timeout;
};

struct watcher_device {
	char path[32], name[80];
	bool counts; /* unread input on this device can lead to an ANR */
};

/*
 * The whole state of one process. The watcher sends it after a change, and at each poll while the
 * process leaves input unread.
 */
struct watcher_update {
	uint64_t serial; /* identifies the process; a watcher never reuses a serial */
	char watch[WATCHER_NAME_SIZE];
	pid_t pid;
	uid_t uid;
	bool released; /* the process is no longer watched, although it has not exited */
	/* a device was removed since the last update, as happens when the process exits */
	bool device_removed;
	struct poll_result poll;
	uint32_t head, device_count;
	struct watcher_device devices[DETECTOR_MAX_QUEUES];
};

/*
 * Asks the probe for a watcher. Returns the daemon's end of the socket, or a negative errno. If the
 * watcher cannot start, the other end closes.
 */
int probe_start_watcher(struct probe *probe);

/* Replaces the watches. A process keeps its state if a watch of the same name still matches. */
int watcher_configure(int socket, struct watcher_watch *watches, size_t count);

/*
 * Returns 1 with an update and the process's pidfd, which the caller closes; 0 if there is no
 * update; or -EPIPE if the watcher has exited or sent an invalid update.
 */
int watcher_next_update(int socket, struct watcher_update *update, int *pidfd);

/* In the probe process: forks the worker. */
void watcher_start(int socket, pid_t daemon);

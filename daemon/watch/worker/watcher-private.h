/* The watcher's state, and the functions that its source files share. */
#pragma once

#include "list.h"
#include "log.h"
#include "watcher.h"

/*
 * An input device that another process has open. An epoll instance does not hold a reference to a
 * file. So `edges` and `level` report the file's input, but do not keep the file open or its
 * EVIOCGRAB active.
 */
struct device_queue {
	int edges;  /* an edge-triggered epoll: has an event after each input frame */
	int level;  /* a level-triggered epoll: has the queue's state until the file is closed */
	int watch;  /* the inotify watch for IN_ACCESS on the node, or -1 */
	int number; /* the descriptor's number in the watched process */
	dev_t rdev;
	bool found; /* the current scan has found it */
	struct watcher_device about;
};

/* One watched process. */
struct watched {
	struct list link;
	int dir, pidfd;
	/* What was last sent to the daemon, and the changes that are to be sent next. */
	struct watcher_update update;
	bool changed, found;
	bool unannounced; /* no update about it has been sent to the daemon yet */
	uint64_t poll_at;
	uint64_t read_bytes, main_read_bytes, read_calls;
	struct read_counters counters;
	struct read_detector detector;
	/* One for each of detector.queues, at the same index. */
	struct device_queue devices[DETECTOR_MAX_QUEUES];
};

/* The file that the exe key of a [watch] section resolves to. */
struct program {
	char *path; /* NULL if there is none */
	ino_t inode;
	bool is_script;
};

struct watcher {
	pid_t daemon;
	int socket, epoll, inotify;
	/*
	 * The descriptor number to which device_queue_borrow() duplicates another process's file.
	 * epoll identifies an entry by open file and descriptor number. As the number is always the
	 * same, EPOLL_CTL_MOD succeeds only for the same open file, which is how the watcher
	 * compares two files.
	 */
	int slot;
	int dev_watch;
	struct watcher_watch *watches;
	size_t watch_count;
	struct program programs[WATCHER_MAX_WATCHES];
	struct list watched;
	uint64_t last_serial;
	uint64_t scan_at, scan_again_at, scanned_at;
	pid_t refused; /* the last PID that could not be watched, so that it is logged once */
};

/* In match.c. Resolves the exe key of each watch into watcher->programs. */
void watcher_find_programs(struct watcher *watcher);
/* Returns the first watch that matches the process, or NULL. dir is its /proc folder. */
const struct watcher_watch *watcher_match(const struct watcher *watcher, int dir);
/* Whether the device matches one of the comma-separated patterns for names or paths. */
bool watcher_match_device(const char *patterns, const struct device_queue *device);

/* In scan.c. Brings the list of processes, and their devices, up to date. */
void watcher_scan(struct watcher *watcher);
void watched_destroy(struct watcher *watcher, struct watched *watched);
void watched_remove_device(struct watcher *watcher, struct watched *watched, size_t index);
void watched_send_update(const struct watcher *watcher, struct watched *watched);

/* In device-queue.c. */
enum device_queue_status {
	DEVICE_QUEUE_GONE,
	DEVICE_QUEUE_EMPTY,
	DEVICE_QUEUE_UNREAD,
};

/* Whether the link /proc/PID/fd/<number> looks like the path of an evdev node. */
bool fd_is_input_device(int dir, int number);
/*
 * Duplicates the process's descriptor into watcher->slot, until device_queue_clear_slot(). Returns
 * 0 or a negative errno, which is -ENODEV if the file is not an input device open for reading.
 */
int device_queue_borrow(const struct watcher *watcher, int pidfd, int number,
			struct device_queue *device);
void device_queue_clear_slot(const struct watcher *watcher);
/* Starts to watch the file in watcher->slot. Returns 0 or a negative errno. */
int device_queue_attach(const struct watcher *watcher, struct device_queue *device);
/* Whether the file in watcher->slot is the same open file as that of `device`. */
bool device_queue_is_in_slot(const struct watcher *watcher, const struct device_queue *device);
void device_queue_detach(const struct watcher *watcher, struct device_queue *device);
/* Whether input has arrived since the last call. */
bool device_queue_take_arrival(const struct device_queue *device);
enum device_queue_status device_queue_get_status(const struct device_queue *device);

/* In read-counters.c. Sets watched->counters from how /proc/PID/io has changed. */
void watched_read_counters(struct watched *watched);
/* Whether the main thread is blocked in a wait for a child or for a signal. */
bool process_awaits_child(int dir);

#pragma once

#include "list.h"
#include "log.h"
#include "watcher.h"

/*
 * Stands for another process's open device. An epoll follows a file without holding it open, so
 * these tell of its input and keep no grab alive.
 */
struct device_queue {
	int edges;  /* has an event after each frame */
	int level;  /* always has one, with the queue's state, until the file is closed */
	int watch;  /* for reads of the node, or -1 */
	int number; /* the process's descriptor */
	dev_t rdev;
	bool found; /* by the scan that is under way */
	struct watcher_device about;
};

struct watched {
	struct list link;
	int dir, pidfd;
	struct watcher_update update; /* as it was last sent, but for what is to be told next */
	bool changed, found, warned;
	bool unannounced; /* it has had no look since it was found */
	uint64_t poll_at;
	uint64_t read_bytes, main_read_bytes, read_calls;
	struct read_counters counters;
	struct read_detector detector;
	struct device_queue devices[DETECTOR_MAX_QUEUES]; /* one for each of the drain's queues */
};

/* The file that a watch's exe leads to. */
struct program {
	char *path; /* NULL if there is none */
	ino_t inode;
	bool is_script;
};

struct watcher {
	pid_t daemon;
	int socket, epoll, inotify;
	int slot; /* an epoll knows a file by its descriptor too, so each borrows this one */
	int dev_watch;
	struct watcher_watch *watches;
	size_t watch_count;
	struct program programs[WATCHER_MAX_WATCHES];
	struct list watched;
	uint64_t last_serial;
	uint64_t scan_at, scan_again_at, scanned_at;
	pid_t refused; /* the last process that could not be looked into, to say so once */
};

/* lookout-match.c */
void watcher_find_programs(struct watcher *watcher);
/* The first watch that the process meets, or NULL. */
const struct watcher_watch *watcher_match(const struct watcher *watcher, int dir);
/* Whether the device is among the patterns. */
bool watcher_match_device(const char *patterns, const struct device_queue *device);

/* lookout-scan.c: brings the processes and their taps up to date. */
void watcher_scan(struct watcher *watcher);
void watched_destroy(struct watcher *watcher, struct watched *watched);
void watched_remove_device(struct watcher *watcher, struct watched *watched, size_t index);
void watched_send_update(const struct watcher *watcher, struct watched *watched);

/* lookout-tap.c */
enum device_queue_status {
	DEVICE_QUEUE_GONE,
	DEVICE_QUEUE_EMPTY,
	DEVICE_QUEUE_UNREAD,
};

/* Whether the process's descriptor of that number seems to be an input device. */
bool fd_is_input_device(int dir, int number);
/* Puts the process's file in the slot until device_queue_clear_slot(). -ENODEV if it is no device
 * to be read. */
int device_queue_borrow(const struct watcher *watcher, int pidfd, int number,
			struct device_queue *device);
void device_queue_clear_slot(const struct watcher *watcher);
/* These two are for the file in the slot. */
int device_queue_attach(const struct watcher *watcher, struct device_queue *device);
bool device_queue_is_in_slot(const struct watcher *watcher, const struct device_queue *device);
void device_queue_detach(const struct watcher *watcher, struct device_queue *device);
bool device_queue_take_arrival(const struct device_queue *device);
enum device_queue_status device_queue_get_status(const struct device_queue *device);

/* lookout-signs.c */
/* Takes the process's read counters, and says in its signs what they and its threads show. */
void watched_read_counters(struct watched *watched);
bool process_awaits_child(int dir);

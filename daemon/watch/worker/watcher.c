/*
 * The watcher's main loop. Each turn scans /proc if a scan is due (scan.c), polls every queue,
 * passes the results to read-detector.c, and updates the daemon. It then sleeps until a device is
 * opened, closed or read, input arrives, or a program with unread input is due for its next poll.
 */
#include <fcntl.h>
#include <poll.h>
#include <stdalign.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/inotify.h>

#include "cleanup.h"
#include "clock.h"
#include "message.h"
#include "proc/process.h"
#include "watcher-private.h"
#include "worker.h"

/* IN_OPEN arrives before the new descriptor is visible in /proc/PID/fd. */
#define SCAN_DELAY (10 * MSEC)
/*
 * The delay of a second scan. That scan finds a program that gets the device's descriptor from
 * another process, or changes its user, shortly after the open().
 */
#define SCAN_AGAIN SEC
/* The least time between scans, in case a program opens its device again and again. */
#define SCAN_INTERVAL (250 * MSEC)

static void want_scan(struct watcher *watcher, uint64_t now)
{
	const uint64_t at = MAX(now + SCAN_DELAY, watcher->scanned_at + SCAN_INTERVAL);

	watcher->scan_at = nsec_min(watcher->scan_at, at);
	watcher->scan_again_at = now + SCAN_AGAIN;
}

static void scan_if_due(struct watcher *watcher, uint64_t now)
{
	if (now < nsec_min(watcher->scan_at, watcher->scan_again_at))
		return;
	watcher->scan_at = NEVER;
	if (now >= watcher->scan_again_at)
		watcher->scan_again_at = NEVER;

	/* /dev/input may be removed and created again with the devices, so renew the watch. */
	inotify_add_watch(watcher->inotify, "/dev/input", IN_OPEN | IN_CLOSE | IN_ONLYDIR);
	watcher_find_programs(watcher);
	watcher_scan(watcher);
	watcher->scanned_at = clock_now();
}

/*
 * Sets state.accessed for each device that has this inotify watch descriptor. `watch` is -1 after
 * IN_Q_OVERFLOW: any device may then have been read, so all are marked.
 */
static void note_access(struct watcher *watcher, int watch)
{
	list_for_each(struct watched, watched, &watcher->watched, link)
		for (size_t i = 0; i < watched->detector.count; i++)
			watched->detector.queues[i].state.accessed |=
				watch < 0 || watched->devices[i].watch == watch;
}

static void handle_inotify_event(struct watcher *watcher, const struct inotify_event *event,
				 uint64_t now)
{
	if (event->mask & (IN_ACCESS | IN_Q_OVERFLOW))
		note_access(watcher, event->wd);
	if (event->wd == watcher->dev_watch ? event->len > 0 && strcmp(event->name, "input") == 0
					    : !(event->mask & (IN_ACCESS | IN_ISDIR)))
		want_scan(watcher, now);
}

static void read_inotify(struct watcher *watcher, uint64_t now)
{
	alignas(struct inotify_event) char buffer[4096];
	ssize_t size;

	do {
		size = read(watcher->inotify, buffer, sizeof(buffer));
		for (ssize_t at = 0; at < size;) {
			const struct inotify_event *event = (const void *)(buffer + at);

			handle_inotify_event(watcher, event, now);
			at += (ssize_t)(sizeof(*event) + event->len);
		}
	} while (size > (ssize_t)sizeof(buffer) / 2);
}

/* Returns false if the process no longer has the device. */
static bool poll_queue(struct watched *watched, size_t index)
{
	const struct device_queue *device = &watched->devices[index];
	struct detector_queue *queue = &watched->detector.queues[index];

	queue->state.arrived = device_queue_take_arrival(device);
	queue->state.accessed |= device->watch < 0;

	enum device_queue_status status = device_queue_get_status(device);
	if (status == DEVICE_QUEUE_EMPTY && queue->since) {
		/* A queue that overflows seems empty until the kernel has finished the frame. */
		usleep(100);
		status = device_queue_get_status(device);
	}
	queue->state.unread = status == DEVICE_QUEUE_UNREAD;
	/*
	 * Input may have arrived between the two epoll checks. Take that arrival now, so that the
	 * next poll does not count it again.
	 */
	if (queue->state.unread && !queue->since)
		queue->state.arrived |= device_queue_take_arrival(device);
	/* The process may have closed the file while a child keeps it open. */
	return status == DEVICE_QUEUE_EMPTY ||
	       (status == DEVICE_QUEUE_UNREAD && fd_is_input_device(watched->dir, device->number));
}

static void poll_process(struct watcher *watcher, struct watched *watched)
{
	struct read_detector *detector = &watched->detector;
	struct procfs_status status;
	bool active = detector->emptied_without_main;

	for (size_t i = detector->count; i-- > 0;) {
		if (!poll_queue(watched, i)) {
			watched_remove_device(watcher, watched, i);
			want_scan(watcher, clock_now());
		} else {
			active |= detector->queues[i].state.arrived ||
				  detector->queues[i].state.unread;
		}
	}
	if (active && !detector->poll.since)
		watched_read_counters(watched);
	watched->poll_at = read_detector_update(detector, &watched->counters, clock_now());
	watched->counters = (struct read_counters){ 0 };

	for (size_t i = 0; i < detector->count; i++) {
		const bool counts = read_detector_counts(detector, &detector->queues[i]);

		watched->changed |= counts != watched->devices[i].about.counts;
		watched->devices[i].about.counts = counts;
		detector->queues[i].state = (struct queue_state){ 0 };
	}

	/* Do not wake the daemon for input until it has stayed unread for a second poll. */
	const bool behind = detector->poll.since && detector->poll.since < detector->poll.at;
	if ((watched->changed || behind || watched->update.poll.since) &&
	    process_read_status(watched->dir, 0, &status)) {
		watched->update.uid = status.uid;
		watched->unannounced = false;
		watched_send_update(watcher, watched);
	}
}

static bool has_exited(const struct watched *watched)
{
	return poll(&(struct pollfd){ .fd = watched->pidfd, .events = POLLIN }, 1, 0) > 0;
}

/*
 * A read() first takes events from the queue, then causes IN_ACCESS, and then increases rchar in
 * /proc/PID/io. This function checks the three in the reverse order, so that a later step is never
 * seen without the earlier steps.
 */
static void poll_queues(struct watcher *watcher, uint64_t now)
{
	list_for_each_safe(struct watched, watched, &watcher->watched, link) {
		if (has_exited(watched)) {
			watched_destroy(watcher, watched);
			want_scan(watcher, now);
		} else if (watched->detector.poll.since) {
			watched_read_counters(watched);
		}
	}
	read_inotify(watcher, now);
	list_for_each(struct watched, watched, &watcher->watched, link)
		poll_process(watcher, watched);
}

/* Returns false once the daemon has gone. */
static bool read_daemon_message(struct watcher *watcher)
{
	CLEANUP(message_finish) struct message message;
	const int result = message_receive(watcher->socket, &message);

	if (result > 0) {
		free(watcher->watches);
		watcher->watch_count =
			MIN(message.size / sizeof(*watcher->watches), WATCHER_MAX_WATCHES);
		watcher->watches = TAKE(message.payload);
		for (size_t i = 0; i < WATCHER_MAX_WATCHES; i++)
			watcher->programs[i].inode = 0;
		watcher->scan_at = 0;
	}
	return result >= 0;
}

/*
 * Waits for the deadline, a message from the daemon or, if `listen` is true, an event on
 * watcher->epoll. Returns false if the daemon has gone.
 */
static bool wait_until(struct watcher *watcher, uint64_t deadline, bool listen)
{
	const struct timespec timeout = clock_timespec(nsec_since(clock_now(), deadline));
	struct pollfd fds[] = {
		{ .fd = watcher->socket, .events = POLLIN },
		{ .fd = listen ? watcher->epoll : -1, .events = POLLIN },
	};

	ppoll(fds, ARRAY_LENGTH(fds), deadline == NEVER ? NULL : &timeout, NULL);
	return !fds[0].revents || read_daemon_message(watcher);
}

static bool run_once(struct watcher *watcher)
{
	uint64_t step = DETECTOR_STEP, deadline = NEVER;

	scan_if_due(watcher, clock_now());
	poll_queues(watcher, clock_now());
	list_for_each(const struct watched, watched, &watcher->watched, link) {
		step = nsec_min(step, read_detector_get_step(&watched->detector));
		deadline = nsec_min(deadline, watched->poll_at);
	}
	deadline = nsec_min(deadline, nsec_min(watcher->scan_at, watcher->scan_again_at));
	/*
	 * First sleep for `step` without waking for the devices, so that a flood of input cannot
	 * cause more than one poll per step.
	 */
	return wait_until(watcher, nsec_min(deadline, clock_now() + step), false) &&
	       wait_until(watcher, nsec_min(deadline, watcher->scan_at), true);
}

static int run(int socket, pid_t daemon)
{
	struct watcher watcher = {
		.daemon = daemon,
		.socket = socket,
		.epoll = epoll_create1(EPOLL_CLOEXEC),
		.inotify = inotify_init1(IN_CLOEXEC | IN_NONBLOCK),
		.scan_at = NEVER,
		.scan_again_at = NEVER,
	};

	worker_limit_caps_to_tracing();
	list_init(&watcher.watched);
	if (watcher.epoll < 0 || watcher.inotify < 0 ||
	    (watcher.slot = fcntl(watcher.inotify, F_DUPFD_CLOEXEC, 0)) < 0 ||
	    (watcher.dev_watch = inotify_add_watch(watcher.inotify, "/dev", IN_CREATE)) < 0 ||
	    epoll_ctl(watcher.epoll, EPOLL_CTL_ADD, watcher.inotify,
		      &(struct epoll_event){ .events = EPOLLIN }) < 0) {
		log_warning("anrd-lookout cannot set up epoll and inotify: %s", strerror(errno));
		return EXIT_FAILURE;
	}
	while (run_once(&watcher))
		continue;
	return EXIT_SUCCESS;
}

void watcher_start(int socket, pid_t daemon)
{
	struct worker worker = { .socket = -1 };
	const int result = worker_start(&worker, "anrd-lookout", &socket, 1);

	close_fd(&worker.socket);
	if (result == 0)
		_exit(run(socket, daemon));
	if (result < 0)
		log_warning("cannot start anrd-lookout: %s", strerror(-result));
}

/* The lookout's loop. It sleeps until a device is opened or has input, or a program is behind. */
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

/* The kernel tells of an open before the descriptor is in the process's table. */
#define SCAN_DELAY (10 * MSEC)
/* A program may be passed its device, or change its user, a moment after the open. */
#define SCAN_AGAIN SEC
/* For one that opens its device again and again. */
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

	/* The folder comes and goes with the devices. */
	inotify_add_watch(watcher->inotify, "/dev/input", IN_OPEN | IN_CLOSE | IN_ONLYDIR);
	watcher_find_programs(watcher);
	watcher_scan(watcher);
	watcher->scanned_at = clock_now();
}

static void note_access(struct watcher *watcher, int watch)
{
	list_for_each(struct watched, watched, &watcher->watched, link)
		for (size_t i = 0; i < watched->drain.count; i++)
			watched->drain.queues[i].sight.accessed |=
				watch < 0 || watched->taps[i].watch == watch;
}

static void take_notice(struct watcher *watcher, const struct inotify_event *event, uint64_t now)
{
	if (event->mask & (IN_ACCESS | IN_Q_OVERFLOW))
		note_access(watcher, event->wd);
	if (event->wd == watcher->dev_watch ? event->len > 0 && strcmp(event->name, "input") == 0
					    : !(event->mask & (IN_ACCESS | IN_ISDIR)))
		want_scan(watcher, now);
}

static void read_notices(struct watcher *watcher, uint64_t now)
{
	alignas(struct inotify_event) char buffer[4096];
	ssize_t size;

	do {
		size = read(watcher->inotify, buffer, sizeof(buffer));
		for (ssize_t at = 0; at < size;) {
			const struct inotify_event *event = (const void *)(buffer + at);

			take_notice(watcher, event, now);
			at += (ssize_t)(sizeof(*event) + event->len);
		}
	} while (size > (ssize_t)sizeof(buffer) / 2);
}

/* Returns false if the process no longer has the device. */
static bool look_at_queue(struct watched *watched, size_t index)
{
	const struct tap *tap = &watched->taps[index];
	struct drain_queue *queue = &watched->drain.queues[index];

	queue->sight.arrived = tap_take_arrival(tap);
	queue->sight.accessed |= tap->watch < 0;

	enum tap_state state = tap_get_state(tap);
	if (state == TAP_EMPTY && queue->since) {
		/* A queue that overflows seems empty until the kernel has finished the frame. */
		usleep(100);
		state = tap_get_state(tap);
	}
	queue->sight.unread = state == TAP_UNREAD;
	/* Input that came between the two questions must not be counted again at the next look. */
	if (queue->sight.unread && !queue->since)
		queue->sight.arrived |= tap_take_arrival(tap);
	/* A child may keep open what the process has closed. */
	return state == TAP_EMPTY ||
	       (state == TAP_UNREAD && tap_is_input(watched->dir, tap->number));
}

static void look_at(struct watcher *watcher, struct watched *watched)
{
	struct drain *drain = &watched->drain;
	struct procfs_status status;
	bool active = drain->unexplained;

	for (size_t i = drain->count; i-- > 0;) {
		if (!look_at_queue(watched, i)) {
			watched_remove_tap(watcher, watched, i);
			want_scan(watcher, clock_now());
		} else {
			active |= drain->queues[i].sight.arrived || drain->queues[i].sight.unread;
		}
	}
	if (active && !drain->poll.since)
		watched_read_signs(watched);
	watched->look_at = drain_update(drain, &watched->signs, clock_now());
	watched->signs = (struct drain_signs){ 0 };

	for (size_t i = 0; i < drain->count; i++) {
		const bool counts = drain_counts(drain, &drain->queues[i]);

		watched->changed |= counts != watched->taps[i].about.counts;
		watched->taps[i].about.counts = counts;
		drain->queues[i].sight = (struct drain_sight){ 0 };
	}

	/* Input that is read by the next look is not worth waking the daemon for. */
	const bool behind = drain->poll.since && drain->poll.since < drain->poll.at;
	if ((watched->changed || behind || watched->update.poll.since) &&
	    process_read_status(watched->dir, 0, &status)) {
		watched->update.uid = status.uid;
		watched->fresh = false;
		watched_tell(watcher, watched);
	}
}

static bool has_exited(const struct watched *watched)
{
	return poll(&(struct pollfd){ .fd = watched->pidfd, .events = POLLIN }, 1, 0) > 0;
}

/* In the reverse of the kernel's order, so that no effect of a read is seen before its cause. */
static void poll_queues(struct watcher *watcher, uint64_t now)
{
	list_for_each_safe(struct watched, watched, &watcher->watched, link) {
		if (has_exited(watched)) {
			watched_destroy(watcher, watched);
			want_scan(watcher, now);
		} else if (watched->drain.poll.since) {
			watched_read_signs(watched);
		}
	}
	read_notices(watcher, now);
	list_for_each(struct watched, watched, &watcher->watched, link)
		look_at(watcher, watched);
}

/* Returns false once the daemon has gone. */
static bool hear_daemon(struct watcher *watcher)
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

/* Waits for the deadline or the daemon; and, if it listens, for the devices. */
static bool wait_until(struct watcher *watcher, uint64_t deadline, bool listen)
{
	const struct timespec timeout = clock_timespec(nsec_since(clock_now(), deadline));
	struct pollfd fds[] = {
		{ .fd = watcher->socket, .events = POLLIN },
		{ .fd = listen ? watcher->epoll : -1, .events = POLLIN },
	};

	ppoll(fds, ARRAY_LENGTH(fds), deadline == NEVER ? NULL : &timeout, NULL);
	return !fds[0].revents || hear_daemon(watcher);
}

static bool take_turn(struct watcher *watcher)
{
	uint64_t step = DRAIN_STEP, deadline = NEVER;

	scan_if_due(watcher, clock_now());
	poll_queues(watcher, clock_now());
	list_for_each(const struct watched, watched, &watcher->watched, link) {
		step = nsec_min(step, drain_get_step(&watched->drain));
		deadline = nsec_min(deadline, watched->look_at);
	}
	deadline = nsec_min(deadline, nsec_min(watcher->scan_at, watcher->scan_again_at));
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
		log_warning("the lookout cannot follow /dev/input: %s", strerror(errno));
		return EXIT_FAILURE;
	}
	while (take_turn(&watcher))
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
		log_warning("the lookout cannot start: %s", strerror(-result));
}

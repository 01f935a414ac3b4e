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

static void want_scan(struct lookout *lookout, uint64_t now)
{
	const uint64_t at = MAX(now + SCAN_DELAY, lookout->scanned_at + SCAN_INTERVAL);

	lookout->scan_at = nsec_min(lookout->scan_at, at);
	lookout->scan_again_at = now + SCAN_AGAIN;
}

static void scan_if_due(struct lookout *lookout, uint64_t now)
{
	if (now < nsec_min(lookout->scan_at, lookout->scan_again_at))
		return;
	lookout->scan_at = NEVER;
	if (now >= lookout->scan_again_at)
		lookout->scan_again_at = NEVER;

	/* The folder comes and goes with the devices. */
	inotify_add_watch(lookout->inotify, "/dev/input", IN_OPEN | IN_CLOSE | IN_ONLYDIR);
	lookout_find_programs(lookout);
	lookout_scan(lookout);
	lookout->scanned_at = clock_now();
}

static void note_access(struct lookout *lookout, int watch)
{
	list_for_each(struct watched, watched, &lookout->watched, link)
		for (size_t i = 0; i < watched->drain.count; i++)
			watched->drain.queues[i].sight.accessed |=
				watch < 0 || watched->taps[i].watch == watch;
}

static void take_notice(struct lookout *lookout, const struct inotify_event *event, uint64_t now)
{
	if (event->mask & (IN_ACCESS | IN_Q_OVERFLOW))
		note_access(lookout, event->wd);
	if (event->wd == lookout->dev_watch ? event->len > 0 && strcmp(event->name, "input") == 0
					    : !(event->mask & (IN_ACCESS | IN_ISDIR)))
		want_scan(lookout, now);
}

static void read_notices(struct lookout *lookout, uint64_t now)
{
	alignas(struct inotify_event) char buffer[4096];
	ssize_t size;

	do {
		size = read(lookout->inotify, buffer, sizeof(buffer));
		for (ssize_t at = 0; at < size;) {
			const struct inotify_event *event = (const void *)(buffer + at);

			take_notice(lookout, event, now);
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

static void look_at(struct lookout *lookout, struct watched *watched)
{
	struct drain *drain = &watched->drain;
	struct procfs_status status;
	bool active = drain->unexplained;

	for (size_t i = drain->count; i-- > 0;) {
		if (!look_at_queue(watched, i)) {
			watched_remove_tap(lookout, watched, i);
			want_scan(lookout, clock_now());
		} else {
			active |= drain->queues[i].sight.arrived || drain->queues[i].sight.unread;
		}
	}
	if (active && !drain->look.since)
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
	const bool behind = drain->look.since && drain->look.since < drain->look.at;
	if ((watched->changed || behind || watched->news.look.since) &&
	    process_read_status(watched->dir, 0, &status)) {
		watched->news.uid = status.uid;
		watched->fresh = false;
		watched_tell(lookout, watched);
	}
}

static bool has_exited(const struct watched *watched)
{
	return poll(&(struct pollfd){ .fd = watched->pidfd, .events = POLLIN }, 1, 0) > 0;
}

/* In the reverse of the kernel's order, so that no effect of a read is seen before its cause. */
static void look(struct lookout *lookout, uint64_t now)
{
	list_for_each_safe(struct watched, watched, &lookout->watched, link) {
		if (has_exited(watched)) {
			watched_destroy(lookout, watched);
			want_scan(lookout, now);
		} else if (watched->drain.look.since) {
			watched_read_signs(watched);
		}
	}
	read_notices(lookout, now);
	list_for_each(struct watched, watched, &lookout->watched, link)
		look_at(lookout, watched);
}

/* Returns false once the daemon has gone. */
static bool hear_daemon(struct lookout *lookout)
{
	CLEANUP(message_finish) struct message message;
	const int result = message_receive(lookout->socket, &message);

	if (result > 0) {
		free(lookout->watches);
		lookout->watch_count =
			MIN(message.size / sizeof(*lookout->watches), LOOKOUT_MAX_WATCHES);
		lookout->watches = TAKE(message.payload);
		for (size_t i = 0; i < LOOKOUT_MAX_WATCHES; i++)
			lookout->programs[i].inode = 0;
		lookout->scan_at = 0;
	}
	return result >= 0;
}

/* Waits for the deadline or the daemon; and, if it listens, for the devices. */
static bool wait_until(struct lookout *lookout, uint64_t deadline, bool listen)
{
	const struct timespec timeout = clock_timespec(nsec_since(clock_now(), deadline));
	struct pollfd fds[] = {
		{ .fd = lookout->socket, .events = POLLIN },
		{ .fd = listen ? lookout->epoll : -1, .events = POLLIN },
	};

	ppoll(fds, ARRAY_LENGTH(fds), deadline == NEVER ? NULL : &timeout, NULL);
	return !fds[0].revents || hear_daemon(lookout);
}

static bool take_turn(struct lookout *lookout)
{
	uint64_t step = DRAIN_STEP, deadline = NEVER;

	scan_if_due(lookout, clock_now());
	look(lookout, clock_now());
	list_for_each(const struct watched, watched, &lookout->watched, link) {
		step = nsec_min(step, drain_get_step(&watched->drain));
		deadline = nsec_min(deadline, watched->look_at);
	}
	deadline = nsec_min(deadline, nsec_min(lookout->scan_at, lookout->scan_again_at));
	return wait_until(lookout, nsec_min(deadline, clock_now() + step), false) &&
	       wait_until(lookout, nsec_min(deadline, lookout->scan_at), true);
}

static int run(int socket, pid_t daemon)
{
	struct lookout lookout = {
		.daemon = daemon,
		.socket = socket,
		.epoll = epoll_create1(EPOLL_CLOEXEC),
		.inotify = inotify_init1(IN_CLOEXEC | IN_NONBLOCK),
		.scan_at = NEVER,
		.scan_again_at = NEVER,
	};

	worker_keep_only_sight();
	list_init(&lookout.watched);
	if (lookout.epoll < 0 || lookout.inotify < 0 ||
	    (lookout.slot = fcntl(lookout.inotify, F_DUPFD_CLOEXEC, 0)) < 0 ||
	    (lookout.dev_watch = inotify_add_watch(lookout.inotify, "/dev", IN_CREATE)) < 0 ||
	    epoll_ctl(lookout.epoll, EPOLL_CTL_ADD, lookout.inotify,
		      &(struct epoll_event){ .events = EPOLLIN }) < 0) {
		log_warning("the lookout cannot follow /dev/input: %s", strerror(errno));
		return EXIT_FAILURE;
	}
	while (take_turn(&lookout))
		continue;
	return EXIT_SUCCESS;
}

void lookout_start(int socket, pid_t daemon)
{
	struct worker worker = { .socket = -1 };
	const int result = worker_start(&worker, "anrd-lookout", &socket, 1);

	close_fd(&worker.socket);
	if (result == 0)
		_exit(run(socket, daemon));
	if (result < 0)
		log_warning("the lookout cannot start: %s", strerror(-result));
}

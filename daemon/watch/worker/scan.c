/* Finds the watched processes, and the devices that they have open. */
#include <fcntl.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/syscall.h>

#include "cleanup.h"
#include "message.h"
#include "proc/process.h"
#include "watcher-private.h"

void watched_tell(const struct watcher *watcher, struct watched *watched)
{
	struct watcher_update *update = &watched->update;
	const struct message message = {
		.header.type = MESSAGE_WATCH,
		.fds = { watched->pidfd, -1 },
		.payload = update,
		.size = sizeof(*update),
	};

	update->poll = watched->drain.poll;
	update->head = (uint32_t)watched->drain.head;
	update->device_count = (uint32_t)watched->drain.count;
	for (size_t i = 0; i < watched->drain.count; i++)
		update->devices[i] = watched->taps[i].about;
	message_send(watcher->socket, &message);
	watched->changed = update->closed = false;
}

void watched_remove_tap(struct watcher *watcher, struct watched *watched, size_t index)
{
	const size_t last = watched->drain.count - 1;

	tap_detach(watcher, &watched->taps[index]);
	watched->taps[index] = watched->taps[last];
	watched->drain.queues[index] = watched->drain.queues[last];
	watched->drain.count = last;
	watched->changed = watched->update.closed = true;
}

void watched_destroy(struct watcher *watcher, struct watched *watched)
{
	while (watched->drain.count > 0)
		watched_remove_tap(watcher, watched, 0);
	/* The daemon's copy would keep it in the epoll. */
	epoll_ctl(watcher->epoll, EPOLL_CTL_DEL, watched->pidfd, NULL);
	close_fd(&watched->pidfd);
	close_fd(&watched->dir);
	list_remove(&watched->link);
	free(watched);
}

static void complain(struct watcher *watcher, const struct watcher_watch *watch, pid_t pid,
		     int error)
{
	if (error == -ENODEV || error == -EBADF || error == -ESRCH || watcher->refused == pid)
		return;
	watcher->refused = pid;
	log_warning("[watch %s] cannot look at the input of pid %d: %s%s", watch->name, (int)pid,
		    strerror(-error),
		    error == -ENOSYS  ? "; it takes Linux 5.6"
		    : error == -EPERM ? "; it takes the right to trace the process"
				      : "");
}

static struct watched *find(const struct watcher *watcher, const struct watcher_watch *watch,
			    pid_t pid)
{
	list_for_each(struct watched, watched, &watcher->watched, link)
		if (watched->update.pid == pid && strcmp(watched->update.watch, watch->name) == 0 &&
		    faccessat(watched->dir, "stat", F_OK, 0) == 0)
			return watched;
	return NULL;
}

static int add(struct watcher *watcher, const struct watcher_watch *watch, pid_t pid, int dir,
	       struct watched **added)
{
	AUTO_CLOSE int pidfd = (int)syscall(SYS_pidfd_open, pid, 0);
	if (pidfd < 0)
		return -errno;

	/* The folder that was matched is still alive, so the PID has not passed to another. */
	AUTO_CLOSE int own_dir = openat(dir, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (own_dir < 0 || faccessat(dir, "stat", F_OK, 0) < 0)
		return -ESRCH;

	struct watched *watched = calloc(1, sizeof(*watched));
	if (!watched)
		return -ENOMEM;
	epoll_ctl(watcher->epoll, EPOLL_CTL_ADD, pidfd, &(struct epoll_event){ .events = EPOLLIN });
	watched->pidfd = take_fd(&pidfd);
	watched->dir = take_fd(&own_dir);
	watched->fresh = true;
	watched->update.serial = ++watcher->last_serial;
	watched->update.pid = pid;
	memcpy(watched->update.watch, watch->name, sizeof(watch->name));
	list_append(&watcher->watched, &watched->link);
	*added = watched;
	return 0;
}

/* A child inherits its parent's files. They are its own if the parent only waits, as a shell does.
 */
static bool hands_over(const struct watched *owner, size_t index, const struct watched *heir)
{
	struct procfs_status status;

	return !owner->drain.queues[index].used && process_read_status(heir->dir, 0, &status) &&
	       status.parent == owner->update.pid && process_awaits_child(owner->dir);
}

/* Whether the borrowed file has a tap already, here or in a process that keeps it. */
static bool is_tapped(struct watcher *watcher, struct watched *watched, const struct tap *borrowed)
{
	list_for_each(struct watched, owner, &watcher->watched, link) {
		for (size_t i = 0; i < owner->drain.count; i++) {
			struct tap *tap = &owner->taps[i];

			if (tap->device != borrowed->device || !tap_is_borrowed(watcher, tap))
				continue;
			if (owner == watched) {
				tap->number = borrowed->number;
				tap->found = true;
			} else if (hands_over(owner, i, watched)) {
				watched_remove_tap(watcher, owner, i);
				owner->found = owner->drain.count > 0;
				return false;
			}
			return true;
		}
	}
	return false;
}

static int take_file(struct watcher *watcher, const struct watcher_watch *watch,
		     struct watched *watched, struct tap *tap)
{
	struct drain *drain = &watched->drain;

	if ((watch->devices[0] && !watcher_match_device(watch->devices, tap)) ||
	    is_tapped(watcher, watched, tap))
		return 0;
	if (drain->count == DETECTOR_MAX_QUEUES)
		return -EMFILE;

	const int result = tap_attach(watcher, tap);
	if (result < 0)
		return result;
	if (tap_get_state(tap) == TAP_GONE) {
		tap_detach(watcher, tap);
		return 0;
	}
	tap->found = true;
	watched->taps[drain->count] = *tap;
	drain->queues[drain->count++] = (struct drain_queue){ 0 };
	watched->changed = true;
	return 0;
}

static int scan_file(struct watcher *watcher, const struct watcher_watch *watch,
		     struct watched *watched, int number)
{
	struct tap tap;
	int result = tap_borrow(watcher, watched->pidfd, number, &tap);

	if (result < 0)
		return result;
	result = take_file(watcher, watch, watched, &tap);
	tap_return(watcher);
	return result;
}

static void scan_process(struct watcher *watcher, const struct watcher_watch *watch, pid_t pid,
			 int dir)
{
	AUTO_CLOSEDIR DIR *files = folder_open(dir, "fd");

	if (!files && errno == EACCES)
		complain(watcher, watch, pid, -EPERM);

	struct watched *watched = find(watcher, watch, pid);
	struct procfs_status status;
	for (int number; (number = folder_next_number(files)) >= 0;) {
		if (!tap_is_input(dir, number))
			continue;

		int result = watched ? 0 : add(watcher, watch, pid, dir, &watched);
		if (watched)
			result = scan_file(watcher, watch, watched, number);
		if (result < 0)
			complain(watcher, watch, pid, result);
	}
	if (!watched)
		return;
	/* Many open their devices as root, and then become another user. */
	watched->changed |=
		process_read_status(dir, 0, &status) && status.uid != watched->update.uid;
	/* One that has been listed stays so while its device is unplugged. */
	watched->found = !watched->fresh || watched->drain.count > 0;
	watched->drain.timeout = watch->timeout;
	watched->drain.all_count = watch->devices[0];
}

/* Returns whether anything is gone, which another process may have inherited. */
static bool sweep(struct watcher *watcher)
{
	bool swept = false;

	list_for_each_safe(struct watched, watched, &watcher->watched, link) {
		for (size_t i = watched->drain.count; i-- > 0;) {
			if (!watched->taps[i].found) {
				watched_remove_tap(watcher, watched, i);
				swept = true;
			}
		}
		if (watched->found)
			continue;
		watched->update.released = true;
		if (!watched->fresh)
			watched_tell(watcher, watched);
		watched_destroy(watcher, watched);
	}
	return swept;
}

static bool scan_once(struct watcher *watcher)
{
	AUTO_CLOSEDIR DIR *processes = folder_open(AT_FDCWD, "/proc");

	list_for_each(struct watched, watched, &watcher->watched, link) {
		watched->found = false;
		for (size_t i = 0; i < watched->drain.count; i++)
			watched->taps[i].found = false;
	}
	for (pid_t pid; (pid = folder_next_number(processes)) >= 0;) {
		AUTO_CLOSE int dir = pid == watcher->daemon ? -1 : process_open(pid);
		const struct watcher_watch *watch = dir < 0 ? NULL : watcher_match(watcher, dir);

		if (watch)
			scan_process(watcher, watch, pid, dir);
	}
	return sweep(watcher);
}

void watcher_scan(struct watcher *watcher)
{
	if (scan_once(watcher))
		scan_once(watcher);
}

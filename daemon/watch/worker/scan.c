/*
 * Scans /proc for the processes to watch, and for the input devices that they have open. A scan
 * clears the `found` member of every process and device, sets it again for those that still exist,
 * and removes the others.
 */
#include <fcntl.h>
#include <string.h>
#include <sys/epoll.h>

#include "cleanup.h"
#include "message.h"
#include "proc/process.h"
#include "syscall-numbers.h"
#include "watcher-private.h"

void watched_send_update(const struct watcher *watcher, struct watched *watched)
{
	struct watcher_update *update = &watched->update;
	const struct message message = {
		.header.type = MESSAGE_WATCH,
		.fds = { watched->pidfd, -1 },
		.payload = update,
		.size = sizeof(*update),
	};

	update->poll = watched->detector.poll;
	update->head = (uint32_t)watched->detector.head;
	update->device_count = (uint32_t)watched->detector.count;
	for (size_t i = 0; i < watched->detector.count; i++)
		update->devices[i] = watched->devices[i].about;
	message_send(watcher->socket, &message);
	watched->changed = update->device_removed = false;
}

void watched_remove_device(struct watcher *watcher, struct watched *watched, size_t index)
{
	const size_t last = watched->detector.count - 1;

	device_queue_detach(watcher, &watched->devices[index]);
	watched->devices[index] = watched->devices[last];
	watched->detector.queues[index] = watched->detector.queues[last];
	watched->detector.count = last;
	watched->changed = watched->update.device_removed = true;
}

void watched_destroy(struct watcher *watcher, struct watched *watched)
{
	while (watched->detector.count > 0)
		watched_remove_device(watcher, watched, 0);
	/* close() alone would leave the pidfd in the epoll, because the daemon has a copy. */
	epoll_ctl(watcher->epoll, EPOLL_CTL_DEL, watched->pidfd, NULL);
	close_fd(&watched->pidfd);
	close_fd(&watched->dir);
	list_remove(&watched->link);
	free(watched);
}

static void warn_cannot_watch(struct watcher *watcher, const struct watcher_watch *watch, pid_t pid,
			      int error)
{
	if (error == -ENODEV || error == -EBADF || error == -ESRCH || watcher->refused == pid)
		return;
	watcher->refused = pid;
	log_warning("[watch %s] cannot watch the input of pid %d: %s%s", watch->name, (int)pid,
		    strerror(-error),
		    error == -ENOSYS  ? "; Linux 5.6 or later is needed"
		    : error == -EPERM ? "; anrd needs the right to trace the process"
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

	/*
	 * `dir` is the /proc/PID folder of the process that matched the watch. If it still has
	 * files, the PID was not reused before pidfd_open().
	 */
	AUTO_CLOSE int own_dir = openat(dir, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (own_dir < 0 || faccessat(dir, "stat", F_OK, 0) < 0)
		return -ESRCH;

	struct watched *watched = calloc(1, sizeof(*watched));
	if (!watched)
		return -ENOMEM;
	epoll_ctl(watcher->epoll, EPOLL_CTL_ADD, pidfd, &(struct epoll_event){ .events = EPOLLIN });
	watched->pidfd = take_fd(&pidfd);
	watched->dir = take_fd(&own_dir);
	watched->unannounced = true;
	watched->update.serial = ++watcher->last_serial;
	watched->update.pid = pid;
	memcpy(watched->update.watch, watch->name, sizeof(watch->name));
	list_append(&watcher->watched, &watched->link);
	*added = watched;
	return 0;
}

/*
 * Whether a device of `owner` should be watched as a device of `child` instead. A child shares the
 * open files of its parent. The result is true if owner is the parent of child, has never been seen
 * to read the device, and only waits for a child or a signal, as a shell does.
 */
static bool passes_to_child(const struct watched *owner, size_t index, const struct watched *child)
{
	struct procfs_status status;

	return !owner->detector.queues[index].used && process_read_status(child->dir, 0, &status) &&
	       status.parent == owner->update.pid && process_awaits_child(owner->dir);
}

/*
 * Whether the open file in watcher->slot is already watched, for this process or for another. If
 * passes_to_child() gives the file to this process, the file is removed from the parent and the
 * result is false.
 */
static bool is_followed(struct watcher *watcher, struct watched *watched,
			const struct device_queue *borrowed)
{
	list_for_each(struct watched, owner, &watcher->watched, link) {
		for (size_t i = 0; i < owner->detector.count; i++) {
			struct device_queue *device = &owner->devices[i];

			if (device->rdev != borrowed->rdev ||
			    !device_queue_is_in_slot(watcher, device))
				continue;
			if (owner == watched) {
				device->number = borrowed->number;
				device->found = true;
			} else if (passes_to_child(owner, i, watched)) {
				watched_remove_device(watcher, owner, i);
				owner->found = owner->detector.count > 0;
				return false;
			}
			return true;
		}
	}
	return false;
}

static int take_file(struct watcher *watcher, const struct watcher_watch *watch,
		     struct watched *watched, struct device_queue *device)
{
	struct read_detector *detector = &watched->detector;

	if ((watch->devices[0] && !watcher_match_device(watch->devices, device)) ||
	    is_followed(watcher, watched, device))
		return 0;
	if (detector->count == DETECTOR_MAX_QUEUES)
		return -EMFILE;

	const int result = device_queue_attach(watcher, device);
	if (result < 0)
		return result;
	if (device_queue_get_status(device) == DEVICE_QUEUE_GONE) {
		device_queue_detach(watcher, device);
		return 0;
	}
	device->found = true;
	watched->devices[detector->count] = *device;
	detector->queues[detector->count++] = (struct detector_queue){ 0 };
	watched->changed = true;
	return 0;
}

static int scan_file(struct watcher *watcher, const struct watcher_watch *watch,
		     struct watched *watched, int number)
{
	struct device_queue device;
	int result = device_queue_borrow(watcher, watched->pidfd, number, &device);

	if (result < 0)
		return result;
	result = take_file(watcher, watch, watched, &device);
	device_queue_clear_slot(watcher);
	return result;
}

static void scan_process(struct watcher *watcher, const struct watcher_watch *watch, pid_t pid,
			 int dir)
{
	AUTO_CLOSEDIR DIR *files = folder_open(dir, "fd");

	if (!files && errno == EACCES)
		warn_cannot_watch(watcher, watch, pid, -EPERM);

	struct watched *watched = find(watcher, watch, pid);
	struct procfs_status status;
	for (int number; (number = folder_next_number(files)) >= 0;) {
		if (!fd_is_input_device(dir, number))
			continue;

		int result = watched ? 0 : add(watcher, watch, pid, dir, &watched);
		if (watched)
			result = scan_file(watcher, watch, watched, number);
		if (result < 0)
			warn_cannot_watch(watcher, watch, pid, result);
	}
	if (!watched)
		return;
	/* Many programs open their devices as root, and then change to another user. */
	watched->changed |=
		process_read_status(dir, 0, &status) && status.uid != watched->update.uid;
	/* A process that the daemon knows stays watched even while it has no device. */
	watched->found = !watched->unannounced || watched->detector.count > 0;
	watched->detector.timeout = watch->timeout;
	watched->detector.all_count = watch->devices[0];
}

/*
 * Returns whether a device was removed. Another process may have inherited that open file, so the
 * caller scans again.
 */
static bool remove_not_found(struct watcher *watcher)
{
	bool removed = false;

	list_for_each_safe(struct watched, watched, &watcher->watched, link) {
		for (size_t i = watched->detector.count; i-- > 0;) {
			if (!watched->devices[i].found) {
				watched_remove_device(watcher, watched, i);
				removed = true;
			}
		}
		if (watched->found)
			continue;
		watched->update.released = true;
		if (!watched->unannounced)
			watched_send_update(watcher, watched);
		watched_destroy(watcher, watched);
	}
	return removed;
}

static bool scan_once(struct watcher *watcher)
{
	AUTO_CLOSEDIR DIR *processes = folder_open(AT_FDCWD, "/proc");

	list_for_each(struct watched, watched, &watcher->watched, link) {
		watched->found = false;
		for (size_t i = 0; i < watched->detector.count; i++)
			watched->devices[i].found = false;
	}
	for (pid_t pid; (pid = folder_next_number(processes)) >= 0;) {
		AUTO_CLOSE int dir = pid == watcher->daemon ? -1 : process_open(pid);
		const struct watcher_watch *watch = dir < 0 ? NULL : watcher_match(watcher, dir);

		if (watch)
			scan_process(watcher, watch, pid, dir);
	}
	return remove_not_found(watcher);
}

void watcher_scan(struct watcher *watcher)
{
	if (scan_once(watcher))
		scan_once(watcher);
}

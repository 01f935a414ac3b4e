/*
 * Follows the evdev queue of another process without reading from it. The process's descriptor is
 * duplicated with pidfd_getfd(), added to two epoll instances, and closed again.
 */
#include <fcntl.h>
#include <linux/major.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/inotify.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include "cleanup.h"
#include "proc/process.h"
#include "syscall-numbers.h"
#include "watcher-private.h"

/*
 * An evdev device is always writable. So with EPOLLOUT, epoll reports each input frame (the events
 * up to a SYN_REPORT) even if the program has already read that frame.
 */
#define QUEUE_EVENTS (EPOLLIN | EPOLLOUT)

/* Uses only readlink(), because stat() on a network file system could block. */
bool fd_is_input_device(int dir, int number)
{
	char path[PROC_PATH_SIZE];

	return file_read_link(dir, path, sizeof(path), "fd/%d", number) == 0 &&
	       strstr(path, "/input/event") && !strstr(path, " (deleted)");
}

int device_queue_borrow(const struct watcher *watcher, int pidfd, int number,
			struct device_queue *device)
{
	AUTO_CLOSE int file = (int)syscall(SYS_pidfd_getfd, pidfd, number, 0);
	struct watcher_device *about = &device->about;
	struct stat status;

	if (file < 0)
		return -errno;

	const int flags = fcntl(file, F_GETFL);
	if (fstat(file, &status) < 0 || !S_ISCHR(status.st_mode) ||
	    major(status.st_rdev) != INPUT_MAJOR || (flags & O_ACCMODE) == O_WRONLY ||
	    (flags & O_PATH))
		return -ENODEV;

	*device = (struct device_queue){
		.edges = -1, .level = -1, .watch = -1, .number = number, .rdev = status.st_rdev
	};
	file_read_link(AT_FDCWD, about->path, sizeof(about->path), "/proc/self/fd/%d", file);
	file_read(AT_FDCWD, about->name, sizeof(about->name), "/sys/dev/char/%u:%u/device/name",
		  major(device->rdev), minor(device->rdev));
	about->name[strcspn(about->name, "\n")] = '\0';
	return dup3(file, watcher->slot, O_CLOEXEC) < 0 ? -errno : 0;
}

void device_queue_clear_slot(const struct watcher *watcher)
{
	dup3(watcher->inotify, watcher->slot, O_CLOEXEC);
}

static int control(int epoll, int operation, int fd, uint32_t events)
{
	return epoll_ctl(epoll, operation, fd, &(struct epoll_event){ .events = events });
}

int device_queue_attach(const struct watcher *watcher, struct device_queue *device)
{
	AUTO_CLOSE int edges = epoll_create1(EPOLL_CLOEXEC);
	AUTO_CLOSE int level = epoll_create1(EPOLL_CLOEXEC);
	char path[PROC_PATH_SIZE];

	if (edges < 0 || level < 0 ||
	    control(edges, EPOLL_CTL_ADD, watcher->slot, QUEUE_EVENTS | EPOLLET) < 0 ||
	    control(level, EPOLL_CTL_ADD, watcher->slot, QUEUE_EVENTS) < 0 ||
	    control(watcher->epoll, EPOLL_CTL_ADD, edges, EPOLLIN) < 0)
		return -errno;
	device->edges = take_fd(&edges);
	device->level = take_fd(&level);
	/* Discard the event that EPOLL_CTL_ADD causes: it is not an input frame. */
	device_queue_take_arrival(device);

	/* Watch the node through the descriptor, as a container may have its own /dev/input. */
	snprintf(path, sizeof(path), "/proc/self/fd/%d", watcher->slot);
	device->watch = inotify_add_watch(watcher->inotify, path, IN_ACCESS);
	return 0;
}

bool device_queue_is_in_slot(const struct watcher *watcher, const struct device_queue *device)
{
	return control(device->level, EPOLL_CTL_MOD, watcher->slot, QUEUE_EVENTS) == 0;
}

void device_queue_detach(const struct watcher *watcher, struct device_queue *device)
{
	bool shared = false;

	list_for_each(const struct watched, watched, &watcher->watched, link)
		for (size_t i = 0; i < watched->detector.count; i++)
			shared |= &watched->devices[i] != device &&
				  watched->devices[i].watch == device->watch;
	if (!shared && device->watch >= 0)
		inotify_rm_watch(watcher->inotify, device->watch);
	close_fd(&device->edges);
	close_fd(&device->level);
}

bool device_queue_take_arrival(const struct device_queue *device)
{
	struct epoll_event event;

	return epoll_wait(device->edges, &event, 1, 0) > 0;
}

enum device_queue_status device_queue_get_status(const struct device_queue *device)
{
	struct epoll_event event;

	/* An unplugged or revoked device gives EPOLLHUP. A closed file gives no event. */
	if (epoll_wait(device->level, &event, 1, 0) <= 0 || (event.events & EPOLLHUP))
		return DEVICE_QUEUE_GONE;
	return event.events & EPOLLIN ? DEVICE_QUEUE_UNREAD : DEVICE_QUEUE_EMPTY;
}

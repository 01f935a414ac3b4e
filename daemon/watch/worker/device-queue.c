/* Follows the queue of another process's input device, and never reads it. */
#include <fcntl.h>
#include <linux/major.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/inotify.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>

#include "cleanup.h"
#include "proc/process.h"
#include "watcher-private.h"

/* A device can always be written to, so with EPOLLOUT even a frame that was read is an event. */
#define QUEUE_EVENTS (EPOLLIN | EPOLLOUT)

/* By the link alone: to stat a file could mean to wait for a server. */
bool tap_is_input(int dir, int number)
{
	char path[PROC_PATH_SIZE];

	return file_read_link(dir, path, sizeof(path), "fd/%d", number) == 0 &&
	       strstr(path, "/input/event") && !strstr(path, " (deleted)");
}

int tap_borrow(const struct watcher *watcher, int pidfd, int number, struct tap *tap)
{
	AUTO_CLOSE int file = (int)syscall(SYS_pidfd_getfd, pidfd, number, 0);
	struct watcher_device *about = &tap->about;
	struct stat status;

	if (file < 0)
		return -errno;

	const int flags = fcntl(file, F_GETFL);
	if (fstat(file, &status) < 0 || !S_ISCHR(status.st_mode) ||
	    major(status.st_rdev) != INPUT_MAJOR || (flags & O_ACCMODE) == O_WRONLY ||
	    (flags & O_PATH))
		return -ENODEV;

	*tap = (struct tap){
		.edges = -1, .level = -1, .watch = -1, .number = number, .device = status.st_rdev
	};
	file_read_link(AT_FDCWD, about->path, sizeof(about->path), "/proc/self/fd/%d", file);
	file_read(AT_FDCWD, about->name, sizeof(about->name), "/sys/dev/char/%u:%u/device/name",
		  major(tap->device), minor(tap->device));
	about->name[strcspn(about->name, "\n")] = '\0';
	return dup3(file, watcher->slot, O_CLOEXEC) < 0 ? -errno : 0;
}

void tap_return(const struct watcher *watcher)
{
	dup3(watcher->inotify, watcher->slot, O_CLOEXEC);
}

static int control(int epoll, int operation, int fd, uint32_t events)
{
	return epoll_ctl(epoll, operation, fd, &(struct epoll_event){ .events = events });
}

int tap_attach(const struct watcher *watcher, struct tap *tap)
{
	AUTO_CLOSE int edges = epoll_create1(EPOLL_CLOEXEC);
	AUTO_CLOSE int level = epoll_create1(EPOLL_CLOEXEC);
	char path[PROC_PATH_SIZE];

	if (edges < 0 || level < 0 ||
	    control(edges, EPOLL_CTL_ADD, watcher->slot, QUEUE_EVENTS | EPOLLET) < 0 ||
	    control(level, EPOLL_CTL_ADD, watcher->slot, QUEUE_EVENTS) < 0 ||
	    control(watcher->epoll, EPOLL_CTL_ADD, edges, EPOLLIN) < 0)
		return -errno;
	tap->edges = take_fd(&edges);
	tap->level = take_fd(&level);
	/* Its first event is for no frame. */
	tap_take_arrival(tap);

	/* By the descriptor, as a container may have a node of its own. */
	snprintf(path, sizeof(path), "/proc/self/fd/%d", watcher->slot);
	tap->watch = inotify_add_watch(watcher->inotify, path, IN_ACCESS);
	return 0;
}

bool tap_is_borrowed(const struct watcher *watcher, const struct tap *tap)
{
	return control(tap->level, EPOLL_CTL_MOD, watcher->slot, QUEUE_EVENTS) == 0;
}

void tap_detach(const struct watcher *watcher, struct tap *tap)
{
	bool shared = false;

	list_for_each(const struct watched, watched, &watcher->watched, link)
		for (size_t i = 0; i < watched->drain.count; i++)
			shared |= &watched->taps[i] != tap && watched->taps[i].watch == tap->watch;
	if (!shared && tap->watch >= 0)
		inotify_rm_watch(watcher->inotify, tap->watch);
	close_fd(&tap->edges);
	close_fd(&tap->level);
}

bool tap_take_arrival(const struct tap *tap)
{
	struct epoll_event event;

	return epoll_wait(tap->edges, &event, 1, 0) > 0;
}

enum tap_state tap_get_state(const struct tap *tap)
{
	struct epoll_event event;

	/* A device that is unplugged or revoked hangs up. */
	if (epoll_wait(tap->level, &event, 1, 0) <= 0 || (event.events & EPOLLHUP))
		return TAP_GONE;
	return event.events & EPOLLIN ? TAP_UNREAD : TAP_EMPTY;
}

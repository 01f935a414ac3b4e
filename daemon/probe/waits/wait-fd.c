/* Waits on descriptors: on one, and on a set. */
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <poll.h>
#include <string.h>
#include <sys/select.h>
#include <sys/stat.h>
#include <sys/xattr.h>

#include "cleanup.h"
#include "proc/unix-diag.h"
#include "thread-state.h"
#include "wait-peer.h"

enum {
	/* A thread that watches more than this is an event loop. */
	MAX_WATCHED = 32,
	/* Between tasks, a poll of nothing that is no longer than this is a loop's tick. */
	TICK_MSEC = 1000,
};

struct watched {
	struct pollfd fds[MAX_WATCHED];
	size_t count;
	bool too_many;
};

static enum wait_type classify_socket(const struct subject *subject, int fd)
{
	char path[PROC_PATH_SIZE], protocol[32] = "";

	snprintf(path, sizeof(path), "/proc/%d/fd/%d", (int)subject->dir_tid, fd);
	if (getxattr(path, "system.sockprotoname", protocol, sizeof(protocol) - 1) < 0)
		return WAIT_NONE;
	if (strncmp(protocol, "UNIX", 4) == 0)
		return WAIT_UNIX_SOCKET;
	return strcmp(protocol, "NETLINK") == 0 ? WAIT_EVENTS : WAIT_NETWORK;
}

static enum wait_type classify_anonymous(const char *name)
{
	return strstr(name, "timerfd")                               ? WAIT_TIMER
	       : strstr(name, "signalfd")                            ? WAIT_SIGNAL
	       : strstr(name, "eventfd")                             ? WAIT_SEMAPHORE
	       : strstr(name, "pidfd")                               ? WAIT_CHILD
	       : strstr(name, "sync_file") || strstr(name, "dmabuf") ? WAIT_DEVICE
								     : WAIT_EVENTS;
}

void wait_describe_fd(const struct subject *subject, int fd, struct wait *wait)
{
	char path[PROC_PATH_SIZE];
	struct statx status;

	wait->fd = fd;
	snprintf(path, sizeof(path), "fd/%d", fd);
	if (file_read_link(subject->dir, wait->object, sizeof(wait->object), "%s", path) < 0)
		return;
	if (strncmp(wait->object, "anon_inode:", 11) == 0) {
		wait->type = classify_anonymous(wait->object);
		return;
	}
	/* The file system may be the very one that hangs, so take what the kernel has at hand. */
	wait->type = WAIT_FILE;
	if (statx(subject->dir, path, AT_STATX_DONT_SYNC, STATX_TYPE | STATX_INO, &status) < 0)
		return;
	wait->key = status.stx_ino;
	if (S_ISSOCK(status.stx_mode))
		wait->type = classify_socket(subject, fd);
	else if (S_ISFIFO(status.stx_mode))
		wait->type = WAIT_PIPE;
	else if (S_ISCHR(status.stx_mode) || S_ISBLK(status.stx_mode))
		wait->type = WAIT_DEVICE;
}

static void watch(struct watched *watched, int fd, bool reading)
{
	for (size_t i = 0; i < watched->count; i++)
		if (watched->fds[i].fd == fd)
			return;
	if (watched->count == MAX_WATCHED)
		watched->too_many = true;
	else if (fd >= 0)
		watched->fds[watched->count++] =
			(struct pollfd){ .fd = fd, .events = reading ? POLLIN : POLLOUT };
}

static void read_poll_set(const struct subject *subject, const uint64_t *arguments,
			  struct watched *watched)
{
	struct pollfd fds[MAX_WATCHED + 1];
	const size_t wanted = MIN((uint32_t)arguments[1], ARRAY_LENGTH(fds));
	const size_t count =
		subject_read(subject, arguments[0], fds, wanted * sizeof(fds[0])) / sizeof(fds[0]);

	for (size_t i = 0; i < count; i++)
		watch(watched, fds[i].fd, (fds[i].events & (POLLIN | POLLOUT)) != POLLOUT);
}

static void read_select_sets(const struct subject *subject, const uint64_t *arguments,
			     struct watched *watched)
{
	for (int which = 1; which <= 2; which++) {
		fd_set set;

		FD_ZERO(&set);
		if (arguments[which])
			subject_read(subject, arguments[which], &set, sizeof(set));
		for (int fd = 0; fd < MIN((int)arguments[0], FD_SETSIZE); fd++)
			if (FD_ISSET(fd, &set))
				watch(watched, fd, which == 1);
	}
}

static void read_epoll_set(const struct subject *subject, int epoll, struct watched *watched)
{
	char text[128 * (MAX_WATCHED + 2)];
	uint32_t events;
	int fd;

	file_read(subject->dir, text, sizeof(text), "fdinfo/%d", epoll);
	for (const char *line = text; line; line = procfs_next_line(line))
		if (procfs_parse_epoll_item(line, &fd, &events))
			watch(watched, fd, (events & (POLLIN | POLLOUT)) != POLLOUT);
}

/* A pipe or socket pair whose both ends a process holds is how its loop wakes itself. */
static bool is_own_channel(const struct subject *subject, const struct wait *channel)
{
	char other_end[sizeof(channel->object)], object[sizeof(channel->object)];

	if (channel->type == WAIT_PIPE)
		memcpy(other_end, channel->object, sizeof(other_end));
	else if (channel->type == WAIT_UNIX_SOCKET)
		snprintf(other_end, sizeof(other_end), "socket:[%" PRId64 "]",
			 unix_diag_get_peer(channel->key));
	else
		return false;

	AUTO_CLOSEDIR DIR *fds = folder_open(subject->dir, "fd");
	for (int fd; (fd = folder_next_number(fds)) >= 0;)
		if (fd != channel->fd &&
		    file_read_link(subject->dir, object, sizeof(object), "fd/%d", fd) == 0 &&
		    strcmp(object, other_end) == 0)
			return true;
	return false;
}

static bool leads_outside(const struct subject *subject, const struct wait *wait, bool may_be_own)
{
	const enum activity activity = wait_kinds[wait->type].activity;

	return (activity == ACTIVITY_IPC || activity == ACTIVITY_IO) &&
	       !(may_be_own && is_own_channel(subject, wait));
}

static bool is_tick(const struct subject *subject, const struct look *look)
{
	const struct call *call = look->call;
	long seconds = 0; /* leads a timeval as it does a timespec */

	if (call->timeout_msec)
		return (int32_t)look->syscall.arguments[call->timeout_msec] <= TICK_MSEC;
	subject_read(subject, look->syscall.arguments[call->timeout_pointer], &seconds,
		     sizeof(seconds));
	return seconds <= TICK_MSEC / 1000;
}

/* Set to go off once: a timer that repeats paces a loop. */
static bool is_single_timer(const struct subject *subject, int fd)
{
	char info[512];

	file_read(subject->dir, info, sizeof(info), "fdinfo/%d", fd);
	return strstr(info, "it_interval: (0, 0)") && !strstr(info, "it_value: (0, 0)");
}

static bool is_sleep(const struct subject *subject, const struct look *look, struct loop_hint hint,
		     const struct watched *watched)
{
	if (look->call->class == CALL_EPOLL)
		return false;
	if (watched->count > 0)
		return watched->count == 1 && hint.in_task &&
		       is_single_timer(subject, watched->fds[0].fd);
	return !call_is_endless(look->call, &look->syscall) &&
	       (hint.in_task || !is_tick(subject, look) ||
		(!hint.between_tasks && !look->call->timeout_msec));
}

/* A library gives its reply longer than a tick, and does not take it from standard input. */
static bool awaits_reply(const struct subject *subject, const struct look *look, int fd)
{
	return fd != STDIN_FILENO &&
	       (call_is_endless(look->call, &look->syscall) || !is_tick(subject, look));
}

/*
 * A poll is an idle loop, unless all that it watches outside the process is one peer, the network
 * or a child with its pipes: that is how a library waits for a reply.
 */
void wait_describe_poll(const struct subject *subject, const struct look *look,
			struct loop_hint hint, struct wait *wait)
{
	const uint64_t *arguments = look->syscall.arguments;
	struct watched watched = { 0 };
	struct wait each[MAX_WATCHED], peer = { 0 };
	size_t peers = 0, network = 0, pipes = 0;

	if (look->call->class == CALL_POLL)
		read_poll_set(subject, arguments, &watched);
	else if (look->call->class == CALL_SELECT)
		read_select_sets(subject, arguments, &watched);
	else
		read_epoll_set(subject, (int)arguments[0], &watched);

	wait->type = is_sleep(subject, look, hint, &watched) ? WAIT_TIMER : WAIT_EVENTS;
	wait->polled = true;
	wait->for_anrd = look->call->class == CALL_EPOLL && (int)arguments[0] == hint.client_fd;
	for (size_t i = 0; i < watched.count; i++)
		wait->for_anrd |= watched.fds[i].fd == hint.client_fd;
	if (watched.too_many || wait->for_anrd)
		return;
	for (size_t i = 0; i < watched.count; i++) {
		each[i] = (struct wait){ .polled = true,
					 .writing = watched.fds[i].events == POLLOUT };
		wait_describe_fd(subject, watched.fds[i].fd, &each[i]);
		network += each[i].type == WAIT_NETWORK;
	}
	/* Otherwise a second end may be a child's, which the app has failed to close. */
	const bool wakes_itself = hint.between_tasks || (hint.in_task && network > 0);
	for (size_t i = 0; i < watched.count; i++) {
		if (!leads_outside(subject, &each[i], wakes_itself))
			continue;
		peers++;
		pipes += each[i].type == WAIT_PIPE || each[i].type == WAIT_CHILD;
		peer = each[i];
	}
	if (hint.between_tasks
		    ? peers == 1 && watched.count == 1 && awaits_reply(subject, look, peer.fd)
		    : peers == 1 || (peers > 1 && (peers == network || peers == pipes)))
		*wait = peer;
}

/* Describes a wait on one descriptor, and a wait in poll(), select() or epoll_wait(). */
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <poll.h>
#include <string.h>
#include <sys/select.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/xattr.h>
/* musl declares struct statx only from 1.2.5 on. */
#ifndef STATX_TYPE
#include <linux/stat.h>
#endif

#include "cleanup.h"
#include "proc/unix-diag.h"
#include "thread-state.h"
#include "wait-peer.h"

enum {
	/* A thread that polls more descriptors than this is taken to be an idle event loop. */
	MAX_POLLED = 32,
	/*
	 * A poll with a timeout of up to this is taken to be the periodic wake-up of an event loop.
	 */
	SHORT_TIMEOUT_MSEC = 1000,
};

struct poll_set {
	struct pollfd fds[MAX_POLLED];
	size_t count;
	bool too_many;
};

static enum wait_type classify_socket(const struct target *target, int fd)
{
	char path[PROC_PATH_SIZE], protocol[32] = "";

	snprintf(path, sizeof(path), "/proc/%d/fd/%d", (int)target->dir_tid, fd);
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

void wait_describe_fd(const struct target *target, int fd, struct wait *wait)
{
	char path[PROC_PATH_SIZE];
	struct statx status;

	wait->fd = fd;
	snprintf(path, sizeof(path), "fd/%d", fd);
	if (file_read_link(target->dir, wait->object, sizeof(wait->object), "%s", path) < 0)
		return;
	if (strncmp(wait->object, "anon_inode:", 11) == 0) {
		wait->type = classify_anonymous(wait->object);
		return;
	}
	/* This file system may be the one that hangs. AT_STATX_DONT_SYNC uses cached data only. */
	wait->type = WAIT_FILE;
	if (syscall(SYS_statx, target->dir, path, AT_STATX_DONT_SYNC, STATX_TYPE | STATX_INO,
		    &status) < 0)
		return;
	wait->key = status.stx_ino;
	if (S_ISSOCK(status.stx_mode))
		wait->type = classify_socket(target, fd);
	else if (S_ISFIFO(status.stx_mode))
		wait->type = WAIT_PIPE;
	else if (S_ISCHR(status.stx_mode) || S_ISBLK(status.stx_mode))
		wait->type = WAIT_DEVICE;
}

static void add_to_set(struct poll_set *polled, int fd, bool reading)
{
	for (size_t i = 0; i < polled->count; i++)
		if (polled->fds[i].fd == fd)
			return;
	if (polled->count == MAX_POLLED)
		polled->too_many = true;
	else if (fd >= 0)
		polled->fds[polled->count++] =
			(struct pollfd){ .fd = fd, .events = reading ? POLLIN : POLLOUT };
}

static void read_poll_set(const struct target *target, const uint64_t *arguments,
			  struct poll_set *polled)
{
	struct pollfd fds[MAX_POLLED + 1];
	const size_t wanted = MIN((uint32_t)arguments[1], ARRAY_LENGTH(fds));
	const size_t count =
		target_read(target, arguments[0], fds, wanted * sizeof(fds[0])) / sizeof(fds[0]);

	for (size_t i = 0; i < count; i++)
		add_to_set(polled, fds[i].fd, (fds[i].events & (POLLIN | POLLOUT)) != POLLOUT);
}

static void read_select_sets(const struct target *target, const uint64_t *arguments,
			     struct poll_set *polled)
{
	for (int which = 1; which <= 2; which++) {
		fd_set set;

		FD_ZERO(&set);
		if (arguments[which])
			target_read(target, arguments[which], &set, sizeof(set));
		for (int fd = 0; fd < MIN((int)arguments[0], FD_SETSIZE); fd++)
			if (FD_ISSET(fd, &set))
				add_to_set(polled, fd, which == 1);
	}
}

static void read_epoll_set(const struct target *target, int epoll, struct poll_set *polled)
{
	char text[128 * (MAX_POLLED + 2)];
	uint32_t events;
	int fd;

	file_read(target->dir, text, sizeof(text), "fdinfo/%d", epoll);
	for (const char *line = text; line; line = procfs_next_line(line))
		if (procfs_parse_epoll_item(line, &fd, &events))
			add_to_set(polled, fd, (events & (POLLIN | POLLOUT)) != POLLOUT);
}

/*
 * Whether the process has both ends of the pipe or socket pair. An event loop uses such a channel
 * to wake itself.
 */
static bool is_own_channel(const struct target *target, const struct wait *channel)
{
	char other_end[sizeof(channel->object)], object[sizeof(channel->object)];

	if (channel->type == WAIT_PIPE)
		memcpy(other_end, channel->object, sizeof(other_end));
	else if (channel->type == WAIT_UNIX_SOCKET)
		snprintf(other_end, sizeof(other_end), "socket:[%" PRId64 "]",
			 unix_diag_get_peer(channel->key));
	else
		return false;

	AUTO_CLOSEDIR DIR *fds = folder_open(target->dir, "fd");
	for (int fd; (fd = folder_next_number(fds)) >= 0;)
		if (fd != channel->fd &&
		    file_read_link(target->dir, object, sizeof(object), "fd/%d", fd) == 0 &&
		    strcmp(object, other_end) == 0)
			return true;
	return false;
}

static bool leads_outside(const struct target *target, const struct wait *wait, bool may_be_own)
{
	const enum activity activity = wait_kinds[wait->type].activity;

	return (activity == ACTIVITY_IPC || activity == ACTIVITY_IO) &&
	       !(may_be_own && is_own_channel(target, wait));
}

/*
 * Whether the timeout is at most 1 s. Of a timespec or a timeval only tv_sec is read, so there up
 * to 1.999 s passes too.
 */
static bool has_short_timeout(const struct target *target, const struct thread_state *state)
{
	const struct syscall_info *call = state->call;
	/* The first member of both structs. Of a 64-bit time_t on 32 bits, it is the low half. */
	long seconds = 0;

	if (call->timeout_msec)
		return (int32_t)state->syscall.arguments[call->timeout_msec] <= SHORT_TIMEOUT_MSEC;
	target_read(target, state->syscall.arguments[call->timeout_pointer], &seconds,
		    target_word_size(target));
	return seconds <= SHORT_TIMEOUT_MSEC / 1000;
}

/* Whether fd is an armed timerfd without an interval. A repeating timer belongs to a loop. */
static bool is_one_shot_timer(const struct target *target, int fd)
{
	char info[512];

	file_read(target->dir, info, sizeof(info), "fdinfo/%d", fd);
	return strstr(info, "it_interval: (0, 0)") && !strstr(info, "it_value: (0, 0)");
}

/*
 * Whether poll() or select() is used as a sleep. That is so inside a task if it polls only a
 * one-shot timerfd. It is also so with a timeout and no descriptors: inside a task, or if the
 * timeout is long, or if there is no task log and the call takes a timespec or timeval.
 */
static bool is_sleep(const struct target *target, const struct thread_state *state,
		     struct loop_hint hint, const struct poll_set *polled)
{
	if (state->call->class == SYSCALL_EPOLL)
		return false;
	if (polled->count > 0)
		return polled->count == 1 && hint.in_task &&
		       is_one_shot_timer(target, polled->fds[0].fd);
	return !syscall_is_endless(state->call, &state->syscall) &&
	       (hint.in_task || !has_short_timeout(target, state) ||
		(!hint.between_tasks && !state->call->timeout_msec));
}

/* A wait for a reply has a long timeout or none, and is not on standard input. */
static bool awaits_reply(const struct target *target, const struct thread_state *state, int fd)
{
	return fd != STDIN_FILENO && (syscall_is_endless(state->call, &state->syscall) ||
				      !has_short_timeout(target, state));
}

/*
 * A poll is taken to be an idle event loop, unless it looks like a library that waits for a reply.
 * Inside a task, or without a task log, that is when the descriptors that lead out of the process
 * are: exactly one, or all network sockets, or all pipes and pidfds (a child process). Between
 * tasks, the poll must have a single descriptor and pass awaits_reply().
 */
void wait_describe_poll(const struct target *target, const struct thread_state *state,
			struct loop_hint hint, struct wait *wait)
{
	const uint64_t *arguments = state->syscall.arguments;
	struct poll_set polled = { 0 };
	struct wait each[MAX_POLLED], peer = { 0 };
	size_t peers = 0, network = 0, pipes = 0;

	/* arm64 has no system call for pause(), so the C library polls nothing for ever. */
	if (state->call->class == SYSCALL_POLL && (uint32_t)arguments[1] == 0 &&
	    syscall_is_endless(state->call, &state->syscall)) {
		wait->type = WAIT_SIGNAL;
		return;
	}
	if (state->call->class == SYSCALL_POLL)
		read_poll_set(target, arguments, &polled);
	else if (state->call->class == SYSCALL_SELECT)
		read_select_sets(target, arguments, &polled);
	else
		read_epoll_set(target, (int)arguments[0], &polled);

	wait->type = is_sleep(target, state, hint, &polled) ? WAIT_TIMER : WAIT_EVENTS;
	wait->polled = true;
	wait->for_anrd = state->call->class == SYSCALL_EPOLL && (int)arguments[0] == hint.client_fd;
	for (size_t i = 0; i < polled.count; i++)
		wait->for_anrd |= polled.fds[i].fd == hint.client_fd;
	if (polled.too_many || wait->for_anrd)
		return;
	for (size_t i = 0; i < polled.count; i++) {
		each[i] =
			(struct wait){ .polled = true, .writing = polled.fds[i].events == POLLOUT };
		wait_describe_fd(target, polled.fds[i].fd, &each[i]);
		network += each[i].type == WAIT_NETWORK;
	}
	/*
	 * Only in these cases is a channel with both ends in the process taken for the loop's own.
	 * In other cases the second end may be meant for a child, and the app did not close it.
	 */
	const bool wakes_itself = hint.between_tasks || (hint.in_task && network > 0);
	for (size_t i = 0; i < polled.count; i++) {
		if (!leads_outside(target, &each[i], wakes_itself))
			continue;
		peers++;
		pipes += each[i].type == WAIT_PIPE || each[i].type == WAIT_CHILD;
		peer = each[i];
	}
	if (hint.between_tasks
		    ? peers == 1 && polled.count == 1 && awaits_reply(target, state, peer.fd)
		    : peers == 1 || (peers > 1 && (peers == network || peers == pipes)))
		*wait = peer;
}

/*
 * A file descriptor in the reader thread's epoll, with its callback. Do not free a source in a
 * callback: the array that epoll_wait() returned may still point to it.
 */
#pragma once

#include <errno.h>
#include <sys/epoll.h>

#include "cleanup.h"

struct reader_source {
	void (*ready)(struct reader_source *source);
};

static inline int reader_source_add(int epoll_fd, int fd, uint32_t events,
				    struct reader_source *source)
{
	struct epoll_event event = { .events = events, .data.ptr = source };

	return epoll_ctl(epoll_fd, EPOLL_CTL_ADD, fd, &event) < 0 ? -errno : 0;
}

/*
 * Makes epoll report an edge-triggered fd again, after the other ready fds, if it still has data.
 */
static inline void reader_source_rearm(int epoll_fd, int fd, uint32_t events,
				       struct reader_source *source)
{
	epoll_ctl(epoll_fd, EPOLL_CTL_MOD, fd,
		  &(struct epoll_event){ .events = events, .data.ptr = source });
}

/*
 * Removes *fd from epoll and closes it. close() alone would leave it in the epoll set while a
 * duplicate or another process has the same open file.
 */
static inline void reader_source_close(int epoll_fd, int *fd)
{
	if (*fd >= 0)
		epoll_ctl(epoll_fd, EPOLL_CTL_DEL, *fd, NULL);
	close_fd(fd);
}

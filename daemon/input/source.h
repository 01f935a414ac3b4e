/* A descriptor in the reader's epoll. Its owner must outlive the round of events that names it. */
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

/* An edge-triggered source that is still ready is reported again, after the others. */
static inline void reader_source_rearm(int epoll_fd, int fd, uint32_t events,
				       struct reader_source *source)
{
	epoll_ctl(epoll_fd, EPOLL_CTL_MOD, fd,
		  &(struct epoll_event){ .events = events, .data.ptr = source });
}

/* Closing alone would leave it in the epoll while another process or a duplicate holds the file. */
static inline void reader_source_close(int epoll_fd, int *fd)
{
	if (*fd >= 0)
		epoll_ctl(epoll_fd, EPOLL_CTL_DEL, *fd, NULL);
	close_fd(fd);
}

/* Wraps epoll and a timerfd, and measures the time in which the daemon could not run. */
#include "loop.h"

#include <sys/timerfd.h>

#include "cleanup.h"
#include "clock.h"
#include "macros.h"

/* If the loop wakes this much too late, the daemon was stopped, frozen or kept off the CPU. */
#define LOST_AFTER (250 * MSEC)

static void on_timer(struct loop_source *source UNUSED, uint32_t events UNUSED)
{
	/* The timerfd is edge-triggered, so it need not be read. It only has to wake the loop. */
}

int loop_init(struct loop *loop)
{
	*loop = (struct loop){ .timer.fd = -1, .armed_for = NEVER, .now = clock_now() };
	loop->epoll_fd = epoll_create1(EPOLL_CLOEXEC);
	if (loop->epoll_fd < 0)
		return -errno;
	loop->timer.fd = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK);
	if (loop->timer.fd < 0)
		return -errno;
	return loop_add(loop, &loop->timer, loop->timer.fd, EPOLLIN | EPOLLET, on_timer);
}

void loop_finish(struct loop *loop)
{
	close_fd(&loop->timer.fd);
	close_fd(&loop->epoll_fd);
}

int loop_add(struct loop *loop, struct loop_source *source, int fd, uint32_t events,
	     loop_handler *handler)
{
	struct epoll_event event = { .events = events, .data.ptr = source };

	if (epoll_ctl(loop->epoll_fd, EPOLL_CTL_ADD, fd, &event) < 0)
		return -errno;
	*source = (struct loop_source){ .handler = handler, .fd = fd, .events = events };
	return 0;
}

void loop_watch(struct loop *loop, struct loop_source *source, uint32_t events)
{
	struct epoll_event event = { .events = events, .data.ptr = source };

	if (source->handler && events != source->events &&
	    epoll_ctl(loop->epoll_fd, EPOLL_CTL_MOD, source->fd, &event) == 0)
		source->events = events;
}

void loop_remove(struct loop *loop, struct loop_source *source)
{
	if (!source->handler)
		return;
	epoll_ctl(loop->epoll_fd, EPOLL_CTL_DEL, source->fd, NULL);
	source->handler = NULL;
	for (int i = 0; i < loop->ready_count; i++)
		if (loop->ready[i].data.ptr == source)
			loop->ready[i].data.ptr = NULL;
}

int loop_wait(struct loop *loop, uint64_t deadline)
{
	const bool due = deadline <= loop->now;

	/*
	 * The timer is set again only for an earlier deadline. Waking once too early costs less
	 * than a timerfd_settime() for each event.
	 */
	if (!due && deadline < loop->armed_for) {
		const struct itimerspec when = { .it_value = clock_timespec(deadline) };

		if (timerfd_settime(loop->timer.fd, TFD_TIMER_ABSTIME, &when, NULL) < 0)
			return -errno;
		loop->armed_for = deadline;
	}

	const int count =
		epoll_wait(loop->epoll_fd, loop->ready, ARRAY_LENGTH(loop->ready), due ? 0 : -1);
	if (count < 0 && errno != EINTR)
		return -errno;
	loop->ready_count = MAX(count, 0);

	const uint64_t expected = due ? loop->now : loop->armed_for;
	loop->now = clock_now();
	loop->lost = nsec_since(expected, loop->now);
	if (loop->lost < LOST_AFTER)
		loop->lost = 0;
	if (loop->now >= loop->armed_for)
		loop->armed_for = NEVER;
	return 0;
}

void loop_dispatch(struct loop *loop)
{
	loop->turn++;
	for (int i = 0; i < loop->ready_count; i++) {
		struct loop_source *source = loop->ready[i].data.ptr;

		if (source)
			source->handler(source, loop->ready[i].events);
	}
	loop->ready_count = 0;
}

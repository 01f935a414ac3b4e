/* The dispatcher thread's epoll, with one timer. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/epoll.h>

struct loop_source;
typedef void loop_handler(struct loop_source *source, uint32_t events);

/* One descriptor in the loop. Embed it in the struct that owns it. Zeroed, it is in no loop. */
struct loop_source {
	loop_handler *handler;
	int fd;
	uint32_t events;
};

struct loop {
	int epoll_fd;
	struct loop_source timer;
	uint64_t armed_for;

	uint64_t turn; /* the number of turns so far */
	uint64_t now;  /* when this turn began */
	uint64_t lost; /* how late this turn began, if that is 250 ms or more; else 0 */
	struct epoll_event ready[32];
	int ready_count;
};

int loop_init(struct loop *loop);
void loop_finish(struct loop *loop);

/* The descriptor stays the caller's. */
int loop_add(struct loop *loop, struct loop_source *source, int fd, uint32_t events,
	     loop_handler *handler);
void loop_watch(struct loop *loop, struct loop_source *source, uint32_t events);
/* The source's handler is not called again, not even in this turn. The source may be in no loop. */
void loop_remove(struct loop *loop, struct loop_source *source);

/* Sleeps until a source is ready or the deadline has come. It may return earlier. */
int loop_wait(struct loop *loop, uint64_t deadline);
void loop_dispatch(struct loop *loop);

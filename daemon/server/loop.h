/* The dispatcher thread's epoll, with one timer. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/epoll.h>

struct loop_source;
typedef void loop_handler(struct loop_source *source, uint32_t events);

/* Lives inside what it belongs to. Zeroed, it is in no loop. */
struct loop_source {
	loop_handler *handler;
	int fd;
	uint32_t events;
};

struct loop {
	int epoll_fd;
	struct loop_source timer;
	uint64_t armed_for;

	uint64_t turn; /* counts them */
	uint64_t now;  /* when this turn began */
	uint64_t lost; /* how long before that the thread could not run, if it was long */
	struct epoll_event ready[32];
	int ready_count;
};

int loop_init(struct loop *loop);
void loop_finish(struct loop *loop);

/* The descriptor stays the caller's. */
int loop_add(struct loop *loop, struct loop_source *source, int fd, uint32_t events,
	     loop_handler *handler);
void loop_watch(struct loop *loop, struct loop_source *source, uint32_t events);
/* Its handler is not called again, not even in this turn. Safe on a source that is in no loop. */
void loop_remove(struct loop *loop, struct loop_source *source);

/* Sleeps until a source is ready or the deadline has come; it may return earlier. */
int loop_wait(struct loop *loop, uint64_t deadline);
void loop_dispatch(struct loop *loop);

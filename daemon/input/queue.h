/*
 * The inbound queue: a ring buffer of events. It has one producer, the reader thread, and one
 * consumer, the dispatcher thread.
 */
#pragma once

#include <pthread.h>
#include <stdatomic.h>
#include <stddef.h>

#include "event.h"

#define QUEUE_CAPACITY 256

struct queue {
	int fd;           /* an eventfd, written by each flush that has new events */
	uint32_t written; /* the producer's next index; queue_flush() copies it to `tail` */
	atomic_uint head; /* the consumer's next index; all indices wrap at 2^32 */
	atomic_uint tail;
	atomic_bool waiting, closed;
	pthread_mutex_t lock; /* only for waiting on a full queue, and for waking */
	pthread_cond_t room;
	struct event events[QUEUE_CAPACITY];
};

/* The queue must be zeroed. Call queue_finish() even after a failure. */
int queue_init(struct queue *queue);
void queue_finish(struct queue *queue);

/*
 * For the producer. queue_push() blocks while the queue is full. The consumer sees the pushed
 * events only after queue_flush().
 */
void queue_push(struct queue *queue, const struct event *event);
void queue_flush(struct queue *queue);

size_t queue_read(struct queue *queue, struct event *events, size_t capacity);
size_t queue_length(const struct queue *queue);
/*
 * Makes queue_push() drop an event instead of blocking if the queue is full, and wakes a blocked
 * producer. Call it when the consumer stops.
 */
void queue_close(struct queue *queue);

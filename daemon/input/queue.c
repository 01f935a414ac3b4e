/* The inbound queue's ring buffer. It uses atomic indices, and a lock only when it is full. */
#include "queue.h"

#include <sys/eventfd.h>

#include "cleanup.h"
#include "macros.h"

_Static_assert((QUEUE_CAPACITY & (QUEUE_CAPACITY - 1)) == 0, "the indices wrap at a power of two");

int queue_init(struct queue *queue)
{
	pthread_mutex_init(&queue->lock, NULL);
	pthread_cond_init(&queue->room, NULL);
	queue->fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	return queue->fd < 0 ? -errno : 0;
}

void queue_finish(struct queue *queue)
{
	close_fd(&queue->fd);
	pthread_cond_destroy(&queue->room);
	pthread_mutex_destroy(&queue->lock);
}

static bool is_full(const struct queue *queue)
{
	return queue->written - atomic_load(&queue->head) == QUEUE_CAPACITY;
}

/*
 * Returns false if the queue was closed while full. No wake-up can be missed: the producer stores
 * queue->waiting before it loads queue->head, and the consumer stores queue->head before it loads
 * queue->waiting.
 */
static bool wait_for_room(struct queue *queue)
{
	queue_flush(queue);
	pthread_mutex_lock(&queue->lock);
	atomic_store(&queue->waiting, true);
	while (is_full(queue) && !atomic_load(&queue->closed))
		pthread_cond_wait(&queue->room, &queue->lock);
	atomic_store(&queue->waiting, false);
	pthread_mutex_unlock(&queue->lock);
	return !is_full(queue);
}

static void wake_writer(struct queue *queue)
{
	pthread_mutex_lock(&queue->lock);
	pthread_cond_signal(&queue->room);
	pthread_mutex_unlock(&queue->lock);
}

void queue_push(struct queue *queue, const struct event *event)
{
	if (is_full(queue) && !wait_for_room(queue))
		return;
	queue->events[queue->written++ % QUEUE_CAPACITY] = *event;
}

void queue_flush(struct queue *queue)
{
	if (atomic_load_explicit(&queue->tail, memory_order_relaxed) == queue->written)
		return;
	atomic_store_explicit(&queue->tail, queue->written, memory_order_release);
	eventfd_write(queue->fd, 1);
}

size_t queue_read(struct queue *queue, struct event *events, size_t capacity)
{
	const uint32_t head = atomic_load_explicit(&queue->head, memory_order_relaxed);
	const size_t length = queue_length(queue);
	const uint32_t count = (uint32_t)MIN(length, capacity);

	if (count == 0)
		return 0;
	for (uint32_t i = 0; i < count; i++)
		events[i] = queue->events[(head + i) % QUEUE_CAPACITY];
	atomic_store(&queue->head, head + count);
	if (atomic_load(&queue->waiting))
		wake_writer(queue);
	return count;
}

size_t queue_length(const struct queue *queue)
{
	return atomic_load_explicit(&queue->tail, memory_order_acquire) -
	       atomic_load_explicit(&queue->head, memory_order_relaxed);
}

void queue_close(struct queue *queue)
{
	atomic_store(&queue->closed, true);
	wake_writer(queue);
}

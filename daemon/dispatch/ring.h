/* A ring buffer of events. Only ring_reserve() allocates, so ring_push() cannot fail. */
#pragma once

#include <stddef.h>

#include "event.h"

struct entry {
	struct event event;
	uint64_t order;      /* the event's number, from dispatcher.order */
	uint64_t since;      /* when it entered this queue, in real time */
	uint64_t timed_from; /* in a wait queue: `since` on the app's clock */
	/* The press that this event belongs to, or 0. Each window numbers its presses from 1. */
	uint64_t press_id;
	uint32_t serial; /* in a wait queue: the number by which the app finishes the event */
};

/* A zeroed struct is an empty ring. */
struct ring {
	struct entry *entries;
	size_t capacity; /* a power of two */
	size_t head, length;
};

static inline struct entry *ring_at(const struct ring *ring, size_t index)
{
	return &ring->entries[(ring->head + index) & (ring->capacity - 1)];
}

static inline struct entry *ring_first(const struct ring *ring)
{
	return ring->length > 0 ? ring_at(ring, 0) : NULL;
}

/* Appends an entry for the caller to fill in. ring_reserve() must have made room for it. */
static inline struct entry *ring_push(struct ring *ring)
{
	return ring_at(ring, ring->length++);
}

/* Makes the capacity at least count entries. Returns false if there is no memory. */
bool ring_reserve(struct ring *ring, size_t count);
void ring_remove(struct ring *ring, size_t index);
void ring_finish(struct ring *ring);

/* A queue of events that grows on request only, so that adding to it cannot fail. */
#pragma once

#include <stddef.h>

#include "event.h"

struct entry {
	struct event event;
	uint64_t order;      /* of arrival at the dispatcher */
	uint64_t since;      /* when it came into this queue */
	uint64_t timed_from; /* the same, on its app's clock */
	uint64_t press_id; /* the press that it belongs to, numbered for each window; 0 for none */
	uint32_t serial;   /* on the channel */
};

/* Zeroed is empty. */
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

/* Room must have been reserved. */
static inline struct entry *ring_push(struct ring *ring)
{
	return ring_at(ring, ring->length++);
}

/* Makes room for this many entries in all. */
bool ring_reserve(struct ring *ring, size_t count);
void ring_remove(struct ring *ring, size_t index);
void ring_finish(struct ring *ring);

/* The ring functions that are not inline: growing, removing an entry and freeing. */
#include "ring.h"

#include <stdlib.h>

bool ring_reserve(struct ring *ring, size_t count)
{
	if (count <= ring->capacity)
		return true;

	size_t capacity = ring->capacity ? ring->capacity : 2;
	while (capacity < count)
		capacity *= 2;

	struct entry *entries = malloc(capacity * sizeof(*entries));
	if (!entries)
		return false;
	for (size_t i = 0; i < ring->length; i++)
		entries[i] = *ring_at(ring, i);
	free(ring->entries);
	*ring = (struct ring){ .entries = entries, .capacity = capacity, .length = ring->length };
	return true;
}

void ring_remove(struct ring *ring, size_t index)
{
	for (; index > 0; index--)
		*ring_at(ring, index) = *ring_at(ring, index - 1);
	ring->head++;
	ring->length--;
}

void ring_finish(struct ring *ring)
{
	free(ring->entries);
	*ring = (struct ring){ 0 };
}

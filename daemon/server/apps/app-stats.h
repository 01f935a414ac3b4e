/* What is counted for each app, across its restarts. */
#pragma once

#include <sys/types.h>

#include "episode.h"
#include "list.h"
#include "window-state.h"

enum {
	TALLY_BUCKETS = 12,
	/* Of apps that are gone, this many are remembered. */
	TALLY_MAX_UNUSED = 128,
};

/* The upper bounds of the response times. */
extern const uint64_t tally_bounds[TALLY_BUCKETS];

struct tally {
	struct list link;
	char name[NAME_SIZE];
	uid_t uid;
	uint32_t users;

	struct episode_kills recent_kills;
	uint64_t anrs, kills, slow, dropped;
	uint64_t responses[TALLY_BUCKETS + 1]; /* the last is for what is over every bound */
	uint64_t response_sum;
};

/* NULL without memory. */
struct tally *tally_acquire(struct list *tallies, const char *name, uid_t uid);
/* Takes NULL. */
void tally_release(struct list *tallies, struct tally *tally);
void tally_free_all(struct list *tallies);

static inline void tally_add_response(struct tally *tally, uint64_t duration)
{
	size_t bucket = 0;

	while (bucket < TALLY_BUCKETS && duration > tally_bounds[bucket])
		bucket++;
	tally->responses[bucket]++;
	tally->response_sum += duration;
}

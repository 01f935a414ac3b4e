/*
 * The counters of each app, for the metrics and for the growing delay between repeated kills. They
 * are kept when the app restarts.
 */
#pragma once

#include <sys/types.h>

#include "episode.h"
#include "list.h"
#include "window-state.h"

enum {
	APP_STATS_BUCKETS = 12,
	/* Counters are kept for this many apps that are no longer connected. */
	APP_STATS_MAX_UNUSED = 128,
};

/* The upper bound of each bucket in the histogram of response times. */
extern const uint64_t app_stats_bounds[APP_STATS_BUCKETS];

struct app_stats {
	struct list link;
	char name[NAME_SIZE];
	uid_t uid;
	uint32_t users;

	struct episode_kills recent_kills;
	uint64_t anrs, kills, slow, dropped;
	/* The last bucket counts the times above the highest bound. */
	uint64_t responses[APP_STATS_BUCKETS + 1];
	uint64_t response_sum;
};

/*
 * Finds or creates the counters for this app name and UID, and increments their reference count,
 * stats->users. Returns NULL if memory runs out.
 */
struct app_stats *app_stats_acquire(struct list *all_stats, const char *name, uid_t uid);
/* Decrements the reference count, stats->users. stats may be NULL. */
void app_stats_release(struct list *all_stats, struct app_stats *stats);
void app_stats_free_all(struct list *all_stats);

static inline void app_stats_add_response(struct app_stats *stats, uint64_t duration)
{
	size_t bucket = 0;

	while (bucket < APP_STATS_BUCKETS && duration > app_stats_bounds[bucket])
		bucket++;
	stats->responses[bucket]++;
	stats->response_sum += duration;
}

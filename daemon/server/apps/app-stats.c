/* Keeps one struct app_stats for each pair of app name and UID. */
#include "app-stats.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const uint64_t app_stats_bounds[APP_STATS_BUCKETS] = {
	1 * MSEC,   4 * MSEC, 16 * MSEC, 33 * MSEC, 100 * MSEC, 250 * MSEC,
	500 * MSEC, 1 * SEC,  2 * SEC,   5 * SEC,   10 * SEC,   60 * SEC,
};

struct app_stats *app_stats_acquire(struct list *all_stats, const char *name, uid_t uid)
{
	list_for_each(struct app_stats, stats, all_stats, link) {
		if (stats->uid == uid && strcmp(stats->name, name) == 0) {
			stats->users++;
			return stats;
		}
	}

	struct app_stats *stats = malloc(sizeof(*stats));
	if (!stats)
		return NULL;
	*stats = (struct app_stats){ .uid = uid, .users = 1 };
	snprintf(stats->name, sizeof(stats->name), "%s", name);
	list_append(all_stats, &stats->link);
	return stats;
}

void app_stats_release(struct list *all_stats, struct app_stats *stats)
{
	struct app_stats *oldest = NULL;
	size_t unused = 0;

	if (!stats)
		return;
	stats->users--;
	list_remove(&stats->link);
	list_append(all_stats, &stats->link);

	list_for_each(struct app_stats, other, all_stats, link)
		if (other->users == 0 && unused++ == 0)
			oldest = other;
	if (unused > APP_STATS_MAX_UNUSED) {
		list_remove(&oldest->link);
		free(oldest);
	}
}

void app_stats_free_all(struct list *all_stats)
{
	list_for_each_safe(struct app_stats, stats, all_stats, link)
		free(stats);
	list_init(all_stats);
}

#include "app-stats.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const uint64_t tally_bounds[TALLY_BUCKETS] = {
	1 * MSEC,   4 * MSEC, 16 * MSEC, 33 * MSEC, 100 * MSEC, 250 * MSEC,
	500 * MSEC, 1 * SEC,  2 * SEC,   5 * SEC,   10 * SEC,   60 * SEC,
};

struct tally *tally_acquire(struct list *tallies, const char *name, uid_t uid)
{
	list_for_each(struct tally, tally, tallies, link) {
		if (tally->uid == uid && strcmp(tally->name, name) == 0) {
			tally->users++;
			return tally;
		}
	}

	struct tally *tally = malloc(sizeof(*tally));
	if (!tally)
		return NULL;
	*tally = (struct tally){ .uid = uid, .users = 1 };
	snprintf(tally->name, sizeof(tally->name), "%s", name);
	list_append(tallies, &tally->link);
	return tally;
}

void tally_release(struct list *tallies, struct tally *tally)
{
	struct tally *oldest = NULL;
	size_t unused = 0;

	if (!tally)
		return;
	tally->users--;
	list_remove(&tally->link);
	list_append(tallies, &tally->link);

	list_for_each(struct tally, other, tallies, link)
		if (other->users == 0 && unused++ == 0)
			oldest = other;
	if (unused > TALLY_MAX_UNUSED) {
		list_remove(&oldest->link);
		free(oldest);
	}
}

void tally_free_all(struct list *tallies)
{
	list_for_each_safe(struct tally, tally, tallies, link)
		free(tally);
	list_init(tallies);
}

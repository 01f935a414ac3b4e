/* Time that does not count against an app: while it is suspended, or has declared itself busy. */
#include "episode-private.h"

/* The kernel tells nobody but the parent when a process is stopped, so a late app is polled. */
static uint64_t next_check_at(const struct episode *episode)
{
	const uint64_t age = nsec_since(episode->hang.since, episode->hang.checked_at);

	return episode->hang.open ? episode->hang.checked_at + CLAMP(age / 50, 100 * MSEC, SEC)
				  : NEVER;
}

/* Declaring it again and again gains no more than max_busy in one hang. */
static uint64_t busy_ends_at(const struct episode *episode)
{
	if (!episode->hang.open)
		return episode->busy_until;
	return nsec_min(episode->busy_until,
			nsec_add(episode->hang.since, episode->policy.max_busy));
}

void episode_set_busy(struct episode *episode, uint64_t until, uint64_t now)
{
	episode->busy_until = nsec_min(until, nsec_add(now, episode->policy.max_busy));
}

bool paused_time_update(struct episode *episode, bool check_now, uint64_t now)
{
	uint64_t since = now;

	if (!episode->hang.open) {
		episode->suspended = false;
	} else if (check_now || now >= next_check_at(episode)) {
		episode->suspended = episode->hooks->is_suspended(episode);
		/* The doubt since the last look goes to the app, but takes no ANR back. */
		if (episode->suspended && episode->state != EPISODE_NOT_RESPONDING)
			since = MAX(episode->hang.checked_at, episode->resumed_at);
		episode->hang.checked_at = now;
	}

	const bool held = episode->suspended || now < busy_ends_at(episode);
	if (held == episode->clock.held)
		return false;
	if (held) {
		app_clock_hold(&episode->clock, since);
	} else {
		app_clock_release(&episode->clock, now);
		episode->resumed_at = now;
	}
	return true;
}

uint64_t paused_time_deadline(const struct episode *episode, uint64_t now)
{
	const uint64_t busy_end = busy_ends_at(episode);

	return nsec_min(next_check_at(episode), busy_end > now ? busy_end : NEVER);
}

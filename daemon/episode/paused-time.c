/*
 * Pauses the app's clock while the app is suspended (stopped, frozen or traced) or has declared
 * itself busy. That time does not count towards its timeouts.
 */
#include "episode-private.h"

/*
 * The kernel reports a stopped process only to its parent or tracer, so the app is polled during a
 * hang. The interval is 1/50 of the hang's age, but at least 100 ms and at most 1 s.
 */
static uint64_t next_check_at(const struct episode *episode)
{
	const uint64_t age = nsec_since(episode->hang.since, episode->hang.checked_at);

	return episode->hang.open ? episode->hang.checked_at + CLAMP(age / 50, 100 * MSEC, SEC)
				  : NEVER;
}

/* A busy period ends at most max_busy after the hang began, however often the app renews it. */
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
		/*
		 * We do not know when the app was suspended, so pause its clock from the previous
		 * check. After an ANR, pause it from now: moving the clock back could undo the ANR.
		 */
		if (episode->suspended && episode->state != EPISODE_NOT_RESPONDING)
			since = MAX(episode->hang.checked_at, episode->resumed_at);
		episode->hang.checked_at = now;
	}

	const bool paused = episode->suspended || now < busy_ends_at(episode);
	if (paused == episode->clock.paused)
		return false;
	if (paused) {
		app_clock_pause(&episode->clock, since);
	} else {
		app_clock_resume(&episode->clock, now);
		episode->resumed_at = now;
	}
	return true;
}

uint64_t paused_time_deadline(const struct episode *episode, uint64_t now)
{
	const uint64_t busy_end = busy_ends_at(episode);

	return nsec_min(next_check_at(episode), busy_end > now ? busy_end : NEVER);
}

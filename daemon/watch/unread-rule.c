/* Turns the watcher's poll results into a lateness: none, lagging, stalled or ANR. */
#include "unread-rule.h"

#include "macros.h"

/*
 * The start of a new wait is never taken to be longer ago than this. An older poll result has
 * waited in the socket while the daemon could not run, and the program may have read its input
 * since.
 */
#define STALE_AFTER (250 * MSEC)

static bool is_overdue(const struct unread_rule *unread, uint64_t now)
{
	/*
	 * A pause of the app's clock can start at a time in the past, so the app's clock may now be
	 * earlier than unread->confirmed, the time of the last poll. Use the earlier of the two.
	 */
	const uint64_t known = nsec_min(unread->confirmed, app_clock_read(unread->clock, now));

	return unread->poll.since && known >= nsec_add(unread->timed_from, unread->timeout);
}

uint64_t unread_take_poll_result(struct unread_rule *unread, const struct poll_result *poll,
				 uint64_t now)
{
	const struct app_clock *clock = unread->clock;
	const bool same_head = poll->since == unread->poll.since;
	const uint64_t ended = same_head ? 0 : unread_get_waited(unread, poll->at);
	const bool was_overdue = same_head && is_overdue(unread, now);

	if (!same_head)
		unread->timed_from =
			app_clock_read(clock, MAX(poll->since, nsec_since(STALE_AFTER, now)));
	unread->poll = *poll;
	unread->confirmed = app_clock_read(clock, poll->at);

	/*
	 * New input may have arrived at any time after the previous poll. So it triggers an ANR
	 * only if the wait was already overdue at that poll.
	 */
	const bool triggered =
		unread->by_deadline ? is_overdue(unread, now) : was_overdue && poll->arrived;
	unread->declared = (was_overdue && unread->declared) || (triggered && !clock->paused);
	return ended;
}

enum lateness unread_get_lateness(const struct unread_rule *unread, uint64_t now)
{
	const struct poll_result *poll = &unread->poll;

	if (is_overdue(unread, now))
		return unread->declared ? LATENESS_ANR : LATENESS_STALLED;
	return poll->since && nsec_since(poll->since, poll->at) >= lagging_after(unread->timeout)
		       ? LATENESS_LAGGING
		       : LATENESS_NONE;
}

uint64_t unread_get_waited(const struct unread_rule *unread, uint64_t now)
{
	if (!unread->poll.since)
		return 0;
	return nsec_since(unread->timed_from, app_clock_read(unread->clock, now));
}

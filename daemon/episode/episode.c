/* A hang's beginning, its states and its end. */
#include <string.h>

#include "episode-private.h"

static void set_state(struct episode *episode, enum episode_state state)
{
	const enum episode_state before = episode->state;

	episode->state = state;
	if (state != before)
		episode->hooks->state_changed(episode);
}

static void end_hang(struct episode *episode, enum outcome outcome, uint64_t now)
{
	if (episode->hang.open)
		episode->hooks->ended(episode, outcome, nsec_since(episode->hang.since, now));
	memset(&episode->hang, 0, sizeof(episode->hang));
}

static bool has_recovered(const struct episode *episode, const struct episode_facts *facts)
{
	if (episode->state != EPISODE_NOT_RESPONDING)
		return facts->lateness == LATENESS_NONE;
	/* Once the kill has begun, the ANR ends with the process. */
	return facts->lateness < LATENESS_STALLED && episode->kill == EPISODE_KILL_NONE;
}

/* An app has one ANR at a time, but is never killed for a reason that no report gives. */
static bool turns_fatal(const struct episode *episode, const struct episode_facts *facts,
			uint64_t now)
{
	return facts->fatal && !episode->hang.fatal && episode->kill == EPISODE_KILL_NONE &&
	       now >= episode->hang.report_due && !episode->clock.held;
}

static void declare(struct episode *episode, const struct episode_facts *facts, uint64_t now)
{
	action_begin(episode, now);
	episode->hang.fatal = facts->fatal;
	episode->state = EPISODE_NOT_RESPONDING;
	episode->hooks->state_changed(episode);
}

static void advance(struct episode *episode, const struct episode_facts *facts, uint64_t now)
{
	episode->hang.lateness = facts->lateness;
	if (!episode->hang.sampled && !episode->clock.held) {
		episode->hang.sampled = true;
		episode->hang.counts_from = MAX(episode->hang.since, episode->resumed_at);
		episode->hooks->begin_sampling(episode);
	}
	if (episode->state == EPISODE_NOT_RESPONDING) {
		if (!turns_fatal(episode, facts, now))
			return;
		episode->hooks->begin_sampling(episode);
		declare(episode, facts, now);
	} else if (facts->lateness == LATENESS_ANR && !episode->clock.held) {
		declare(episode, facts, now);
	} else {
		set_state(episode, facts->lateness >= LATENESS_STALLED ? EPISODE_STALLED
								       : EPISODE_RESPONSIVE);
	}
}

uint64_t episode_update(struct episode *episode, const struct episode_facts *facts, uint64_t now)
{
	if (has_recovered(episode, facts)) {
		end_hang(episode, OUTCOME_RECOVERED, now);
		set_state(episode, EPISODE_RESPONSIVE);
	}
	if (!episode->hang.open && facts->lateness != LATENESS_NONE) {
		episode->hang.open = true;
		episode->hang.since = episode->hang.checked_at = facts->since;
	}

	/* Nothing gets worse before a fresh look has shown that the app could have run. */
	if (paused_time_update(episode, facts->lateness > episode->hang.lateness, now)) {
		episode->hooks->clock_changed(episode);
		return now;
	}
	if (episode->hang.open)
		advance(episode, facts, now);
	return nsec_min(paused_time_deadline(episode, now), action_update(episode, facts, now));
}

void episode_finish(struct episode *episode, bool process_gone, uint64_t now)
{
	const bool killed = episode_has_killed(episode);

	end_hang(episode,
		 !process_gone ? OUTCOME_DISCONNECTED
		 : killed      ? OUTCOME_KILLED
			       : OUTCOME_DIED,
		 now);
}

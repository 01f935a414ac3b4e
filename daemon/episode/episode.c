/*
 * The state machine of an episode. Its input is facts->lateness, the lateness of the app's most
 * overdue wait. A hang opens when that is LATENESS_LAGGING or worse, so a hang can be open while
 * the state is still RESPONSIVE. "Paused" below means clock.paused.
 *
 * episode.state
 *   From            To              When
 *   RESPONSIVE      STALLED         lateness is STALLED, or is ANR while the clock is paused
 *   STALLED         RESPONSIVE      lateness is LAGGING (the hang stays open) or NONE (it ends)
 *   either of them  NOT_RESPONDING  lateness is ANR, and the clock is not paused
 *   NOT_RESPONDING  NOT_RESPONDING  a fatal ANR during another ANR: see turns_fatal()
 *   NOT_RESPONDING  RESPONSIVE      lateness is below STALLED, and episode.kill is NONE. The hang
 *                                   ends; if lateness is LAGGING, a new hang opens at once.
 *
 * In RESPONSIVE, lateness NONE also ends an open hang. episode_finish() ends it in any state.
 *
 * episode.kill (action.c)
 *   From            To              When
 *   NONE            WANTED          the planned kill is due; or episode_close(), in any state
 *   WANTED          SIGNALLED       no report is awaited (hang.report_due); sends `kill-signal`
 *   SIGNALLED       FORCED          `kill-grace` (3 s by default) later; sends SIGKILL
 *   FORCED          NONE            5 s later, if the process still exists
 *   any             NONE            episode_kill_failed(): `kill-signal` could not be sent
 *
 * hang.lateness is the value that facts->lateness had at the last advance(). episode_update()
 * compares the two to notice that the lateness has risen.
 *
 * The end of a hang clears every flag in `hang`. The last column gives the other cases.
 *
 *   Flag           Meaning                Set                           Also cleared
 *   hang.open      a hang is in progress  lateness is not NONE          -
 *   hang.sampled   begin_sampling() was   the hang is open, and the     -
 *                  called                 clock is not paused
 *   hang.fatal     the declared ANR       declare(), from facts->fatal  -
 *                  requires a kill
 *   hang.starved   the kill must wait     episode_report_done(),     by the same call with
 *                  `starved-kill-after`   from its argument             false
 *   hang.asking    the dialog should ask  decide_action(), when the     by each action_update(),
 *                  about this app         question is due               before it decides again
 *   hang.survived  SIGKILL failed, so no  FORCED -> NONE, if a hang is  -
 *                  more automatic action  open
 *   hang.no_signal no signal can be sent, episode_kill_failed(), if a   -
 *                  so the same holds      hang is open
 *   hang.in_streak the kill is counted in decide_action(), when the     by episode_kill_failed()
 *                  kills->streak          kill is due
 *   suspended      stopped, frozen or     is_suspended() returns true;  it returns false, or no
 *                  traced                 polled only in an open hang   hang is open
 *
 * The clock is paused while `suspended` is set or the app has declared itself busy, and is resumed
 * when neither is true (paused-time.c).
 */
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
	/*
	 * Once a kill has begun, the app cannot recover: the ANR lasts until the process ends or
	 * the kill has failed.
	 */
	return facts->lateness < LATENESS_STALLED && episode->kill == EPISODE_KILL_NONE;
}

/*
 * Whether to declare a second ANR in this hang. An app normally has one ANR at a time. A fatal ANR
 * is the exception: it kills the app, so it needs a report that gives the reason. It is declared
 * only when the first ANR's report is no longer awaited.
 */
static bool turns_fatal(const struct episode *episode, const struct episode_facts *facts,
			uint64_t now)
{
	return facts->fatal && !episode->hang.fatal && episode->kill == EPISODE_KILL_NONE &&
	       now >= episode->hang.report_due && !episode->clock.paused;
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
	if (!episode->hang.sampled && !episode->clock.paused) {
		episode->hang.sampled = true;
		episode->hang.counts_from = MAX(episode->hang.since, episode->resumed_at);
		episode->hooks->begin_sampling(episode);
	}
	if (episode->state == EPISODE_NOT_RESPONDING) {
		if (!turns_fatal(episode, facts, now))
			return;
		episode->hooks->begin_sampling(episode);
		declare(episode, facts, now);
	} else if (facts->lateness == LATENESS_ANR && !episode->clock.paused) {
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

	/*
	 * Before acting on a higher lateness, check whether the app is suspended. If the clock was
	 * paused or resumed, the facts are out of date: return `now` as the deadline, so that the
	 * caller calls again at once with new facts.
	 */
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

/*
 * The action after an ANR: do nothing more, ask the user, or kill the app. The action waits for the
 * report, because the probe cannot examine an app that has been killed. episode.c has the table of
 * the kill's states.
 */
#include "episode-private.h"

/* The longest wait for the report. A stuck probe must not prevent the recovery. */
#define REPORT_TIMEOUT (20 * SEC)

/*
 * A hang that begins within STREAK_GAP of the last kill continues a streak of kills. Each kill in a
 * streak doubles the delay before the next kill, up to MAX_BACK_OFF.
 */
#define STREAK_GAP (600 * SEC)
#define MAX_BACK_OFF (300 * SEC)

/*
 * If the process still exists this long after SIGKILL (in state D, for example), the kill has
 * failed. The app may then still recover.
 */
#define SIGKILL_TIMEOUT (5 * SEC)

void action_begin(struct episode *episode, uint64_t now)
{
	episode->hang.report_due = now + REPORT_TIMEOUT;
	episode->hang.declared_at = app_clock_read(&episode->clock, now);
}

void episode_report_done(struct episode *episode, bool starved)
{
	episode->hang.report_due = 0;
	episode->hang.starved = starved;
}

bool episode_wait(struct episode *episode, uint64_t now)
{
	const struct episode_policy *policy = &episode->policy;

	if (episode->state != EPISODE_NOT_RESPONDING || episode->kill != EPISODE_KILL_NONE)
		return false;

	const uint64_t delay =
		MAX(policy->timeout, policy->action == ACTION_KILL ? policy->kill_after : 0);
	episode->hang.postponed_until =
		nsec_add(MAX(app_clock_read(&episode->clock, now), episode->hang.kill_at), delay);
	return true;
}

void episode_close(struct episode *episode)
{
	if (episode->kill == EPISODE_KILL_NONE)
		episode->kill = EPISODE_KILL_WANTED;
}

void episode_kill_failed(struct episode *episode)
{
	if (episode->hang.in_streak && episode->kills->streak > 0)
		episode->kills->streak--;
	episode->hang.in_streak = false;
	episode->hang.no_signal = episode->hang.open;
	episode->kill = EPISODE_KILL_NONE;
	episode->kill_step_at = NEVER;
}

static enum action choose_action(const struct episode *episode, const struct episode_facts *facts)
{
	if (facts->fatal)
		return ACTION_KILL;
	if (episode->policy.action != ACTION_ASK)
		return episode->policy.action;
	if (!facts->visible)
		return episode->policy.background_action;
	return facts->can_ask ? ACTION_ASK : ACTION_REPORT;
}

static uint32_t current_streak(const struct episode *episode)
{
	const struct episode_kills *kills = episode->kills;

	return nsec_since(kills->last, episode->hang.since) < STREAK_GAP ? kills->streak : 0;
}

/* The time from the ANR to the kill. */
static uint64_t kill_delay(const struct episode *episode, bool fatal)
{
	const uint32_t streak = current_streak(episode);
	uint64_t delay = fatal ? 0 : episode->policy.kill_after;

	if (streak > 0 && delay < MAX_BACK_OFF)
		delay = nsec_min(MAX(delay, SEC) << MIN(streak, 10), MAX_BACK_OFF);
	return episode->hang.starved ? MAX(delay, episode->policy.starved_kill_after) : delay;
}

/*
 * If the action is due, sets hang.asking so that the dialog asks the user, or begins the kill.
 * Returns when the action will be due, or NEVER if there is nothing to wait for.
 */
static uint64_t decide_action(struct episode *episode, const struct episode_facts *facts,
			      uint64_t now)
{
	const enum action action = choose_action(episode, facts);
	const uint64_t app_now = app_clock_read(&episode->clock, now);
	uint64_t at = episode->hang.postponed_until;

	if (action == ACTION_REPORT || episode->hang.survived || episode->hang.no_signal)
		return NEVER;
	if (action == ACTION_KILL) {
		at = MAX(at,
			 nsec_add(episode->hang.declared_at, kill_delay(episode, facts->fatal)));
		episode->hang.kill_at = at;
	}
	if (app_now < at || episode->clock.paused)
		return app_clock_when(&episode->clock, at);

	if (action == ACTION_ASK) {
		episode->hang.asking = true;
	} else {
		*episode->kills = (struct episode_kills){ current_streak(episode) + 1, now };
		episode->hang.in_streak = true;
		episode->kill = EPISODE_KILL_WANTED;
	}
	return NEVER;
}

static uint64_t step_kill(struct episode *episode, uint64_t now)
{
	if (episode->kill == EPISODE_KILL_WANTED) {
		episode->kill = EPISODE_KILL_SIGNALLED;
		episode->kill_step_at = nsec_add(now, episode->policy.kill_grace);
		episode->hooks->kill(episode, false);
	}
	if (episode->kill == EPISODE_KILL_SIGNALLED && now >= episode->kill_step_at) {
		episode->kill = EPISODE_KILL_FORCED;
		episode->kill_step_at = now + SIGKILL_TIMEOUT;
		episode->hooks->kill(episode, true);
	}
	if (now >= episode->kill_step_at) {
		episode->kill = EPISODE_KILL_NONE;
		episode->hang.survived = episode->hang.open;
	}
	return episode->kill_step_at;
}

uint64_t action_update(struct episode *episode, const struct episode_facts *facts, uint64_t now)
{
	uint64_t deadline = NEVER;

	episode->hang.asking = false;
	episode->hang.kill_at = 0;
	if (now < episode->hang.report_due && episode->kill <= EPISODE_KILL_WANTED)
		return episode->hang.report_due;
	if (episode->kill == EPISODE_KILL_NONE && episode->state == EPISODE_NOT_RESPONDING)
		deadline = decide_action(episode, facts, now);
	return episode->kill == EPISODE_KILL_NONE ? deadline : step_kill(episode, now);
}

/*
 * Tests an episode with a simulated clock. update() stands in for the dispatcher: it computes the
 * lateness of one wait with a timeout of 5 s. The hooks append words to hook_calls, and CALLED()
 * checks and clears them. advance() and called_after() take milliseconds.
 */
#include <stdio.h>
#include <string.h>

#include "episode.h"
#include "macros.h"
#include "unit.h"

static uint64_t now = 1000 * SEC, deadline = NEVER;
static char hook_calls[512];
static bool suspended, by_deadline = true;
static int suspension_checks;
static struct episode_kills kills;
static struct episode_facts facts = { .visible = true };
static uint64_t timed_from;
static bool behind;

static void note_call(const char *word)
{
	const size_t used = strlen(hook_calls);

	snprintf(hook_calls + used, sizeof(hook_calls) - used, "%s%s", used ? " " : "", word);
}

#define CALLED(words)                                \
	do {                                         \
		ck_assert_str_eq(hook_calls, words); \
		hook_calls[0] = '\0';                \
	} while (0)

static bool is_suspended(struct episode *episode UNUSED)
{
	suspension_checks++;
	return suspended;
}

static void clock_changed(struct episode *episode UNUSED)
{
}

static void begin_sampling(struct episode *episode UNUSED)
{
	note_call("sample");
}

static void state_changed(struct episode *episode)
{
	note_call((const char *[]){ "responsive", "stalled", "anr" }[episode->state]);
}

static void ended(struct episode *episode UNUSED, enum outcome outcome, uint64_t duration UNUSED)
{
	note_call((const char *[]){ "recovered", "killed", "died", "disconnected" }[outcome]);
}

static void kill_app(struct episode *episode UNUSED, bool force)
{
	note_call(force ? "sigkill" : "signal");
}

static const struct episode_hooks hooks = { is_suspended,  clock_changed, begin_sampling,
					    state_changed, ended,         kill_app };

static struct episode episode = {
	.hooks = &hooks,
	.policy = { .timeout = 5 * SEC,
		    .kill_after = 10 * SEC,
		    .starved_kill_after = 60 * SEC,
		    .kill_grace = 3 * SEC,
		    .max_busy = 60 * SEC },
	.kills = &kills,
};

static void update(void)
{
	do {
		const uint64_t due = timed_from + episode.policy.timeout,
			       lagging_at = facts.since + SEC;
		const bool overdue = app_clock_read(&episode.clock, now) >= due;

		facts.lateness = !behind   ? LATENESS_NONE
				 : overdue ? (by_deadline ? LATENESS_ANR : LATENESS_STALLED)
				 : now >= lagging_at ? LATENESS_LAGGING
						     : LATENESS_NONE;
		deadline = episode_update(&episode, &facts, now);
		if (behind && !overdue)
			deadline = nsec_min(deadline, app_clock_when(&episode.clock, due));
		if (behind && now < lagging_at)
			deadline = nsec_min(deadline, lagging_at);
	} while (deadline <= now);
}

static void advance(uint64_t milliseconds)
{
	const uint64_t end = now + milliseconds * MSEC;

	while (deadline <= end) {
		now = deadline;
		update();
	}
	now = end;
}

static void set_behind(bool value)
{
	behind = value;
	facts.since = now;
	timed_from = app_clock_read(&episode.clock, now);
	update();
}

static void reach_anr(enum action action, bool starved)
{
	episode.policy.action = action;
	set_behind(true);
	advance(5000);
	CALLED("sample anr");
	episode_report_done(&episode, starved);
	update();
}

/* Checks that the hooks are called after exactly this time, and not 1 ms earlier. */
static void called_after(uint64_t milliseconds, const char *words)
{
	advance(milliseconds - 1);
	CALLED("");
	advance(1);
	CALLED(words);
}

static void die(void)
{
	episode_finish(&episode, true, now);
	episode = (struct episode){ .hooks = &hooks, .policy = episode.policy, .kills = &kills };
	behind = false;
	update();
}

TEST(a_responsive_app_is_never_checked_for_suspension)
{
	set_behind(true);
	advance(999);
	set_behind(false);
	CALLED("");
	ck_assert_int_eq(suspension_checks, 0);
	ck_assert_uint_eq(deadline, NEVER);
}

TEST(a_hang_is_sampled_from_one_second_and_ends_once)
{
	by_deadline = false;
	set_behind(true);
	called_after(1000, "sample");
	called_after(4000, "stalled");
	set_behind(false);
	CALLED("recovered responsive");
	ck_assert_uint_eq(deadline, NEVER);
}

TEST(the_report_action_neither_asks_nor_kills)
{
	facts.can_ask = true;
	reach_anr(ACTION_REPORT, false);
	advance(3600000);
	CALLED("");
	ck_assert(!episode.hang.asking);
}

TEST(the_kill_signal_comes_after_kill_after_and_sigkill_after_kill_grace)
{
	reach_anr(ACTION_KILL, false);
	called_after(10000, "signal");
	called_after(3000, "sigkill");
	die();
	CALLED("killed");
}

TEST(a_recovery_before_the_kill_signal_prevents_the_kill)
{
	reach_anr(ACTION_KILL, false);
	advance(9999);
	set_behind(false);
	advance(60000);
	CALLED("recovered responsive");
}

TEST(a_recovery_after_the_kill_signal_does_not_prevent_sigkill)
{
	reach_anr(ACTION_KILL, false);
	called_after(10000, "signal");
	set_behind(false);
	called_after(3000, "sigkill");
}

TEST(an_app_that_cannot_be_killed_may_still_recover)
{
	reach_anr(ACTION_KILL, false);
	advance(3600000);
	CALLED("signal sigkill");
	set_behind(false);
	CALLED("recovered responsive");
}

TEST(a_kill_whose_signal_fails_is_given_up_and_is_not_counted)
{
	reach_anr(ACTION_KILL, false);
	called_after(10000, "signal");
	episode_kill_failed(&episode);
	update();
	advance(60000);
	CALLED("");
	die();
	CALLED("died");
	/* No back-off. */
	reach_anr(ACTION_KILL, false);
	called_after(10000, "signal");
}

TEST(a_kill_waits_at_most_20_s_for_the_report)
{
	episode.policy.action = ACTION_KILL;
	episode.policy.kill_after = 0;
	set_behind(true);
	advance(5000);
	CALLED("sample anr");
	episode_close(&episode);
	called_after(20000, "signal");
}

TEST(a_starved_app_is_killed_only_after_starved_kill_after)
{
	reach_anr(ACTION_KILL, true);
	called_after(60000, "signal");
}

TEST(repeated_kills_double_the_delay_until_10_minutes_pass_without_a_hang)
{
	static const uint64_t delays[] = { 10, 20, 40, 80, 160, 300, 300 };

	for (size_t i = 0; i < ARRAY_LENGTH(delays); i++) {
		reach_anr(ACTION_KILL, false);
		called_after(delays[i] * 1000, "signal");
		die();
		CALLED("killed");
	}
	advance(600000);
	reach_anr(ACTION_KILL, false);
	called_after(10000, "signal");
}

TEST(wait_postpones_a_kill)
{
	ck_assert(!episode_wait(&episode, now));
	reach_anr(ACTION_KILL, false);
	advance(4000);
	ck_assert(episode_wait(&episode, now));
	update();
	called_after(16000, "signal");
	ck_assert(!episode_wait(&episode, now));
}

TEST(ask_needs_a_dialog_and_asks_again_a_timeout_after_wait)
{
	reach_anr(ACTION_ASK, false);
	ck_assert(!episode.hang.asking);
	facts.can_ask = true;
	update();
	ck_assert(episode.hang.asking);

	episode_wait(&episode, now);
	update();
	advance(4999);
	ck_assert(!episode.hang.asking);
	advance(1);
	ck_assert(episode.hang.asking);

	episode_close(&episode);
	update();
	CALLED("signal");
	ck_assert(!episode.hang.asking);
}

TEST_LOOP(an_app_with_no_visible_window_is_not_asked_about, 2)
{
	facts = (struct episode_facts){ .can_ask = true };
	episode.policy.background_action = _i ? ACTION_KILL : ACTION_REPORT;
	reach_anr(ACTION_ASK, false);
	ck_assert(!episode.hang.asking);
	called_after(10000, _i ? "signal" : "");
}

TEST(a_fatal_anr_is_a_kill_with_no_dialog)
{
	facts.can_ask = facts.fatal = true;
	reach_anr(ACTION_ASK, false);
	CALLED("signal");
	ck_assert(!episode.hang.asking);
}

TEST(a_fatal_anr_during_another_is_reported_before_the_kill)
{
	reach_anr(ACTION_REPORT, false);
	CALLED("");
	facts.fatal = true;
	update();
	CALLED("sample anr");
	episode_report_done(&episode, false);
	update();
	CALLED("signal");
}

TEST(a_suspended_app_has_an_anr_only_if_it_still_hangs_after_it_resumes)
{
	suspended = true;
	set_behind(true);
	advance(30000);
	CALLED("");
	suspended = false;
	advance(5000);
	CALLED("sample");
	advance(1000);
	CALLED("anr");
}

TEST(a_suspension_just_before_the_deadline_prevents_the_anr)
{
	set_behind(true);
	advance(4999);
	suspended = true;
	advance(30000);
	CALLED("sample");
}

TEST(a_stopped_app_is_not_killed)
{
	reach_anr(ACTION_KILL, false);
	suspended = true;
	advance(3600000);
	CALLED("");
	ck_assert_int_eq(episode.state, EPISODE_NOT_RESPONDING);
}

TEST(a_busy_period_does_not_count_and_is_not_sampled)
{
	episode_set_busy(&episode, now + 20 * SEC, now);
	update();
	set_behind(true);
	called_after(20000, "sample");
	called_after(5000, "anr");
}

TEST(renewing_a_busy_period_gains_no_more_than_max_busy)
{
	set_behind(true);
	for (int second = 0; second < 64; second++) {
		episode_set_busy(&episode, NEVER, now);
		update();
		advance(1000);
	}
	CALLED("sample");
	called_after(1000, "anr");
}

TEST_LOOP(a_hang_ends_with_its_process_or_its_connection, 2)
{
	reach_anr(ACTION_REPORT, false);
	episode_finish(&episode, _i, now);
	CALLED(_i ? "died" : "disconnected");
}

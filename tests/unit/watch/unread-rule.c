/* When a watched program is stalled, is not responding, and has recovered. */
#include "rig.h"

static struct rig rig;

static void fall_behind(bool by_deadline)
{
	rig_init(&rig, 1);
	rig.unread.by_deadline = by_deadline;
	rig_input(&rig, 0);
}

TEST(a_hang_is_an_anr_at_the_next_event_and_ends_with_a_read)
{
	fall_behind(false);
	ck_assert_int_eq(rig_run(&rig, 1000), LATENESS_NONE);
	ck_assert_int_eq(rig_run(&rig, 1), LATENESS_LAGGING);
	ck_assert_int_eq(rig_run(&rig, 3999), LATENESS_LAGGING);
	ck_assert_int_eq(rig_run(&rig, 1), LATENESS_STALLED);
	ck_assert_int_eq(rig_run(&rig, 59999), LATENESS_STALLED);
	ck_assert_uint_eq(unread_get_waited(&rig.unread, rig.now), 65 * SEC);

	rig_input(&rig, 0);
	ck_assert_int_eq(rig_run(&rig, 50), LATENESS_ANR);
	ck_assert_uint_eq(rig.unread.poll.waiting, 2);
	ck_assert_int_eq(rig_run(&rig, 9000), LATENESS_ANR);

	rig_read(&rig, 0);
	ck_assert_int_eq(rig_run(&rig, 50), LATENESS_NONE);
	ck_assert_uint_eq(unread_get_waited(&rig.unread, rig.now), 0);
	ck_assert_uint_eq(rig.poll_at, NEVER);
}

TEST(a_gesture_that_ends_within_the_timeout_is_no_anr)
{
	fall_behind(false);
	rig.input_every[0] = 7;
	rig_run(&rig, 5000);
	rig.input_every[0] = 0;
	ck_assert_int_eq(rig_run(&rig, 20000), LATENESS_STALLED);
}

TEST(the_deadline_needs_no_further_event)
{
	fall_behind(true);
	ck_assert_int_eq(rig_run(&rig, 5000), LATENESS_LAGGING);
	ck_assert_int_eq(rig_run(&rig, 1), LATENESS_ANR);
}

TEST(a_new_hang_does_not_inherit_the_last_anr)
{
	fall_behind(true);
	ck_assert_int_eq(rig_run(&rig, 6000), LATENESS_ANR);
	rig.unread.by_deadline = false;
	rig_read(&rig, 0);
	rig_input(&rig, 0);
	ck_assert_int_eq(rig_run(&rig, 100), LATENESS_NONE);
	ck_assert_int_eq(rig_run(&rig, 6000), LATENESS_STALLED);
}

TEST_LOOP(time_does_not_count_while_the_clock_is_held, 2)
{
	fall_behind(_i);
	rig.input_every[0] = 200;
	rig_run(&rig, 2000);
	app_clock_pause(&rig.clock, rig.now);
	ck_assert_int_eq(rig_run(&rig, 60000), LATENESS_LAGGING);
	app_clock_resume(&rig.clock, rig.now);
	ck_assert_int_eq(rig_run(&rig, 2990), LATENESS_LAGGING);
	ck_assert_int_eq(rig_run(&rig, 300), LATENESS_ANR);
}

TEST(a_backdated_clock_hold_lowers_the_lateness)
{
	fall_behind(true);
	ck_assert_int_eq(rig_run(&rig, 5001), LATENESS_ANR);
	app_clock_pause(&rig.clock, rig.now - 100 * MSEC);
	ck_assert_int_eq(unread_get_lateness(&rig.unread, rig.now), LATENESS_LAGGING);
}

TEST(input_for_a_stalled_program_that_is_stopped_is_no_anr)
{
	fall_behind(false);
	rig_run(&rig, 6000);
	app_clock_pause(&rig.clock, rig.now);
	rig_input(&rig, 0);
	rig_run(&rig, 1000);
	app_clock_resume(&rig.clock, rig.now);
	ck_assert_int_eq(rig_run(&rig, 1000), LATENESS_STALLED);
}

TEST(a_stop_does_not_end_an_anr)
{
	fall_behind(true);
	rig_run(&rig, 5100);
	app_clock_pause(&rig.clock, rig.now);
	rig_run(&rig, 60500);
	app_clock_resume(&rig.clock, rig.now);
	ck_assert_int_eq(unread_get_lateness(&rig.unread, rig.now), LATENESS_ANR);
}

TEST(time_without_a_poll_does_not_raise_the_lateness)
{
	fall_behind(true);
	rig_run(&rig, 100);
	ck_assert_int_eq(unread_get_lateness(&rig.unread, rig.now + 60 * SEC), LATENESS_NONE);
}

TEST(input_that_a_delayed_poll_finds_triggers_no_anr)
{
	fall_behind(false);
	rig_run(&rig, 100);
	rig_input(&rig, 0);
	rig.now += 10 * SEC;
	ck_assert_int_eq(rig_run(&rig, 1000), LATENESS_STALLED);
}

TEST(poll_results_that_the_daemon_reads_late_are_no_anr)
{
	const uint64_t since = 100 * SEC, now = 200 * SEC;

	fall_behind(true);
	for (uint64_t at = since; at < now; at += SEC) {
		unread_take_poll_result(&rig.unread, &(struct poll_result){ at, since, 1, true },
					now);
		ck_assert_int_lt(unread_get_lateness(&rig.unread, now), LATENESS_STALLED);
	}
}

TEST(the_result_that_ends_a_wait_returns_its_length)
{
	fall_behind(false);
	rig_run(&rig, 3000);
	ck_assert_uint_eq(unread_take_poll_result(&rig.unread, &rig.detector.poll, rig.now), 0);
	ck_assert_uint_eq(unread_take_poll_result(&rig.unread,
						  &(struct poll_result){ .at = rig.now }, rig.now),
			  3 * SEC);
}

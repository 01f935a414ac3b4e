/* Tests the ANR rule, mostly with trigger = next-event, and the reasons why delivery waits. */
#include <errno.h>

#include "channel.h"
#include "rig.h"

static struct test_app *app;
static struct test_window *window;

static void begin(void)
{
	app = add_app(false);
	window = add_window(app, 0, 400, 0);
}

TEST(a_hang_without_new_input_stays_stalled)
{
	begin();
	tap(10);
	advance(999);
	ck_assert_int_eq(lateness_of(app), LATENESS_NONE);
	advance(1);
	ck_assert_int_eq(lateness_of(app), LATENESS_LAGGING);
	advance(TIMEOUT - 1001);
	ck_assert_int_eq(lateness_of(app), LATENESS_LAGGING);
	advance(1);
	ck_assert_int_eq(lateness_of(app), LATENESS_STALLED);
	advance(3600000);
	ck_assert_int_eq(lateness_of(app), LATENESS_STALLED);
	finish_all(window);
	ck_assert_int_eq(lateness_of(app), LATENESS_NONE);
	COUNTS(app, 0, 0);
}

static void send_new_event(int way)
{
	static const enum event_type others[] = { EVENT_POINTER_MOTION, EVENT_SCROLL, EVENT_ENCODER,
						  EVENT_SWITCH, EVENT_AXIS };

	if (way == 0)
		tap(10);
	else if (way == 1)
		type(KEY_A);
	else if (way == 2)
		button(true, 10);
	else
		input((struct event){ .type = others[way - 3], .value = 1 });
}

TEST_LOOP(any_new_event_after_the_timeout_triggers_the_anr, 8)
{
	begin();
	tap(10);
	advance(TIMEOUT);
	send_new_event(_i);
	COUNTS(app, 1, 0);
	ck_assert_uint_eq(dispatch_most_overdue(&dispatcher, &app->app, now).waited,
			  TIMEOUT * MSEC);
	send_new_event(_i);
	finish_all(window);
	COUNTS(app, 1, 1);
}

TEST_LOOP(a_new_event_just_before_the_timeout_triggers_no_anr, 8)
{
	begin();
	tap(10);
	advance(TIMEOUT - 1);
	send_new_event(_i);
	advance(10 * TIMEOUT);
	ck_assert_int_eq(lateness_of(app), LATENESS_STALLED);
	COUNTS(app, 0, 0);
}

TEST(a_release_after_the_timeout_triggers_the_anr_and_is_sent_as_a_cancel)
{
	begin();
	touch(EVENT_TOUCH_DOWN, 0, 10);
	advance(TIMEOUT);
	touch(EVENT_TOUCH_UP, 0, 10);
	COUNTS(app, 1, 0);
	finish_all(window);
	SEES(window, "down cancel");
}

TEST(repeats_cancels_and_focus_changes_trigger_no_anr)
{
	begin();
	touch(EVENT_TOUCH_DOWN, 0, 10);
	finish_all(window);
	key_down(KEY_A);
	advance(2 * TIMEOUT);
	touch(EVENT_TOUCH_CANCEL, 0, 10);
	add_window(add_app(false), 400, 400, 0);
	advance(2 * TIMEOUT);
	COUNTS(app, 0, 0);
}

TEST(an_event_for_another_window_triggers_no_anr)
{
	begin();
	tap(10);
	advance(2 * TIMEOUT);

	struct test_window *second = add_window(app, 400, 400, 0);
	tap(410);
	type(KEY_A);
	finish_all(second);
	SEES(second, "down up A+ A-");
	COUNTS(app, 0, 0);
}

TEST(an_event_that_is_unfinished_after_a_recovery_stays_timed)
{
	begin();
	app->app.policy.by_deadline = true;
	point(10, 1);
	advance(400);
	point(11, 1);
	advance(TIMEOUT - 400);
	finish_oldest(window);
	COUNTS(app, 1, 1);
	advance(399);
	COUNTS(app, 1, 1);
	advance(1);
	COUNTS(app, 2, 1);
}

TEST(events_may_be_finished_in_any_order_and_only_once)
{
	begin();
	tap(10);

	const uint32_t second = ring_at(&window->window.waiting, 1)->serial;
	ck_assert(window_finish_event(&window->window, second, now));
	ck_assert(!window_finish_event(&window->window, second, now));
	ck_assert(!window_finish_event(&window->window, second + 1, now));
	advance(TIMEOUT);
	ck_assert_int_eq(lateness_of(app), LATENESS_STALLED);
}

TEST(time_does_not_count_while_the_apps_clock_is_paused)
{
	begin();
	app->app.policy.by_deadline = true;
	tap(10);
	advance(2000);
	app_clock_pause(&app->clock, now);
	dispatch_reschedule(&dispatcher);
	advance(30000);
	tap(10);
	app_clock_resume(&app->clock, now);
	dispatch_reschedule(&dispatcher);
	run();
	advance(TIMEOUT - 2001);
	COUNTS(app, 0, 0);
	advance(1);
	COUNTS(app, 1, 0);
}

TEST(a_paused_window_is_timed_again_from_its_resumption)
{
	begin();
	app->app.policy.by_deadline = true;
	tap(10);
	advance(TIMEOUT - 1);
	set_flags(window, WINDOW_PAUSED);
	ck_assert_int_eq(reason_of(window), HOLDUP_PAUSED);
	advance(3 * TIMEOUT);
	set_flags(window, 0);
	advance(TIMEOUT - 1);
	COUNTS(app, 0, 0);
	advance(1);
	COUNTS(app, 1, 0);
}

TEST(an_event_for_an_unopened_channel_is_timed_by_deadline)
{
	app = add_app(false);
	window = add_unopened(app, 0, 400, 0);
	advance(3 * TIMEOUT);
	COUNTS(app, 0, 0);

	tap(10);
	ck_assert_int_eq(reason_of(window), HOLDUP_UNREGISTERED);
	advance(TIMEOUT - 1);
	COUNTS(app, 0, 0);
	advance(1);
	COUNTS(app, 1, 0);
	window_channel_opened(&window->window);
	run();
	COUNTS(app, 1, 1);
	SEES(window, "focus+");
}

TEST(a_broken_channel_is_no_anr_and_its_queues_stay_empty)
{
	begin();
	app->app.policy.by_deadline = true;
	tap(10);
	window->send_error = -EPIPE;
	tap(10);
	ck_assert_int_eq(reason_of(window), HOLDUP_BROKEN);
	type(KEY_A);
	advance(3 * TIMEOUT);
	COUNTS(app, 0, 0);
	ck_assert_uint_eq(window->window.outbound.length + window->window.waiting.length, 0);
}

TEST(a_full_channel_keeps_events_until_it_has_room)
{
	begin();
	window->send_error = -EAGAIN;
	tap(10);
	ck_assert_int_eq(reason_of(window), HOLDUP_FULL);
	window->send_error = 0;
	window_channel_writable(&window->window);
	run();
	SEES(window, "down up");
	ck_assert_int_eq(reason_of(window), HOLDUP_NONE);

	for (int i = 0; i < CHANNEL_MAX_EVENTS; i++)
		tap(10);
	ck_assert_uint_eq(window->window.waiting.length, CHANNEL_MAX_EVENTS);
	ck_assert_int_eq(reason_of(window), HOLDUP_FULL);
}

TEST(motion_runs_500_ms_ahead_and_then_waits)
{
	begin();
	touch(EVENT_TOUCH_DOWN, 0, 10);
	advance(499);
	touch(EVENT_TOUCH_MOVE, 0, 11);
	SEES(window, "down move");
	advance(1);
	touch(EVENT_TOUCH_MOVE, 0, 12);
	SEES(window, "");
	ck_assert_int_eq(reason_of(window), HOLDUP_MOTION);
}

TEST(a_key_waits_behind_any_unfinished_event)
{
	begin();
	point(10, 1);
	key_down(KEY_A);
	ck_assert_int_eq(reason_of(window), HOLDUP_KEY);
	advance(600);
	ck_assert_int_eq(reason_of(window), HOLDUP_KEY);
	SEES(window, "motion");
}

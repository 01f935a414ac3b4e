/*
 * The 30 ANR scenarios of Android 14's input dispatcher tests, run against this dispatcher with
 * trigger = deadline. docs/android.md lists where anrd differs on purpose.
 */
#include "rig.h"

static struct test_app *app, *other;
static struct test_window *window, *spy, *unfocused;

static void one_window(void)
{
	app = add_app(true);
	window = add_window(app, 0, 400, 0);
}

static void no_focused_window(void)
{
	one_window();
	set_flags(window, WINDOW_NOT_FOCUSABLE);
	focus_app(app);
	finish_all(window);
	SEES(window, "focus-");
}

static void with_spy(void)
{
	one_window();
	other = add_app(true);
	other->app.policy.timeout *= 2;
	other->app.policy.drop_after *= 2;
	spy = add_window(other, 0, 400, WINDOW_SPY);
}

/*
 * Adds a second, unfocused window on the right. It is on top, has WINDOW_WATCH_OUTSIDE, and its app
 * has twice the timeout.
 */
static void two_windows(void)
{
	one_window();
	other = add_app(true);
	other->app.policy.timeout *= 2;
	other->app.policy.drop_after *= 2;
	unfocused = add_window(other, 400, 400, WINDOW_WATCH_OUTSIDE);
	ask_focus(window);
	finish_all(window);
	finish_all(unfocused);
	SEES(window, "focus+");
	SEES(unfocused, "focus-");
}

static void anr_comes_at_the_timeout(const struct test_app *late)
{
	const int before = late->anrs;

	advance(late->app.policy.timeout / MSEC - 1);
	ck_assert_int_eq(late->anrs, before);
	advance(1);
	ck_assert_int_eq(late->anrs, before + 1);
}

TEST(single_01_a_finished_tap_is_no_anr)
{
	one_window();
	tap(10);
	finish_all(window);
	SEES(window, "down up");
	advance(3 * TIMEOUT);
	COUNTS(app, 0, 0);
}

TEST(single_02_a_finished_key_is_no_anr)
{
	one_window();
	type(KEY_A);
	finish_all(window);
	SEES(window, "A+ A-");
	advance(3 * TIMEOUT);
	COUNTS(app, 0, 0);
}

TEST(single_03_a_change_of_focused_app_ends_the_wait_for_its_window)
{
	no_focused_window();
	type(KEY_A);
	advance(TIMEOUT - 1);
	dispatch_app_remove(&dispatcher, &app->app, now);
	run();
	advance(3 * TIMEOUT);
	COUNTS(app, 0, 0);
	ck_assert_uint_eq(dispatcher.pending.length, 0);
}

TEST(single_04_an_unfinished_down_is_an_anr_and_is_cancelled)
{
	one_window();
	touch(EVENT_TOUCH_DOWN, 0, 10);
	anr_comes_at_the_timeout(app);
	finish_all(window);
	SEES(window, "down cancel");
	COUNTS(app, 1, 1);
}

TEST(single_05_a_lone_unfinished_key_is_an_anr)
{
	one_window();
	key_down(KEY_A);
	anr_comes_at_the_timeout(app);
	finish_all(window);
	SEES(window, "A+ A!");
}

TEST(single_06_with_no_focused_window_a_touch_works_and_a_key_is_an_anr)
{
	no_focused_window();
	tap(10);
	finish_all(window);
	SEES(window, "down up");
	advance(2 * TIMEOUT);
	COUNTS(app, 0, 0);

	type(KEY_A);
	anr_comes_at_the_timeout(app);
	ck_assert_ptr_null(dispatch_most_overdue(&dispatcher, &app->app, now).window);
}

TEST(single_07_a_stale_key_is_dropped_and_is_no_anr)
{
	no_focused_window();
	input((struct event){
		.type = EVENT_KEY, .code = KEY_A, .flags = EVENT_PRESSED, .time = now - 10 * SEC });
	advance(3 * TIMEOUT);
	COUNTS(app, 0, 0);
	set_flags(window, 0);
	finish_all(window);
	SEES(window, "focus+");
}

TEST(single_08_no_focused_window_is_declared_once)
{
	no_focused_window();
	type(KEY_A);
	advance(3 * TIMEOUT);
	COUNTS(app, 1, 0);
}

TEST(single_09_after_a_no_focused_window_anr_keys_are_dropped)
{
	no_focused_window();
	type(KEY_A);
	advance(TIMEOUT);
	type(KEY_B);
	ck_assert_uint_eq(dispatcher.pending.length, 0);
	set_flags(window, 0);
	finish_all(window);
	SEES(window, "focus+");
	COUNTS(app, 1, 1);
}

TEST(single_10_events_with_the_same_timestamp_are_each_timed)
{
	one_window();
	tap(10);
	finish_oldest(window);
	anr_comes_at_the_timeout(app);
	ck_assert_int_eq(dispatch_most_overdue(&dispatcher, &app->app, now).event->type,
			 EVENT_TOUCH_UP);
}

TEST(single_11_a_spy_has_anrs_of_its_own)
{
	with_spy();
	touch(EVENT_TOUCH_DOWN, 0, 10);
	finish_all(window);
	anr_comes_at_the_timeout(other);
	finish_all(spy);
	SEES(spy, "down cancel");
	COUNTS(other, 1, 1);

	touch(EVENT_TOUCH_UP, 0, 10);
	SEES(window, "down up");
	SEES(spy, "");
	COUNTS(app, 0, 0);
}

static void only_the_spy_gets_a_tap(void)
{
	anr_comes_at_the_timeout(app);
	tap(10);
	SEES(spy, "down up");
	finish_all(window);
	SEES(window, "");
	COUNTS(app, 1, 1);
}

TEST(single_12_a_spy_gets_taps_while_the_app_hangs_on_a_key)
{
	with_spy();
	type(KEY_A);
	finish_oldest(window);
	SEES(window, "A+ A-");
	only_the_spy_gets_a_tap();
}

TEST(single_13_a_spy_gets_taps_while_the_app_hangs_on_a_touch)
{
	with_spy();
	tap(10);
	finish_all(spy);
	finish_oldest(window);
	SEES(spy, "down up");
	SEES(window, "down up");
	only_the_spy_gets_a_tap();
}

/* Android's input monitor corresponds to a spy window that covers the whole display. */
TEST(single_14_a_stuck_monitor_is_blamed_and_cancelled)
{
	one_window();
	other = add_app(true);
	spy = add_window(other, 0, 0, WINDOW_SPY);
	touch(EVENT_TOUCH_DOWN, 0, 10);
	finish_all(window);
	anr_comes_at_the_timeout(other);
	ck_assert_ptr_eq(dispatch_most_overdue(&dispatcher, &other->app, now).window, &spy->window);
	finish_all(spy);
	SEES(spy, "down cancel");
	COUNTS(other, 1, 1);
	COUNTS(app, 0, 0);
}

TEST(single_15_one_window_can_have_two_anrs)
{
	one_window();
	for (int round = 1; round <= 2; round++) {
		tap(10);
		finish_oldest(window);
		anr_comes_at_the_timeout(app);
		finish_all(window);
		SEES(window, "down up");
		COUNTS(app, round, round);
	}
}

TEST(single_16_a_long_hang_is_one_anr)
{
	one_window();
	touch(EVENT_TOUCH_DOWN, 0, 10);
	advance(3 * TIMEOUT);
	COUNTS(app, 1, 0);
	finish_all(window);
	SEES(window, "down cancel");
	COUNTS(app, 1, 1);
}

/*
 * After the 500 ms, Android sends the key at once. anrd routes the key to the window, where it
 * waits in the outbound queue until the earlier events are finished.
 */
TEST(single_17_a_key_waits_500_ms_for_focus_to_settle)
{
	one_window();
	tap(10);
	key_down(KEY_A);
	advance(499);
	ck_assert_uint_eq(dispatcher.pending.length, 1);
	advance(1);
	ck_assert_uint_eq(dispatcher.pending.length, 0);
	ck_assert_uint_eq(window->window.outbound.length, 1);
	SEES(window, "down up");
	finish_oldest(window);
	finish_oldest(window);
	SEES(window, "A+");
}

TEST(single_18_a_second_tap_ends_the_keys_wait_and_comes_after_it)
{
	one_window();
	tap(10);
	type(KEY_A);
	advance(100);
	tap(10);
	ck_assert_uint_eq(dispatcher.pending.length, 0);
	finish_all(window);
	SEES(window, "down up A+ A- down up");
}

TEST(single_19_a_cancelled_gesture_stays_cancelled_and_the_next_gesture_works)
{
	one_window();
	touch(EVENT_TOUCH_DOWN, 0, 10);
	anr_comes_at_the_timeout(app);
	finish_all(window);
	SEES(window, "down cancel");

	touch(EVENT_TOUCH_MOVE, 0, 20);
	touch(EVENT_TOUCH_DOWN, 1, 30);
	touch(EVENT_TOUCH_UP, 0, 20);
	touch(EVENT_TOUCH_UP, 1, 30);
	SEES(window, "");
	tap(10);
	SEES(window, "down up");
}

/* Android can remove a window and keep its channel. In anrd, that is a hidden window. */
TEST(single_20_a_window_that_is_removed_stays_timed)
{
	one_window();
	touch(EVENT_TOUCH_DOWN, 0, 10);
	set_flags(window, WINDOW_HIDDEN);
	anr_comes_at_the_timeout(app);
	finish_all(window);
	SEES(window, "down cancel focus-");
	COUNTS(app, 1, 1);
}

TEST(single_21_a_window_that_is_removed_in_its_anr_still_recovers)
{
	one_window();
	touch(EVENT_TOUCH_DOWN, 0, 10);
	anr_comes_at_the_timeout(app);
	set_flags(window, WINDOW_HIDDEN);
	COUNTS(app, 1, 0);
	finish_all(window);
	SEES(window, "down cancel focus-");
	COUNTS(app, 1, 1);
}

TEST(multi_1_of_two_stuck_windows_the_shorter_timeout_comes_first)
{
	two_windows();
	touch(EVENT_TOUCH_DOWN, 0, 10);
	anr_comes_at_the_timeout(app);
	finish_all(window);
	finish_all(unfocused);
	SEES(window, "down cancel");
	SEES(unfocused, "outside");
	advance(3 * TIMEOUT);
	COUNTS(app, 1, 1);
	COUNTS(other, 0, 0);
}

TEST(multi_2_two_stuck_windows_with_equal_timeouts_both_have_an_anr)
{
	two_windows();
	other->app.policy = app->app.policy;
	tap(10);
	anr_comes_at_the_timeout(app);
	COUNTS(other, 1, 0);
	finish_all(unfocused);
	COUNTS(app, 1, 0);
	finish_all(window);
	COUNTS(app, 1, 1);
	COUNTS(other, 1, 1);
}

TEST(multi_3_a_tap_during_an_anr_is_dropped_and_sends_no_outside_event)
{
	two_windows();
	tap(10);
	finish_all(unfocused);
	SEES(unfocused, "outside");
	anr_comes_at_the_timeout(app);
	tap(10);
	SEES(unfocused, "");
	tap(410);
	SEES(unfocused, "down up");
	finish_all(window);
	SEES(window, "down up");
	COUNTS(app, 1, 1);
}

TEST(multi_4_a_tap_outside_all_windows_is_no_anr)
{
	two_windows();
	tap(900);
	advance(3 * TIMEOUT);
	SEES(window, "");
	SEES(unfocused, "");
	COUNTS(app, 0, 0);
	COUNTS(other, 0, 0);
}

TEST(multi_5_a_touch_on_a_paused_window_goes_nowhere)
{
	two_windows();
	set_flags(window, WINDOW_PAUSED);
	tap(10);
	advance(3 * TIMEOUT);
	set_flags(window, 0);
	SEES(window, "");
	SEES(unfocused, "");
	COUNTS(app, 0, 0);
}

TEST(multi_6_a_waiting_key_goes_to_the_newly_focused_window)
{
	two_windows();
	tap(410);
	type(KEY_A);
	advance(100);
	SEES(window, "");
	ask_focus(unfocused);
	finish_all(window);
	finish_all(unfocused);
	SEES(window, "focus-");
	SEES(unfocused, "down up focus+ A+ A-");
}

TEST(multi_7_of_a_split_touch_only_the_late_half_is_cancelled)
{
	two_windows();
	touch(EVENT_TOUCH_DOWN, 0, 10);
	touch(EVENT_TOUCH_DOWN, 1, 410);
	finish_all(unfocused);
	anr_comes_at_the_timeout(app);
	finish_all(window);
	touch(EVENT_TOUCH_UP, 0, 10);
	touch(EVENT_TOUCH_UP, 1, 410);
	SEES(window, "down cancel");
	SEES(unfocused, "outside down up");
	COUNTS(other, 0, 0);
}

static void focused_app_without_window(void)
{
	two_windows();
	set_flags(window, WINDOW_NOT_FOCUSABLE);
	set_flags(unfocused, WINDOW_NOT_FOCUSABLE | WINDOW_WATCH_OUTSIDE);
	focus_app(app);
	finish_all(window);
	finish_all(unfocused);
	window->seen[0] = unfocused->seen[0] = '\0';
}

TEST(multi_8_touching_another_app_drops_the_key_that_awaits_a_window)
{
	focused_app_without_window();
	type(KEY_A);
	advance(100);
	tap(410);
	set_flags(window, 0);
	finish_all(window);
	finish_all(unfocused);
	advance(3 * TIMEOUT);
	SEES(window, "focus+");
	SEES(unfocused, "down up");
	COUNTS(app, 0, 0);
}

/* The touch's release is sent at once, although an earlier key is still pending. */
TEST(multi_9_dropping_keys_drops_no_touch)
{
	focused_app_without_window();
	set_flags(window, WINDOW_NOT_FOCUSABLE | WINDOW_WATCH_OUTSIDE);
	struct window_state raised = window->window.state;
	raised.raised_at = now;
	window_set_state(&window->window, &raised, now);

	touch(EVENT_TOUCH_DOWN, 0, 10);
	type(KEY_A);
	touch(EVENT_TOUCH_UP, 0, 10);
	touch(EVENT_TOUCH_DOWN, 0, 410);
	ck_assert_uint_eq(dispatcher.pending.length, 0);
	SEES(window, "down up outside");
	SEES(unfocused, "down");
}

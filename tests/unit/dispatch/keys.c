/* Tests focus, the wait of a key for earlier events, system keys and key repeat. */
#include "rig.h"

static struct test_app *app, *other;
static struct test_window *left, *right;

/* Adds two windows side by side. The right window has focus. */
static void begin(void)
{
	app = add_app(false);
	other = add_app(false);
	left = add_window(other, 0, 400, 0);
	right = add_window(app, 400, 400, 0);
}

TEST(focus_returns_to_the_window_that_had_it)
{
	begin();
	key_down(KEY_A);
	finish_all(right);
	set_flags(right, WINDOW_HIDDEN);
	finish_all(right);
	finish_all(left);
	key_up(KEY_A);
	SEES(right, "A+ A! focus-");
	SEES(left, "focus+");
}

TEST(a_modal_window_keeps_focus_from_those_below)
{
	begin();
	set_flags(right, WINDOW_TOUCH_MODAL);
	ask_focus(left);
	ck_assert_ptr_eq(dispatcher.focused, &right->window);
	remove_window(right);
	ck_assert_ptr_eq(dispatcher.focused, &left->window);
}

TEST(a_key_waits_for_the_focused_apps_first_window)
{
	begin();

	struct test_app *starting = add_app(false);
	focus_app(starting);
	finish_all(right);
	type(KEY_A);
	advance(TIMEOUT - 1);

	struct test_window *window = add_unopened(starting, 0, 0, 0);
	window_channel_opened(&window->window);
	run();
	finish_all(window);
	SEES(window, "focus+ A+ A-");
	SEES(right, "focus-");
	COUNTS(starting, 0, 0);
}

TEST(a_key_waits_until_an_unfinished_event_in_another_window_is_500_ms_old)
{
	begin();
	tap(10);
	advance(300);
	key_down(KEY_A);
	advance(199);
	SEES(right, "");
	advance(1);
	SEES(right, "A+");
}

TEST(a_waiting_key_is_sent_as_soon_as_the_earlier_event_is_finished)
{
	begin();
	tap(10);
	key_down(KEY_A);
	finish_all(left);
	SEES(right, "A+");
}

TEST(an_older_hang_elsewhere_delays_no_key)
{
	begin();
	tap(10);
	advance(500);
	tap(10);
	key_down(KEY_A);
	SEES(right, "A+");
}

TEST(after_its_wait_a_key_stays_with_its_window)
{
	begin();
	tap(410);
	type(KEY_A);
	advance(500);
	ask_focus(left);
	finish_all(left);
	finish_all(right);
	SEES(left, "focus+");
	SEES(right, "down up A+ A- focus-");
}

TEST(a_system_key_reaches_the_system_window_while_an_app_is_stuck)
{
	begin();
	type(KEY_HOMEPAGE);
	finish_all(right);
	SEES(right, "HOME+ HOME-");

	set_flags(left, WINDOW_NOT_FOCUSABLE);
	set_layer(left, LAYER_SYSTEM);
	tap(410);
	type(KEY_A);
	type(KEY_HOMEPAGE);
	finish_all(left);
	SEES(left, "HOME+ HOME-");
	SEES(right, "down up");
}

TEST(a_key_repeats_after_500_ms_and_then_every_50)
{
	begin();
	key_down(KEY_A);
	finish_all(right);
	advance(499);
	SEES(right, "A+");
	advance(1);
	for (int count = 1; count <= 3; count++) {
		SEES(right, "A*");
		ck_assert_int_eq(right->last.value, count);
		finish_all(right);
		advance(49);
		SEES(right, "");
		advance(1);
	}
	key_up(KEY_A);
	finish_all(right);
	advance(1000);
	SEES(right, "A* A-");
}

TEST(repeats_do_not_pile_up_behind_a_slow_app)
{
	begin();
	key_down(KEY_A);
	advance(3000);
	finish_oldest(right);
	advance(1000);
	key_up(KEY_A);
	finish_all(right);
	SEES(right, "A+ A* A-");
}

TEST(only_the_newest_key_repeats)
{
	begin();
	key_down(KEY_A);
	key_down(KEY_B);
	finish_all(right);
	key_up(KEY_A);
	finish_all(right);
	advance(500);
	SEES(right, "A+ B+ A- B*");
}

TEST(a_key_that_was_cancelled_does_not_repeat)
{
	begin();
	key_down(KEY_A);
	finish_all(right);
	ask_focus(left);
	finish_all(left);
	finish_all(right);
	advance(2000);
	SEES(left, "focus+");
	SEES(right, "A+ A! focus-");
}

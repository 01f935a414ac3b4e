/* Tests which window gets a touch, a click or pointer motion. */
#include "rig.h"

static struct test_window *left, *right;

static void begin(uint32_t right_flags)
{
	left = add_window(add_app(false), 0, 400, 0);
	right = add_window(add_app(false), 400, 400, right_flags);
}

TEST(the_right_edge_is_exclusive_and_positions_are_relative_to_the_window)
{
	begin(0);
	tap(399);
	SEES(left, "down up");
	tap(400);
	SEES(right, "down up");
	ck_assert_int_eq(right->last.x, 0);
}

TEST(a_higher_layer_is_above_a_later_window)
{
	begin(0);
	set_layer(left, LAYER_OVERLAY);

	struct test_window *later = add_window(add_app(false), 0, 0, 0);
	tap(10);
	tap(410);
	SEES(left, "down up");
	SEES(later, "down up");
	SEES(right, "");
}

TEST_LOOP(touches_go_through_hidden_and_untouchable_windows, 2)
{
	begin(0);

	struct test_window *cover =
		add_window(add_app(false), 0, 0, _i ? WINDOW_HIDDEN : WINDOW_NOT_TOUCHABLE);
	tap(10);
	SEES(left, "down up");
	SEES(cover, "");
}

TEST(a_gesture_stays_where_it_began)
{
	begin(0);
	touch(EVENT_TOUCH_DOWN, 7, 410);
	touch(EVENT_TOUCH_MOVE, 7, 10);
	touch(EVENT_TOUCH_UP, 7, 10);
	SEES(right, "down move up");
	ck_assert_int_eq(right->last.x, -390LL * FIXED_ONE);
	SEES(left, "");
}

TEST(each_window_of_a_split_touch_numbers_its_own_fingers)
{
	begin(0);
	touch(EVENT_TOUCH_DOWN, 5, 10);
	touch(EVENT_TOUCH_DOWN, 6, 410);
	touch(EVENT_TOUCH_DOWN, 7, 20);
	touch(EVENT_TOUCH_DOWN, 8, 900);
	touch(EVENT_TOUCH_UP, 5, 10);
	touch(EVENT_TOUCH_DOWN, 9, 30);
	SEES(left, "down down1 down2 up down");
	SEES(right, "down");
}

TEST(a_no_split_window_keeps_its_fingers_and_takes_no_others)
{
	begin(WINDOW_NO_SPLIT);
	touch(EVENT_TOUCH_DOWN, 0, 410);
	touch(EVENT_TOUCH_DOWN, 1, 10);
	touch(EVENT_TOUCH_UP, 0, 410);
	touch(EVENT_TOUCH_UP, 1, 10);
	SEES(right, "down down1 up up1");

	touch(EVENT_TOUCH_DOWN, 0, 10);
	touch(EVENT_TOUCH_DOWN, 1, 410);
	SEES(left, "down");
	SEES(right, "");
}

TEST(a_modal_window_gets_touches_outside_its_rectangle)
{
	begin(WINDOW_TOUCH_MODAL);
	tap(10);
	SEES(right, "down up");
	SEES(left, "");
}

TEST(another_user_is_not_told_where_an_outside_touch_was)
{
	begin(WINDOW_WATCH_OUTSIDE);
	tap(10);
	ck_assert_int_eq(right->last.x, -390LL * FIXED_ONE);
	left->window.app->uid = 1000;
	tap(10);
	SEES(right, "outside outside");
	ck_assert_int_eq(right->last.x, 0);
	ck_assert_int_eq(right->last.y, 0);
}

TEST(a_spy_gets_no_keys)
{
	begin(WINDOW_SPY);
	type(KEY_A);
	finish_all(left);
	SEES(left, "A+ A-");
	SEES(right, "");
}

TEST(the_pointer_leaves_a_window_but_not_in_a_drag)
{
	begin(0);
	point(10, 0);
	button(true, 10);
	point(410, 0);
	button(false, 410);
	SEES(left, "motion click+ motion click-");
	SEES(right, "");
	point(411, 0);
	SEES(left, "leave");
	SEES(right, "motion");
}

TEST(the_rest_of_a_gesture_goes_nowhere_once_its_window_is_gone)
{
	struct test_window *below = add_window(add_app(false), 0, 0, 0);
	struct test_window *above = add_window(add_app(false), 0, 0, WINDOW_NOT_FOCUSABLE);

	touch(EVENT_TOUCH_DOWN, 0, 10);
	remove_window(above);
	touch(EVENT_TOUCH_MOVE, 0, 20);
	touch(EVENT_TOUCH_UP, 0, 20);
	SEES(below, "");
}

/*
 * Tests what happens to input during a hang: it is queued, merged or discarded. Discarding prevents
 * "ghost taps", which are old taps that reach the app after the hang.
 */
#include <string.h>

#include "rig.h"

static struct test_app *app;
static struct test_window *window;

static void hang(void)
{
	app = add_app(false);
	window = add_window(app, 0, 400, 0);
	point(10, 1);
	SEES(window, "motion");
}

TEST(input_from_a_short_hang_is_delivered_in_order)
{
	hang();
	advance(1000);
	tap(10);
	type(KEY_A);
	button(true, 10);
	button(false, 10);
	advance(TIMEOUT - 1001);
	finish_all(window);
	SEES(window, "down up A+ A- click+ click-");
	ck_assert_int_eq(window->discards, 0);
}

TEST(input_from_a_long_hang_is_discarded_whole)
{
	hang();
	for (int i = 0; i < 5; i++) {
		advance(1600);
		tap(10);
		type(KEY_A);
		button(true, 10);
		button(false, 10);
		input((struct event){ .type = EVENT_SCROLL, .dy = 1 });
		input((struct event){ .type = EVENT_ENCODER, .value = 1 });
	}
	finish_all(window);
	SEES(window, "");
	ck_assert_uint_eq(window->window.dropped, 25);
	tap(10);
	SEES(window, "down up");
}

TEST(the_client_is_told_once_to_drop_what_is_in_its_socket)
{
	hang();
	tap(10);
	SEES(window, "down up");
	advance(TIMEOUT - 1);
	ck_assert_int_eq(window->discards, 0);
	advance(1);
	ck_assert_int_eq(window->discards, 1);
	tap(10);
	advance(TIMEOUT);
	ck_assert_int_eq(window->discards, 1);
}

TEST(the_release_of_a_discarded_press_is_not_sent)
{
	hang();
	advance(1000);
	touch(EVENT_TOUCH_DOWN, 0, 10);
	key_down(KEY_A);
	advance(TIMEOUT);
	finish_all(window);
	touch(EVENT_TOUCH_MOVE, 0, 20);
	advance(1000);
	touch(EVENT_TOUCH_UP, 0, 20);
	key_up(KEY_A);
	SEES(window, "");
}

TEST(a_press_from_before_the_hang_keeps_its_release)
{
	app = add_app(false);
	window = add_window(app, 0, 400, 0);
	type(KEY_A);
	advance(2 * TIMEOUT);
	finish_all(window);
	SEES(window, "A+ A-");
}

TEST(with_dropping_off_keys_are_kept_up_to_the_queue_limit)
{
	hang();
	app->app.policy.drop_after = NEVER;
	advance(2 * TIMEOUT);
	for (int i = 0; i < DISPATCH_MAX_OUTBOUND; i++)
		type(KEY_A);
	ck_assert_uint_eq(window->window.outbound.length, DISPATCH_MAX_OUTBOUND);
	finish_all(window);
	ck_assert_uint_eq(strlen(window->seen), DISPATCH_MAX_OUTBOUND / 2 * strlen("A+ A- ") - 1);
	ck_assert_ptr_null(strstr(window->seen, "A+ A+"));
	ck_assert_ptr_null(strstr(window->seen, "A- A-"));
}

TEST(an_8_khz_mouse_in_a_60_s_hang_is_one_event)
{
	hang();
	advance(500);
	for (int i = 0; i < 60 * 8000; i++) {
		now += 125 * USEC;
		dispatch_input(
			&dispatcher,
			&(struct event){
				.type = EVENT_POINTER_MOTION, .time = now, .x = i % 9999, .dx = 1 },
			now);
		dispatch_run(&dispatcher, now);
	}
	ck_assert_uint_le(window->window.outbound.capacity, 4);
	finish_all(window);
	SEES(window, "motion");
	ck_assert_int_eq(window->last.dx, 480000);
	ck_assert_int_eq(window->last.x, (60 * 8000 - 1) % 9999);
}

TEST(merging_keeps_fingers_apart_and_overtakes_no_press)
{
	hang();
	advance(500);
	touch(EVENT_TOUCH_DOWN, 0, 10);
	touch(EVENT_TOUCH_MOVE, 0, 11);
	touch(EVENT_TOUCH_DOWN, 1, 100);
	for (int x = 0; x < 50; x++) {
		touch(EVENT_TOUCH_MOVE, 0, x);
		touch(EVENT_TOUCH_MOVE, 1, 100 + x);
	}
	finish_all(window);
	SEES(window, "down move down1 move move1");
	ck_assert_int_eq(window->last.x, 149LL * FIXED_ONE);
}

TEST(encoder_steps_merge_only_in_one_direction)
{
	struct test_window *turned = add_window(add_app(false), 0, 0, 0);

	tap(10);
	advance(600);
	for (int i = 0; i < 5; i++)
		input((struct event){ .type = EVENT_ENCODER, .value = i < 3 ? 1 : -1 });
	finish_all(turned);
	SEES(turned, "down up turn turn");
	ck_assert_int_eq(turned->last.value, -2);
}

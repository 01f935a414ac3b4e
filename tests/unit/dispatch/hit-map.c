/* Compares the hit map with a linear search of the window stack, for random windows. */
#include <stdlib.h>

#include "dispatch-private.h"
#include "rig.h"

static struct window windows[200];
static bool present[ARRAY_LENGTH(windows)];
static unsigned seed;

static int32_t pick(int32_t from, int32_t to)
{
	return from + rand_r(&seed) % (to - from);
}

static uint32_t sometimes(uint32_t flag, int32_t one_in)
{
	return pick(0, one_in) == 0 ? flag : 0;
}

static void change_a_window(struct dispatch_app *app)
{
	const size_t index = (size_t)pick(0, ARRAY_LENGTH(windows));
	const struct window_state state = {
		.x = pick(-150, 900),
		.y = pick(-150, 600),
		.width = (uint32_t)pick(0, 120),
		.height = (uint32_t)pick(0, 120),
		.raised_at = (uint64_t)pick(0, 1000),
		.flags = WINDOW_NOT_FOCUSABLE | sometimes(WINDOW_HIDDEN, 8) |
			 sometimes(WINDOW_NOT_TOUCHABLE, 8) | sometimes(WINDOW_SPY, 30) |
			 sometimes(WINDOW_WATCH_OUTSIDE, 30) | sometimes(WINDOW_TOUCH_MODAL, 300),
	};

	if (present[index] && pick(0, 5) == 0) {
		window_remove(&windows[index], now);
		present[index] = false;
		return;
	}
	if (!present[index])
		ck_assert_int_eq(window_add(&dispatcher, &windows[index], app), 0);
	present[index] = true;
	window_set_state(&windows[index], &state, now);
}

static size_t walk(const struct event *event)
{
	size_t depth = 0;

	while (depth < dispatcher.window_count &&
	       (!window_accepts_position(dispatcher.stack[depth], event) ||
		window_has(dispatcher.stack[depth], WINDOW_SPY)))
		depth++;
	return depth;
}

static size_t walk_to_observer(size_t depth)
{
	while (depth < dispatcher.window_count &&
	       (window_has(dispatcher.stack[depth], WINDOW_HIDDEN) ||
		!window_has(dispatcher.stack[depth], WINDOW_SPY | WINDOW_WATCH_OUTSIDE)))
		depth++;
	return depth;
}

TEST_LOOP(the_hit_map_agrees_with_a_linear_search_after_every_change, 4)
{
	struct test_app *app = add_app(false);
	struct dispatch_settings settings = dispatcher.settings;
	size_t deepest = 0;

	seed = (unsigned)_i;
	for (int round = 0; round < 1500; round++) {
		change_a_window(&app->app);
		if (round % 100 == 99) {
			settings.width = (uint32_t)pick(1, 1000);
			settings.height = (uint32_t)pick(1, 1000);
			dispatch_configure(&dispatcher, &settings);
		}

		for (size_t i = 1; i < dispatcher.window_count; i++)
			if (dispatcher.stack[i]->state.raised_at >
			    dispatcher.stack[i - 1]->state.raised_at)
				ck_abort_msg("the stack is out of order at %zu", i);

		const struct event event = { .x = pick(-100 * FIXED_ONE, 950 * FIXED_ONE),
					     .y = pick(-100 * FIXED_ONE, 650 * FIXED_ONE) };
		const size_t depth = walk(&event);
		const size_t from = (size_t)pick(0, (int32_t)dispatcher.window_count + 1);

		ck_assert_uint_eq(hit_map_find(&dispatcher, &event), depth);
		ck_assert_uint_eq(hit_map_find_observer(&dispatcher, from), walk_to_observer(from));
		if (depth < dispatcher.window_count)
			deepest = MAX(deepest, depth);
	}
	ck_assert_uint_gt(deepest, 128);
}

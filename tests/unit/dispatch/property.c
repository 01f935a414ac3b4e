/*
 * Runs the dispatcher with random input, window changes, hangs, unplugged devices and broken
 * channels. Checks that each press gets exactly one release or cancel, and that queues stay
 * bounded.
 */
#include <errno.h>
#include <string.h>

#include "channel.h"
#include "rig.h"

enum {
	SEEDS = 40,
	STEPS = 20000,
	APPS = 3,
	WINDOWS = 6,
	DEVICES = 2,
	CONTROLS = 6,
};

/* One window as its app sees it. `held` has the presses that have had no release or cancel. */
struct window_view {
	struct test_window *window;
	bool hung, focused;
	size_t held_count;
	struct event held[DISPATCH_MAX_HOLDS];
};

static struct test_app *apps[APPS];
static struct window_view views[WINDOWS];
static struct event down[DEVICES][3][CONTROLS]; /* type is 0 for a control that is not down */
static uint64_t random_state;
static size_t presses_seen;

static uint32_t random_below(uint32_t limit)
{
	random_state = random_state * 6364136223846793005U + 1442695040888963407U;
	return (uint32_t)(random_state >> 33) % limit;
}

/* Like ck_assert(), but faster, because it does not record each check that passes. */
#define REQUIRE(condition)                        \
	do {                                      \
		if (!(condition))                 \
			ck_abort_msg(#condition); \
	} while (0)

static void check_sent(struct test_window *window, const struct event *event)
{
	struct window_view *view = views;
	size_t at = 0;

	while (view->window != window)
		view++;
	if (event->type == EVENT_FOCUS) {
		REQUIRE(view->focused != (event->value != 0));
		view->focused = event->value;
	}
	if (event->type != EVENT_KEY && event->type != EVENT_BUTTON && !event_is_touch(event))
		return;

	while (at < view->held_count && !event_same_control(&view->held[at], event))
		at++;
	REQUIRE(event_is_press(event) == (at == view->held_count));
	if (event_is_press(event)) {
		view->held[view->held_count++] = *event;
		presses_seen++;
	} else if (event_is_release(event)) {
		view->held[at] = view->held[--view->held_count];
	}
}

static void check_bounds(void)
{
	REQUIRE(dispatcher.pending.length <= dispatcher.pending.capacity);
	REQUIRE(dispatcher.pending.capacity <= (size_t)4 * DISPATCH_MAX_PENDING);
	for (size_t i = 0; i < WINDOWS; i++) {
		const struct window *window = views[i].window ? &views[i].window->window : NULL;

		if (!window)
			continue;
		REQUIRE(window->waiting.length <= CHANNEL_MAX_EVENTS);
		REQUIRE(window->outbound.length <= window->outbound.capacity);
		REQUIRE(window->outbound.capacity <= (size_t)2 * DISPATCH_MAX_OUTBOUND);
	}
}

static void release(struct event *press, bool cancelled)
{
	struct event event = event_cancel_of(press, now);

	if (!press->type)
		return;
	if (!cancelled) {
		event.flags = 0;
		event.type = event_is_touch(press) ? EVENT_TOUCH_UP : press->type;
	}
	press->type = 0;
	input(event);
}

static void unplug(uint32_t device)
{
	for (size_t kind = 0; kind < 3; kind++)
		for (size_t control = 0; control < CONTROLS; control++)
			release(&down[device][kind][control], true);
}

static void use_control(void)
{
	static const enum event_type types[] = { EVENT_KEY, EVENT_BUTTON, EVENT_TOUCH_DOWN };
	const uint32_t device = random_below(DEVICES), kind = random_below(3),
		       control = random_below(CONTROLS);
	struct event *press = &down[device][kind][control];

	if (press->type == EVENT_TOUCH_DOWN && random_below(2)) {
		struct event move = *press;

		move.type = EVENT_TOUCH_MOVE;
		move.time = now;
		move.x = (int32_t)random_below(800 * FIXED_ONE);
		input(move);
	} else if (press->type) {
		release(press, false);
	} else {
		*press = (struct event){
			.type = types[kind],
			.device = device + 1,
			.code = kind == 0 && control == 0 ? KEY_HOMEPAGE : control + 1,
			.flags = kind == 2 ? 0 : EVENT_PRESSED | EVENT_REPEATS,
			.x = (int32_t)random_below(800 * FIXED_ONE),
		};
		input(*press);
	}
}

static void send_other(void)
{
	static const enum event_type types[] = { EVENT_POINTER_MOTION, EVENT_SCROLL, EVENT_ENCODER,
						 EVENT_SWITCH, EVENT_AXIS };

	input((struct event){ .type = types[random_below(ARRAY_LENGTH(types))],
			      .code = random_below(2),
			      .x = (int32_t)random_below(800 * FIXED_ONE) });
}

static uint32_t random_flags(void)
{
	const uint32_t some = random_below(WINDOW_ALL_FLAGS + 1),
		       others = random_below(WINDOW_ALL_FLAGS + 1);

	return some & others & random_below(WINDOW_ALL_FLAGS + 1);
}

static void change_window(struct window_view *view)
{
	struct test_window *window = view->window;

	if (!window) {
		struct test_app *app = apps[random_below(APPS)];
		const int x = (int)random_below(600);

		*view = (struct window_view){ .window = add_unopened(app, x, 300, random_flags()) };
		return;
	}
	switch (random_below(12)) {
	case 0:
		view->window = NULL;
		remove_window(window);
		break;
	case 1:
	case 2:
		set_flags(window, random_flags());
		break;
	case 3:
		set_layer(window, random_below(4) ? LAYER_NORMAL : LAYER_SYSTEM);
		break;
	case 4:
	case 5:
		ask_focus(window);
		break;
	case 6:
		view->hung = !view->hung;
		break;
	case 7:
		window->send_error = random_below(8) ? -EAGAIN : -EPIPE;
		break;
	default:
		window->send_error = 0;
		window_channel_opened(&window->window);
		window_channel_writable(&window->window);
		run();
	}
}

static void change_app(struct test_app *app)
{
	if (random_below(3) == 0)
		focus_app(app);
	else if (random_below(2) == 0)
		dispatch_app_remove(&dispatcher, &app->app, now);
	else if (app->clock.paused)
		app_clock_resume(&app->clock, now);
	else
		app_clock_pause(&app->clock, now);
	dispatch_reschedule(&dispatcher);
	run();
}

static void finish_some(const struct window_view *view)
{
	struct window *window = view->window && !view->hung ? &view->window->window : NULL;

	for (uint32_t count = random_below(8); window && count > 0 && window->waiting.length > 0;
	     count--) {
		const uint32_t index = random_below((uint32_t)window->waiting.length);

		REQUIRE(window_finish_event(window, ring_at(&window->waiting, index)->serial, now));
		run();
	}
}

/*
 * Takes one random step. A larger change_one_in makes changes to windows and apps and long delays
 * rarer, so the queues get fuller.
 */
static void step(uint32_t change_one_in)
{
	const uint32_t choice = random_below(100);

	if (choice < 40)
		use_control();
	else if (choice < 50)
		send_other();
	else if (choice < 85)
		finish_some(&views[random_below(WINDOWS)]);
	else if (random_below(change_one_in) > 0)
		advance(random_below(3));
	else if (choice < 93)
		change_window(&views[random_below(WINDOWS)]);
	else if (choice < 94)
		change_app(apps[random_below(APPS)]);
	else if (choice < 95)
		unplug(random_below(DEVICES));
	else
		advance(random_below(4) ? random_below(300) : random_below(2 * TIMEOUT));
}

static void let_everything_catch_up(void)
{
	for (size_t i = 0; i < APPS; i++) {
		app_clock_resume(&apps[i]->clock, now);
		dispatch_app_remove(&dispatcher, &apps[i]->app, now);
	}
	for (uint32_t device = 0; device < DEVICES; device++)
		unplug(device);
	for (int round = 0; round < 2 * DISPATCH_MAX_PENDING; round++) {
		for (size_t i = 0; i < WINDOWS; i++) {
			struct test_window *window = views[i].window;

			if (!window)
				continue;
			window->send_error = 0;
			window_channel_opened(&window->window);
			window_channel_writable(&window->window);
			set_flags(window, window->window.state.flags & ~WINDOW_PAUSED);
			finish_all(window);
		}
		if (round > 2 && dispatcher.pending.length == 0 &&
		    list_is_empty(&dispatcher.active))
			break;
	}
}

TEST_LOOP(every_press_is_paired_and_memory_is_bounded, SEEDS)
{
	random_state = (uint64_t)_i;
	on_sent = check_sent;
	for (size_t i = 0; i < APPS; i++)
		apps[i] = add_app(i == 0);
	apps[1]->app.policy.drop_after = NEVER;
	if (_i % 4 == 1)
		apps[0]->app.policy.drop_after = apps[2]->app.policy.drop_after = NEVER;
	for (int i = 0; i < 5 * WINDOWS; i++)
		change_window(&views[i % WINDOWS]);

	for (int i = 0; i < STEPS; i++) {
		step(_i % 2 ? 30 : 1);
		check_bounds();
	}
	let_everything_catch_up();

	ck_assert_uint_gt(presses_seen, 100);
	ck_assert_uint_eq(dispatcher.hold_count + dispatcher.pending.length, 0);
	for (size_t i = 0; i < WINDOWS; i++) {
		const struct test_window *window = views[i].window;

		if (!window || window->window.channel == CHANNEL_BROKEN)
			continue;
		ck_assert_uint_eq(views[i].held_count, 0);
		ck_assert_uint_eq(window->window.outbound.length, 0);
		ck_assert(views[i].focused == (dispatcher.focused == &window->window));
	}
	for (size_t i = 0; i < APPS; i++)
		ck_assert_int_eq(apps[i]->anrs, apps[i]->recoveries);
}

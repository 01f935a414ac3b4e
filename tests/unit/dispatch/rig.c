/* Implements the dispatcher's test rig. Its hooks record each event as a word in `seen`. */
#include "rig.h"

#include <stdio.h>
#include <string.h>

struct dispatcher dispatcher;
uint64_t now = 1000 * SEC;
void (*on_sent)(struct test_window *window, const struct event *event);

static struct test_app apps[8];
static struct test_window windows[16];
static size_t app_count;
static uint64_t deadline = NEVER, request_counter;

static void name_event(char *word, size_t size, const struct event *event)
{
	static const char *const names[] = {
		[EVENT_BUTTON] = "click",        [EVENT_POINTER_MOTION] = "motion",
		[EVENT_SCROLL] = "scroll",       [EVENT_TOUCH_DOWN] = "down",
		[EVENT_TOUCH_MOVE] = "move",     [EVENT_TOUCH_UP] = "up",
		[EVENT_TOUCH_CANCEL] = "cancel", [EVENT_TOUCH_OUTSIDE] = "outside",
		[EVENT_FOCUS] = "focus",         [EVENT_ENCODER] = "turn",
		[EVENT_SWITCH] = "switch",       [EVENT_AXIS] = "axis",
		[EVENT_POINTER_LEAVE] = "leave",
	};
	const char *name = event->type != EVENT_KEY ? names[event->type]
			   : event->code == KEY_A   ? "A"
			   : event->code == KEY_B   ? "B"
						    : "HOME";
	char mark[2] = "";

	if (event->type == EVENT_FOCUS)
		mark[0] = event->value ? '+' : '-';
	else if (event_is_touch(event))
		mark[0] = (char)(event->code ? '0' + event->code : 0);
	else if (event->type == EVENT_KEY || event->type == EVENT_BUTTON)
		mark[0] = (char)(event_is_repeat(event)           ? '*'
				 : event->flags & EVENT_PRESSED   ? '+'
				 : event->flags & EVENT_CANCELLED ? '!'
								  : '-');
	snprintf(word, size, "%s%s", name, mark);
}

static int send_events(struct window *window, const struct ring *entries, size_t first,
		       size_t count, uint64_t time UNUSED)
{
	struct test_window *test = container_of(window, struct test_window, window);

	for (size_t i = 0; i < count && !test->send_error; i++) {
		const size_t used = strlen(test->seen);
		char word[16];

		test->last = ring_at(entries, first + i)->event;
		if (on_sent) {
			on_sent(test, &test->last);
			continue;
		}
		name_event(word, sizeof(word), &test->last);
		snprintf(test->seen + used, sizeof(test->seen) - used, "%s%s", used ? " " : "",
			 word);
	}
	return test->send_error;
}

static int send_discard(struct window *window, uint64_t time UNUSED)
{
	struct test_window *test = container_of(window, struct test_window, window);

	test->discards += !test->send_error;
	return test->send_error;
}

static void finished(struct window *window UNUSED, const struct event *event UNUSED,
		     uint64_t duration UNUSED)
{
}

static bool changed[ARRAY_LENGTH(apps)];

static void note_changed(struct dispatch_app *app)
{
	changed[container_of(app, struct test_app, app) - apps] = true;
}

__attribute__((constructor)) static void start(void)
{
	static const struct dispatch_hooks hooks = { send_events, send_discard, finished,
						     note_changed, NULL };
	static const struct dispatch_settings settings = {
		.width = 800,
		.height = 480,
		.repeat_delay = 500 * MSEC,
		.repeat_interval = 50 * MSEC,
		.system_keys = { KEY_HOMEPAGE },
		.system_key_count = 1,
	};

	dispatch_init(&dispatcher, &hooks, &settings);
}

enum lateness lateness_of(const struct test_app *app)
{
	return dispatch_most_overdue(&dispatcher, &app->app, now).lateness;
}

enum holdup reason_of(const struct test_window *window)
{
	return window_get_holdup(&window->window, now);
}

/*
 * Runs the dispatcher, and counts ANRs and recoveries as an episode would. An app is checked only
 * after the `changed` hook was called for it, so a missing call makes a test fail.
 */
void run(void)
{
	deadline = dispatch_run(&dispatcher, now);
	if (deadline <= now)
		ck_abort_msg("the next deadline is not in the future");
	for (size_t i = 0; i < app_count; i++) {
		struct test_app *app = &apps[i];

		if (!changed[i])
			continue;
		changed[i] = false;

		const bool in_anr =
			lateness_of(app) >= (app->in_anr ? LATENESS_STALLED : LATENESS_ANR);
		app->anrs += in_anr && !app->in_anr;
		app->recoveries += !in_anr && app->in_anr;
		app->in_anr = in_anr;
	}
}

void advance(uint64_t milliseconds)
{
	const uint64_t end = now + milliseconds * MSEC;

	while (deadline <= end) {
		now = deadline;
		run();
	}
	now = end;
}

struct test_app *add_app(bool by_deadline)
{
	struct test_app *app = &apps[app_count++];

	app->app = (struct dispatch_app){
		.clock = &app->clock,
		.policy = { .timeout = TIMEOUT * MSEC,
			    .drop_after = TIMEOUT * MSEC,
			    .by_deadline = by_deadline },
	};
	return app;
}

static void set_state(struct test_window *window, const struct window_state *state)
{
	window_set_state(&window->window, state, now);
	run();
}

struct test_window *add_unopened(struct test_app *app, int x, int width, uint32_t flags)
{
	struct test_window *window = windows;

	while (window->window.dispatcher)
		window++;
	ck_assert_int_eq(window_add(&dispatcher, &window->window, &app->app), 0);
	request_counter++;
	set_state(window, &(struct window_state){ .flags = flags,
						  .layer = LAYER_NORMAL,
						  .x = x,
						  .width = width,
						  .raised_at = request_counter,
						  .focus_asked_at = request_counter });
	return window;
}

struct test_window *add_window(struct test_app *app, int x, int width, uint32_t flags)
{
	struct test_window *window = add_unopened(app, x, width, flags);

	window_channel_opened(&window->window);
	run();
	for (size_t i = 0; i < ARRAY_LENGTH(windows); i++) {
		const struct entry *head = ring_first(&windows[i].window.waiting);

		if (head && head->event.type == EVENT_FOCUS) {
			finish_all(&windows[i]);
			windows[i].seen[0] = '\0';
		}
	}
	return window;
}

void remove_window(struct test_window *window)
{
	window_remove(&window->window, now);
	memset(window, 0, sizeof(*window));
	run();
}

void set_flags(struct test_window *window, uint32_t flags)
{
	struct window_state state = window->window.state;

	state.flags = flags;
	set_state(window, &state);
}

void set_layer(struct test_window *window, uint32_t layer)
{
	struct window_state state = window->window.state;

	state.layer = layer;
	set_state(window, &state);
}

void ask_focus(struct test_window *window)
{
	struct window_state state = window->window.state;

	state.focus_asked_at = ++request_counter;
	set_state(window, &state);
}

void focus_app(struct test_app *app)
{
	dispatch_app_ask_focus(&dispatcher, &app->app, ++request_counter, now);
	run();
}

void input(struct event event)
{
	if (!event.time)
		event.time = now;
	dispatch_input(&dispatcher, &event, now);
	run();
}

void touch(enum event_type type, uint32_t contact, int x)
{
	input((struct event){ .type = type,
			      .device = TOUCHSCREEN,
			      .code = contact,
			      .x = x * FIXED_ONE,
			      .y = 10 * FIXED_ONE });
}

void tap(int x)
{
	touch(EVENT_TOUCH_DOWN, 0, x);
	touch(EVENT_TOUCH_UP, 0, x);
}

void key_down(uint32_t code)
{
	input((struct event){ .type = EVENT_KEY,
			      .device = KEYBOARD,
			      .code = code,
			      .flags = EVENT_PRESSED | EVENT_REPEATS });
}

void key_up(uint32_t code)
{
	input((struct event){ .type = EVENT_KEY, .device = KEYBOARD, .code = code });
}

void type(uint32_t code)
{
	key_down(code);
	key_up(code);
}

void button(bool pressed, int x)
{
	input((struct event){ .type = EVENT_BUTTON,
			      .device = MOUSE,
			      .code = BTN_LEFT,
			      .flags = pressed ? EVENT_PRESSED : 0,
			      .x = x * FIXED_ONE });
}

void point(int x, int dx)
{
	input((struct event){
		.type = EVENT_POINTER_MOTION, .device = MOUSE, .x = x * FIXED_ONE, .dx = dx });
}

void finish_oldest(struct test_window *window)
{
	const struct entry *head = ring_first(&window->window.waiting);

	ck_assert_ptr_nonnull(head);
	ck_assert(window_finish_event(&window->window, head->serial, now));
	run();
}

void finish_all(struct test_window *window)
{
	while (window->window.waiting.length > 0)
		finish_oldest(window);
}

/* A dispatcher on an injected clock, with windows that write down what they are sent. */
#pragma once

#include <linux/input-event-codes.h>

#include "dispatch.h"
#include "unit.h"

/* The rig's times are milliseconds. */
#define TIMEOUT UINT64_C(5000)

enum {
	TOUCHSCREEN = 1,
	KEYBOARD = 2,
	MOUSE = 3,
};

struct test_app {
	struct dispatch_app app;
	struct app_clock clock;
	bool in_anr;
	int anrs, recoveries;
};

struct test_window {
	struct window window;
	char seen[16384]; /* words such as "down up focus+ A+ A* A- A! click+" */
	struct event last;
	int discards;
	int send_error;
};

extern struct dispatcher dispatcher;
extern uint64_t now;
/* Called for each event that is sent, unless it is NULL. */
extern void (*on_sent)(struct test_window *window, const struct event *event);

struct test_app *add_app(bool by_deadline);
/* A visible window that has asked for focus, and has not opened its channel. */
struct test_window *add_unopened(struct test_app *app, int x, int width, uint32_t flags);
/* The same, open, with every window's focus events finished and forgotten. */
struct test_window *add_window(struct test_app *app, int x, int width, uint32_t flags);
void remove_window(struct test_window *window);
void set_flags(struct test_window *window, uint32_t flags);
void set_layer(struct test_window *window, uint32_t layer);
void ask_focus(struct test_window *window);
void focus_app(struct test_app *app);

void run(void);
/* Runs the dispatcher only when it has asked to be. */
void advance(uint64_t milliseconds);

void input(struct event event);
void touch(enum event_type type, uint32_t contact, int x);
void tap(int x);
void key_down(uint32_t code);
void key_up(uint32_t code);
void type(uint32_t code);
void button(bool pressed, int x);
void point(int x, int dx);

void finish_oldest(struct test_window *window);
/* Also what is sent as a result. */
void finish_all(struct test_window *window);

enum lateness lateness_of(const struct test_app *app);
enum holdup reason_of(const struct test_window *window);

/* What the window has been sent since the last time. */
#define SEES(window, words)                              \
	do {                                             \
		ck_assert_str_eq((window)->seen, words); \
		(window)->seen[0] = '\0';                \
	} while (0)

#define COUNTS(app, anr_count, recovery_count)                       \
	do {                                                         \
		ck_assert_int_eq((app)->anrs, anr_count);            \
		ck_assert_int_eq((app)->recoveries, recovery_count); \
	} while (0)

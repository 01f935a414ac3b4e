/* The test rig for daemon/dispatch/: a simulated clock, and windows that record their events. */
#pragma once

#include <linux/input-event-codes.h>

#include "dispatch.h"
#include "unit.h"

/* The apps' timeout, in milliseconds like the argument of advance(). */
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
	/*
	 * The events so far, such as "down up focus+ A+ A-". After a key or "click", + is a press,
	 * - a release, * a repeat and ! a cancel. A digit after a touch is the finger's id, unless
	 * that is 0.
	 */
	char seen[16384];
	struct event last;
	int discards;
	int send_error;
};

extern struct dispatcher dispatcher;
extern uint64_t now;
/* If this is set, it is called for each event that is sent, and `seen` is not written. */
extern void (*on_sent)(struct test_window *window, const struct event *event);

struct test_app *add_app(bool by_deadline);
/* Adds a window that has asked for focus, and has not opened its channel. */
struct test_window *add_unopened(struct test_app *app, int x, int width, uint32_t flags);
/*
 * Like add_unopened(), but opens the channel. The resulting focus events, in every window, are
 * finished and removed from `seen`.
 */
struct test_window *add_window(struct test_app *app, int x, int width, uint32_t flags);
void remove_window(struct test_window *window);
void set_flags(struct test_window *window, uint32_t flags);
void set_layer(struct test_window *window, uint32_t layer);
void ask_focus(struct test_window *window);
void focus_app(struct test_app *app);

void run(void);
/* Advances the clock, and runs the dispatcher only at the deadlines that it has returned. */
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
/* Finishes every event in the wait queue, including events that are sent as a result. */
void finish_all(struct test_window *window);

enum lateness lateness_of(const struct test_app *app);
enum holdup reason_of(const struct test_window *window);

/* Checks the events that the window has got since the last SEES(), and clears them. */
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

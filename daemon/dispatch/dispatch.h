/*
 * Windows, focus, targeting, the queues and the ANR rule. It makes no system call and reads no
 * clock: time comes in as an argument, and dispatch_run() returns the next deadline.
 *
 * Other folders may read these structs, and change them only through the functions.
 */
#pragma once

#include "app-clock.h"
#include "lateness.h"
#include "list.h"
#include "ring.h"
#include "window-state.h"

enum {
	/* Past this many events in an outbound queue, only releases and cancels are added. */
	DISPATCH_MAX_OUTBOUND = 1024,
	/* Past this many keys that wait for focus to settle, they stop waiting. */
	DISPATCH_MAX_PENDING = 256,
	/* Keys, buttons and fingers that are down, each counted once for every window that has it.
	 */
	DISPATCH_MAX_HOLDS = 256,
	DISPATCH_MAX_SYSTEM_KEYS = 16,
	DISPATCH_RECENT = 16,
};

enum channel_state {
	CHANNEL_UNOPENED,
	CHANNEL_OPEN,
	CHANNEL_BROKEN,
};

enum holdup {
	HOLDUP_NONE,
	HOLDUP_PAUSED,
	HOLDUP_UNREGISTERED,
	HOLDUP_BROKEN,
	HOLDUP_FULL,
	HOLDUP_KEY,
	HOLDUP_MOTION,
};

struct dispatch_policy {
	uint64_t timeout;
	uint64_t drop_after; /* or NEVER */
	bool by_deadline;
};

struct dispatch_settings {
	uint32_t width, height;
	uint64_t repeat_delay; /* or NEVER */
	uint64_t repeat_interval;
	uint16_t system_keys[DISPATCH_MAX_SYSTEM_KEYS];
	size_t system_key_count;
};

/* The caller owns it, and fills in the first three members. */
struct dispatch_app {
	const struct app_clock *clock;
	struct dispatch_policy policy;
	uint32_t uid;

	uint64_t focus_asked_at;
};

/* The caller owns it. */
struct window {
	struct dispatcher *dispatcher;
	struct dispatch_app *app;
	struct window_state state;
	struct {
		int32_t left, top, right, bottom;
	} bounds;

	enum channel_state channel;
	bool channel_full;
	struct ring outbound, waiting;
	uint64_t last_press_id, last_press_id_sent;
	uint64_t touch_ids; /* a bit for each id in use */
	size_t hold_count;
	uint64_t last_input_order; /* the order of the last event that was offered to it */
	uint32_t last_serial;

	enum lateness lateness;
	uint64_t resumed_at; /* on the app's clock: nothing is timed from before its last pause */
	struct entry unopened_wait; /* what first waited for the channel; order is 0 for nothing */
	uint16_t last_delayed_type; /* the type of the last new event that found it behind, or 0 */
	bool dropping, discard_pending;
	uint64_t dropped; /* counts the actions that were discarded before they were sent */

	struct list active_link, dirty_link, young_head_link;
};

/* A key, button or finger that is down in one window. */
struct hold {
	struct event event; /* its press, at its latest position on the display */
	struct window *window;
	uint64_t order, press_id;
	uint32_t touch_id;
	bool muted; /* cancelled or discarded: the rest of it is kept from the window */
};

/* None of them may call back into the dispatcher. */
struct dispatch_hooks {
	/* Sends entries first to first + count - 1 as one packet. -EAGAIN if the channel is full.
	 */
	int (*send)(struct window *window, const struct ring *entries, size_t first, size_t count,
		    uint64_t now);
	/* Tells the client to drop the actions that it has not given to the app yet. */
	int (*discard)(struct window *window, uint64_t now);
	/* duration is on the app's clock. */
	void (*finished)(struct window *window, const struct event *event, uint64_t duration);
	/* The app's verdict may have changed. */
	void (*changed)(struct dispatch_app *app);
};

struct recent_event {
	uint64_t time;
	uint32_t device;
	uint16_t type;
};

/* An index of the stack by position, which is made again when it is needed after a change. */
struct hit_map {
	struct hit_block *blocks;
	int32_t column_width, row_height;
	bool valid;
};

struct dispatcher {
	const struct dispatch_hooks *hooks;
	struct dispatch_settings settings;
	uint64_t order; /* counts the events that have arrived or been made */

	struct window **stack; /* topmost first */
	size_t window_count, stack_capacity;
	struct hit_map hit_map;
	struct window *focused, *hovered;
	struct dispatch_app *focused_app;
	struct dispatch_app *focus_requester; /* the app that has last asked for focus as a whole */

	struct list active;      /* windows with something queued or timed */
	struct list dirty;       /* those that have changed since the last run */
	struct list young_heads; /* those whose head may be young enough to keep a key waiting */
	uint64_t scan_at;        /* no busy window has a deadline before this */

	struct ring pending; /* keys that belong to no window yet */
	uint64_t route_keys_up_to,
		drop_keys_up_to; /* orders up to which they wait no more, or are dropped */
	struct {
		struct dispatch_app *app; /* NULL while no key waits for a window */
		uint64_t since, timed_from;
		enum lateness lateness;
	} no_focus;
	struct {
		struct event key;
		uint64_t order; /* of the press; 0 for none */
		uint64_t next;
	} repeat;

	uint64_t recent_count;
	struct recent_event recent[DISPATCH_RECENT];
	size_t hold_count;
	struct hold holds[DISPATCH_MAX_HOLDS];
};

/* An app's latest wait. */
struct dispatch_wait {
	enum lateness lateness;
	const struct window *window; /* NULL when a key waits for a focused window */
	const struct event *event;   /* what is waited for; NULL with no window */
	uint64_t since;              /* real time */
	uint64_t waited;             /* on the app's clock */
};

void dispatch_init(struct dispatcher *dispatcher, const struct dispatch_hooks *hooks,
		   const struct dispatch_settings *settings);
/* All windows must be gone. */
void dispatch_finish(struct dispatcher *dispatcher);
void dispatch_configure(struct dispatcher *dispatcher, const struct dispatch_settings *settings);

/* Takes a new event, from a device or from injection. */
void dispatch_input(struct dispatcher *dispatcher, const struct event *event, uint64_t now);

/* Fires what is due and sends what can go. Call it after any other call, and at its result. */
uint64_t dispatch_run(struct dispatcher *dispatcher, uint64_t now);

/* An app's clock or policy has changed. */
void dispatch_reschedule(struct dispatcher *dispatcher);

/* Whether more input now could overflow the queue of an app that is keeping up. */
bool dispatch_is_congested(const struct dispatcher *dispatcher, uint64_t now);

void dispatch_app_ask_focus(struct dispatcher *dispatcher, struct dispatch_app *app,
			    uint64_t asked_at, uint64_t now);
/* Its windows must be gone. */
void dispatch_app_remove(struct dispatcher *dispatcher, struct dispatch_app *app, uint64_t now);
struct dispatch_wait dispatch_most_overdue(const struct dispatcher *dispatcher,
					   const struct dispatch_app *app, uint64_t now);

/* The window starts hidden. 0 or -ENOMEM. */
int window_add(struct dispatcher *dispatcher, struct window *window, struct dispatch_app *app);
void window_remove(struct window *window, uint64_t now);
void window_set_state(struct window *window, const struct window_state *state, uint64_t now);

void window_channel_opened(struct window *window);
void window_channel_writable(struct window *window);
void window_channel_broken(struct window *window);

/* False if no event with that serial is unfinished. */
bool window_finish_event(struct window *window, uint32_t serial, uint64_t now);

enum holdup window_get_holdup(const struct window *window, uint64_t now);
/* Of the wait queue's head, in real time; 0 if there is none. */
uint64_t window_head_age(const struct window *window, uint64_t now);

/*
 * The dispatcher routes input events to windows, and measures how long each app takes to finish
 * them. rule.c states the rule that declares an ANR (the "5 s rule").
 *
 * The dispatcher makes no system call, reads no clock and does not log. The caller passes the time
 * as `now`, and dispatch_run() returns the next deadline. Times are "real time" (CLOCK_MONOTONIC)
 * unless a comment says that they are on the app's clock (see app-clock.h).
 *
 * Code outside daemon/dispatch/ may read these structs, but must change them only through the
 * functions.
 */
#pragma once

#include "app-clock.h"
#include "lateness.h"
#include "list.h"
#include "ring.h"
#include "window-state.h"

enum {
	/* An outbound queue of this length admits only releases, cancels and focus events. */
	DISPATCH_MAX_OUTBOUND = 1024,
	/*
	 * When dispatcher.pending is this long, its keys stop waiting for unfinished events, and
	 * further presses and encoder steps are dropped.
	 */
	DISPATCH_MAX_PENDING = 256,
	/*
	 * The most keys, buttons and fingers that can be down at once. A press counts once for each
	 * window that it is routed to.
	 */
	DISPATCH_MAX_HOLDS = 256,
	DISPATCH_MAX_SYSTEM_KEYS = 16,
	/* How many of the newest input events dispatcher.recent keeps. */
	DISPATCH_RECENT = 16,
};

/* The state of a window's channel: the socketpair that carries its events to the app. */
enum channel_state {
	CHANNEL_UNOPENED, /* the client has not sent its first CHANNEL_FINISH yet */
	CHANNEL_OPEN,
	CHANNEL_BROKEN,
};

/* Why events cannot be sent to a window at the moment. */
enum holdup {
	HOLDUP_NONE,
	HOLDUP_PAUSED,       /* the window has WINDOW_PAUSED */
	HOLDUP_UNREGISTERED, /* its channel is CHANNEL_UNOPENED */
	HOLDUP_BROKEN,       /* its channel is CHANNEL_BROKEN */
	HOLDUP_FULL,         /* the socket is full, or CHANNEL_MAX_EVENTS (64) are unfinished */
	HOLDUP_KEY,          /* a key waits until earlier events are finished */
	HOLDUP_MOTION,       /* the head of the wait queue is at least 500 ms old */
};

struct dispatch_policy {
	uint64_t timeout;    /* the `timeout` setting: 5 s by default */
	uint64_t drop_after; /* the `drop-input-after` setting, or NEVER */
	bool by_deadline;    /* true for `trigger = deadline`, false for `next-event` */
};

struct dispatch_settings {
	uint32_t width, height;
	uint64_t repeat_delay; /* NEVER turns key repeat off */
	uint64_t repeat_interval;
	uint16_t system_keys[DISPATCH_MAX_SYSTEM_KEYS];
	size_t system_key_count;
};

/* An app as the dispatcher sees it. The caller owns it, and sets clock, policy and uid. */
struct dispatch_app {
	const struct app_clock *clock;
	struct dispatch_policy policy;
	uint32_t uid;

	uint64_t focus_asked_at;
};

/* The caller owns this struct; window_add() initialises it. */
struct window {
	struct dispatcher *dispatcher;
	struct dispatch_app *app;
	struct window_state state;
	/* The window's rectangle on the display, in 256ths of a pixel. */
	struct {
		int32_t left, top, right, bottom;
	} bounds;

	enum channel_state channel;
	bool channel_full;
	/*
	 * The outbound queue has the events that are not sent yet. The wait queue (`waiting`) has
	 * the events that were sent and that the app has not finished.
	 */
	struct ring outbound, waiting;
	/*
	 * The highest entry.press_id that a press in this window has got, and the highest that was
	 * sent to the app.
	 */
	uint64_t last_press_id, last_press_id_sent;
	uint64_t touch_ids; /* bit N is set while a finger in this window has the id N */
	size_t hold_count;
	uint64_t last_input_order; /* entry.order of the last new event for this window */
	uint32_t last_serial;

	enum lateness lateness;
	/* When WINDOW_PAUSED was last cleared, on the app's clock. No timing starts earlier. */
	uint64_t resumed_at;
	/*
	 * The event that is timed while the channel is not open. Its `order` is 0 if there is none.
	 */
	struct entry unopened_wait;
	/*
	 * The type of the last new event that arrived while the wait queue was not empty. It is
	 * reset to 0 when the app has finished every event.
	 */
	uint16_t last_delayed_type;
	/*
	 * Actions (presses, repeats, scrolls and encoder steps: see event_is_action()) are being
	 * discarded. update_dropping() in rule.c sets this.
	 */
	bool dropping;
	bool discard_pending; /* CHANNEL_DISCARD must still be sent to the client */
	uint64_t dropped;     /* how many actions were discarded without being sent */

	struct list active_link, dirty_link, young_head_link;
};

/* A key, button or finger that is down in one window. */
struct hold {
	/* The press event, with x and y updated to the newest display position. */
	struct event event;
	struct window *window;
	uint64_t order, press_id;
	uint32_t touch_id; /* for a finger: the id that this window sees, 0 to 63 */
	/* The press was cancelled or discarded: its moves and its release are not sent. */
	bool muted;
};

/* What the dispatcher has decided to do with a new event. */
enum routing {
	ROUTING_QUEUED, /* for a window */
	/* Its window is paused, drops actions or has a full queue; or its press was cancelled. */
	ROUTING_DISCARDED,
	ROUTING_NO_WINDOW,
	/* It is an action (see event_is_action()), and was at least 10 s old when it arrived. */
	ROUTING_TOO_OLD,
};

/* A hook must not call any function of the dispatcher. */
struct dispatch_hooks {
	/*
	 * Sends the entries from first to first + count - 1 as one packet. Returns -EAGAIN if the
	 * channel is full. Any other negative errno marks the channel as broken.
	 */
	int (*send)(struct window *window, const struct ring *entries, size_t first, size_t count,
		    uint64_t now);
	/*
	 * Sends CHANNEL_DISCARD, which tells the client to drop the actions that it has not given
	 * to the app yet. Returns the same errors as send().
	 */
	int (*discard)(struct window *window, uint64_t now);
	/* The app has finished an event, `duration` after it was sent (on the app's clock). */
	void (*finished)(struct window *window, const struct event *event, uint64_t duration);
	/* The result of dispatch_most_overdue() for this app may have changed. */
	void (*changed)(struct dispatch_app *app);
	/*
	 * For the log; may be NULL. window is NULL for ROUTING_NO_WINDOW and ROUTING_TOO_OLD. An
	 * event that goes to several windows gets one call for each.
	 */
	void (*routed)(const struct window *window, const struct event *event,
		       enum routing routing);
};

struct recent_event {
	uint64_t time;
	uint32_t device;
	uint16_t type;
};

/*
 * Finds windows by position (see hit-map.c). A change to the windows clears `valid`, and the next
 * lookup rebuilds the map.
 */
struct hit_map {
	struct hit_block *blocks;
	int32_t column_width, row_height;
	bool valid;
};

struct dispatcher {
	const struct dispatch_hooks *hooks;
	struct dispatch_settings settings;
	/*
	 * The last entry.order that was given to an event. Both the events that arrive and those
	 * that the dispatcher makes get the next number.
	 */
	uint64_t order;

	struct window **stack; /* topmost first */
	size_t window_count, stack_capacity;
	struct hit_map hit_map;
	struct window *focused, *hovered;
	struct dispatch_app *focused_app;
	/* The app that last asked for focus without naming a window, or NULL: see focus.c. */
	struct dispatch_app *focus_requester;

	struct list active; /* windows that are dirty, or have a queued or timed event */
	struct list dirty;  /* windows that have changed since the last dispatch_run() */
	/*
	 * Windows whose wait queue may have a head younger than FOCUS_WAIT (500 ms). Only such a
	 * head can delay a key press.
	 */
	struct list young_heads;
	uint64_t scan_at; /* no window in `active` has a deadline before this time */

	struct ring pending; /* key and encoder events that are not routed to a window yet */
	/*
	 * A press in `pending` whose entry.order is at most this does not wait for unfinished
	 * events.
	 */
	uint64_t route_keys_up_to;
	/* A press or encoder step in `pending` whose entry.order is at most this is dropped. */
	uint64_t drop_keys_up_to;
	/* The wait of a key press for the focused app to show a window that can have focus. */
	struct {
		struct dispatch_app *app;   /* NULL while no key waits for a window */
		uint64_t since, timed_from; /* its start: in real time, and on the app's clock */
		enum lateness lateness;
	} no_focus;
	struct {
		struct event key;
		uint64_t order; /* entry.order of the press; 0 if no key repeats */
		uint64_t next;
	} repeat;

	uint64_t recent_count;
	struct recent_event recent[DISPATCH_RECENT];
	size_t hold_count;
	struct hold holds[DISPATCH_MAX_HOLDS];
};

/*
 * An app's most overdue wait for input: the wait with the highest lateness, and of those the
 * oldest. If the lateness is LATENESS_NONE, ignore the other fields.
 */
struct dispatch_wait {
	enum lateness lateness;
	const struct window *window; /* NULL when a key waits for a focused window */
	const struct event *event;   /* the event that is timed; NULL if window is NULL */
	uint64_t since;              /* when the wait began, in real time */
	uint64_t waited;             /* how long it has lasted, on the app's clock */
};

void dispatch_init(struct dispatcher *dispatcher, const struct dispatch_hooks *hooks,
		   const struct dispatch_settings *settings);
/* Frees the dispatcher's memory. Remove all windows first. */
void dispatch_finish(struct dispatcher *dispatcher);
void dispatch_configure(struct dispatcher *dispatcher, const struct dispatch_settings *settings);

/* Routes a new event from a device or from injection. */
void dispatch_input(struct dispatcher *dispatcher, const struct event *event, uint64_t now);

/*
 * Handles the deadlines that have passed, and sends the events that can be sent. Returns the next
 * deadline, or NEVER. Call it at that deadline, and after any function that changes the dispatcher.
 */
uint64_t dispatch_run(struct dispatcher *dispatcher, uint64_t now);

/*
 * Makes the next dispatch_run() recompute all deadlines. Call it when an app's clock or policy has
 * changed.
 */
void dispatch_reschedule(struct dispatcher *dispatcher);

/*
 * Whether more input could overflow the queue of an app that is still finishing its events. The
 * server then delays the replay of a recording.
 */
bool dispatch_is_congested(const struct dispatcher *dispatcher, uint64_t now);

/* The app asks for focus without naming a window. Of all requests, the newest asked_at wins. */
void dispatch_app_ask_focus(struct dispatcher *dispatcher, struct dispatch_app *app,
			    uint64_t asked_at, uint64_t now);
/* Forgets the app's request for focus. Remove its windows first. */
void dispatch_app_remove(struct dispatcher *dispatcher, struct dispatch_app *app, uint64_t now);
struct dispatch_wait dispatch_most_overdue(const struct dispatcher *dispatcher,
					   const struct dispatch_app *app, uint64_t now);

/* Adds a window, which starts hidden. Returns 0 or -ENOMEM. */
int window_add(struct dispatcher *dispatcher, struct window *window, struct dispatch_app *app);
void window_remove(struct window *window, uint64_t now);
void window_set_state(struct window *window, const struct window_state *state, uint64_t now);

void window_channel_opened(struct window *window);
void window_channel_writable(struct window *window);
void window_channel_broken(struct window *window);

/* Removes an event from the wait queue. Returns false if no event there has this serial. */
bool window_finish_event(struct window *window, uint32_t serial, uint64_t now);

enum holdup window_get_holdup(const struct window *window, uint64_t now);
/* How long ago the head of the wait queue was sent, in real time; 0 if the queue is empty. */
uint64_t window_head_age(const struct window *window, uint64_t now);

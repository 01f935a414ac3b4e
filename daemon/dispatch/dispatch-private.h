/* The functions and limits that the files of daemon/dispatch/ share with each other. */
#pragma once

#include "dispatch.h"

/*
 * The longest that a key press waits for earlier unfinished events. The app may move the focus
 * while it handles them, and the key should then go to the newly focused window.
 */
#define FOCUS_WAIT (500 * MSEC)
/* Events other than keys are sent until the head of the wait queue is this old. */
#define MAX_RUN_AHEAD (500 * MSEC)

static inline bool window_has(const struct window *window, uint32_t flags)
{
	return (window->state.flags & flags) != 0;
}

static inline void note_routing(const struct dispatcher *dispatcher, const struct window *window,
				const struct event *event, enum routing routing)
{
	if (dispatcher->hooks->routed)
		dispatcher->hooks->routed(window, event, routing);
}

/* windows.c */
/* Makes the next dispatch_run() apply the rule to the window and send its events. */
void window_mark_dirty(struct window *window);
void window_update_bounds(struct window *window);

/* hit-map.c */
bool hit_map_reserve(struct hit_map *map, size_t windows);
/*
 * Whether the window accepts a touch or click at this position. It does not check whether another
 * window is above this one.
 */
bool window_accepts_position(const struct window *window, const struct event *event);
/*
 * Returns the index in dispatcher->stack of the topmost window that accepts the event's position
 * and is not a spy. Returns window_count if there is none.
 */
size_t hit_map_find(struct dispatcher *dispatcher, const struct event *event);
/*
 * Returns the index of the first visible observer at index `from` or below it in the stack, or
 * window_count if there is none. An observer has WINDOW_SPY or WINDOW_WATCH_OUTSIDE.
 */
size_t hit_map_find_observer(struct dispatcher *dispatcher, size_t from);

/* focus.c */
void focus_update(struct dispatcher *dispatcher, uint64_t now);

/* keys.c */
void keys_input(struct dispatcher *dispatcher, const struct event *event, uint64_t now);
/* Routes the pending events that need not wait. Returns when to call it again, or NEVER. */
uint64_t keys_run(struct dispatcher *dispatcher, uint64_t now);
/* Queues a key repeat if one is due. Returns the time of the next repeat, or NEVER. */
uint64_t keys_repeat(struct dispatcher *dispatcher, uint64_t now);
/*
 * Routes the pending keys at a touch or click, so that they no longer wait for unfinished events.
 * window is the window that was pressed, or NULL. If the keys wait for the focused app to show a
 * window and the user has pressed on another app, they are dropped.
 */
void keys_note_pointer_press(struct dispatcher *dispatcher, const struct window *window,
			     uint64_t now);
/* Stops timing the wait for a focused window (dispatcher->no_focus). */
void keys_end_no_focus(struct dispatcher *dispatcher);

/* pointers.c */
void pointers_input(struct dispatcher *dispatcher, const struct event *event, uint64_t now);

/* holds.c */
struct hold *holds_find(struct dispatcher *dispatcher, const struct event *event);
/*
 * Records a press and queues it for the window. Returns whether it was queued. If `withhold` is
 * true, the press is not queued, but it still counts as a new event for the ANR rule.
 */
bool holds_press(struct window *window, const struct entry *press, bool withhold, uint64_t now);
/* Queues a move or release for every window that got the matching press. */
void holds_continue(struct dispatcher *dispatcher, const struct entry *entry, uint64_t now);

enum cancel_scope {
	CANCEL_KEYS,     /* cancel the keys, and remove their holds */
	CANCEL_ALL,      /* cancel keys, buttons and fingers, and remove their holds */
	CANCEL_AND_MUTE, /* cancel them all, but keep each hold, muted, until its release */
};
void holds_cancel(struct window *window, enum cancel_scope scope, uint64_t now);
/* Mutes the holds whose press has not been sent; with a broken channel, all the window's holds. */
void holds_mute_unsent(struct window *window);
/* Removes the window's holds without queueing any cancel. */
void holds_forget(struct window *window);

/* outbound.c */
/*
 * Whether this event, which is not a release, may be queued. If so, room is reserved for it and for
 * the release of every hold, so that queueing a release cannot fail.
 */
bool outbound_admits(struct window *window, const struct event *event);
/*
 * Queues the event, and converts its position from display to window coordinates. Room must have
 * been reserved by outbound_admits().
 */
void outbound_push(struct window *window, const struct event *event, uint64_t order,
		   uint64_t press_id, uint64_t now);
/* Takes a new event that belongs to no press: applies the ANR rule, then queues or drops it. */
void outbound_offer(struct window *window, const struct entry *entry, uint64_t now);
/* Merges the event into a queued event, or queues it, or drops it if neither is possible. */
void outbound_push_motion(struct window *window, const struct event *event, uint64_t order,
			  uint64_t press_id, uint64_t now);
void outbound_push_focus(struct window *window, bool focused, uint64_t now);
/* Removes every action from the outbound queue, and the moves and releases of those presses. */
void outbound_discard_actions(struct window *window);

/* delivery.c */
/*
 * Whether the first event of the outbound queue has to wait. With an empty queue: whether an event
 * other than a key would have to wait.
 */
bool delivery_is_blocked(const struct window *window, uint64_t now);
void delivery_flush(struct window *window, uint64_t now);

/* rule.c */
/* Updates window->lateness and window->dropping. Returns their next deadline, or NEVER. */
uint64_t rule_update(struct window *window, uint64_t now);
/*
 * Declares the ANR if the window was already stalled when this event arrived, which is at
 * entry->since. Call it for each new event for the window, from a device or from injection.
 */
void rule_note_input(struct window *window, const struct entry *entry, uint64_t now);

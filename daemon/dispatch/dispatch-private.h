/* What the files of this folder share. */
#pragma once

#include "dispatch.h"

/* How long a key waits for unfinished events, which may move the focus. */
#define FOCUS_WAIT (500 * MSEC)
/* Other events are sent until the head of the wait queue is this old. */
#define MAX_RUN_AHEAD (500 * MSEC)

static inline bool window_has(const struct window *window, uint32_t flags)
{
	return (window->state.flags & flags) != 0;
}

/* windows.c */
void window_mark_dirty(struct window *window);
void window_update_bounds(struct window *window);

/* hit-map.c */
bool hit_map_reserve(struct hit_map *map, size_t windows);
/* Whether the event's position is the window's to take, but for the windows above it. */
bool window_accepts_position(const struct window *window, const struct event *event);
/* These give a place in the stack, or the count of windows for none. */
size_t hit_map_find(struct dispatcher *dispatcher, const struct event *event);
/* The next visible spy or watcher of outside touches, at this place or below. */
size_t hit_map_find_observer(struct dispatcher *dispatcher, size_t from);

/* focus.c */
void focus_update(struct dispatcher *dispatcher, uint64_t now);

/* keys.c */
void keys_input(struct dispatcher *dispatcher, const struct event *event, uint64_t now);
/* Routes the pending keys that can go, and returns when the next can. */
uint64_t keys_run(struct dispatcher *dispatcher, uint64_t now);
uint64_t keys_repeat(struct dispatcher *dispatcher, uint64_t now);
/* The user has pressed on a window, or on none: keys from before wait no longer. */
void keys_note_pointer_press(struct dispatcher *dispatcher, const struct window *window,
			     uint64_t now);
void keys_end_no_focus(struct dispatcher *dispatcher);

/* pointers.c */
void pointers_input(struct dispatcher *dispatcher, const struct event *event, uint64_t now);

/* holds.c */
struct hold *holds_find(struct dispatcher *dispatcher, const struct event *event);
/* Returns whether the window will get the press. With withhold, it only counts as a new event. */
bool holds_press(struct window *window, const struct entry *press, bool withhold, uint64_t now);
/* A move or release, for every window that has its press. */
void holds_continue(struct dispatcher *dispatcher, const struct entry *entry, uint64_t now);

enum cancel_scope {
	CANCEL_KEYS, /* and forget them */
	CANCEL_ALL,  /* and forget them */
	CANCEL_AND_MUTE,
};
void holds_cancel(struct window *window, enum cancel_scope scope, uint64_t now);
void holds_mute_unsent(struct window *window);
void holds_forget(struct window *window);

/* outbound.c */
/* Whether an event other than a release may be queued. Reserves room for every release too. */
bool outbound_admits(struct window *window, const struct event *event);
/* Queues the event, which has a position on the display. */
void outbound_push(struct window *window, const struct event *event, uint64_t order,
		   uint64_t press_id, uint64_t now);
/* A new event that belongs to no press: pokes the window, and queues it if it may be. */
void outbound_offer(struct window *window, const struct entry *entry, uint64_t now);
void outbound_push_motion(struct window *window, const struct event *event, uint64_t order,
			  uint64_t press_id, uint64_t now);
void outbound_push_focus(struct window *window, bool focused, uint64_t now);
void outbound_discard_actions(struct window *window);

/* delivery.c */
/* Whether an event, but for a key, would have to wait. */
bool delivery_is_blocked(const struct window *window, uint64_t now);
void delivery_flush(struct window *window, uint64_t now);

/* rule.c */
/* Applies what time has brought, and returns when it next brings something. */
uint64_t rule_update(struct window *window, uint64_t now);
/* An event from a device or from injection has come for the window, at entry->since. */
void rule_note_input(struct window *window, const struct entry *entry, uint64_t now);

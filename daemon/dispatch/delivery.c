/*
 * Sends events and takes the app's answers. Sending moves an event from the window's outbound queue
 * to its wait queue, and the event leaves the wait queue when the app finishes it. holdup_for() has
 * the conditions under which an event cannot be sent yet.
 */
#include <errno.h>

#include "channel.h"
#include "dispatch-private.h"

uint64_t window_head_age(const struct window *window, uint64_t now)
{
	const struct entry *head = ring_first(&window->waiting);

	return head ? nsec_since(head->since, now) : 0;
}

static enum holdup holdup_for(const struct window *window, bool key, uint64_t now)
{
	if (window_has(window, WINDOW_PAUSED))
		return HOLDUP_PAUSED;
	if (window->channel != CHANNEL_OPEN)
		return window->channel == CHANNEL_BROKEN ? HOLDUP_BROKEN : HOLDUP_UNREGISTERED;
	if (window->channel_full || window->waiting.length == CHANNEL_MAX_EVENTS)
		return HOLDUP_FULL;
	if (key)
		return window->waiting.length > 0 ? HOLDUP_KEY : HOLDUP_NONE;
	return window_head_age(window, now) >= MAX_RUN_AHEAD ? HOLDUP_MOTION : HOLDUP_NONE;
}

bool delivery_is_blocked(const struct window *window, uint64_t now)
{
	const struct entry *next = ring_first(&window->outbound);

	return holdup_for(window, next && next->event.type == EVENT_KEY, now) != HOLDUP_NONE;
}

enum holdup window_get_holdup(const struct window *window, uint64_t now)
{
	const struct dispatcher *dispatcher = window->dispatcher;
	const struct entry *next = ring_first(&window->outbound);
	const struct entry *head = ring_first(&window->waiting);
	const enum holdup reason = holdup_for(window, false, now);

	if (reason != HOLDUP_NONE && reason != HOLDUP_MOTION)
		return reason;
	if (next)
		return holdup_for(window, next->event.type == EVENT_KEY, now);
	if (dispatcher->focused == window && dispatcher->pending.length > 0)
		return HOLDUP_KEY;
	/*
	 * The outbound queue is empty because new actions are dropped. Return the reason why the
	 * last new event would have had to wait.
	 */
	if (window->dropping && window->last_delayed_type)
		return holdup_for(window, window->last_delayed_type == EVENT_KEY, now);
	if (head && window->lateness == LATENESS_ANR)
		return holdup_for(window, head->event.type == EVENT_KEY, now);
	return HOLDUP_NONE;
}

static void add_to_young_heads(struct window *window)
{
	if (list_is_empty(&window->young_head_link))
		list_append(&window->dispatcher->young_heads, &window->young_head_link);
}

/*
 * Takes the result of the send or discard hook, and marks the channel as full or broken if the hook
 * failed. Returns whether the packet was sent.
 */
static bool check_sent(struct window *window, int result)
{
	if (result == -EAGAIN)
		window->channel_full = true;
	else if (result < 0)
		window_channel_broken(window);
	return result >= 0;
}

/*
 * How many events from the start of the outbound queue can be sent in one packet. Only the first
 * may be a key event, because a key event is sent only when the wait queue is empty.
 */
static size_t count_sendable(const struct window *window)
{
	const size_t limit =
		MIN(window->outbound.length, CHANNEL_MAX_EVENTS - window->waiting.length);
	size_t count = 1;

	while (count < limit && ring_at(&window->outbound, count)->event.type != EVENT_KEY)
		count++;
	return count;
}

void delivery_flush(struct window *window, uint64_t now)
{
	const struct dispatch_hooks *hooks = window->dispatcher->hooks;
	struct ring *waiting = &window->waiting;

	if (window->discard_pending && !window->channel_full &&
	    check_sent(window, hooks->discard(window, now)))
		window->discard_pending = false;
	if (window->outbound.length == 0 || delivery_is_blocked(window, now))
		return;

	const size_t first = waiting->length;
	size_t count = count_sendable(window);
	if (!ring_reserve(waiting, first + count))
		count = waiting->capacity - first;
	if (count == 0)
		return;

	/* Build the entries past the wait queue's end. They join it only if sending succeeds. */
	for (size_t i = 0; i < count; i++) {
		struct entry *entry = ring_at(waiting, first + i);

		*entry = *ring_at(&window->outbound, i);
		entry->serial = window->last_serial + 1 + (uint32_t)i;
		entry->since = now;
		entry->timed_from = app_clock_read(window->app->clock, now);
	}
	if (!check_sent(window, hooks->send(window, waiting, first, count, now)))
		return;

	for (size_t i = 0; i < count; i++) {
		const uint64_t press_id = ring_push(waiting)->press_id;

		window->last_press_id_sent = MAX(window->last_press_id_sent, press_id);
		ring_remove(&window->outbound, 0);
	}
	window->last_serial += (uint32_t)count;
	add_to_young_heads(window);
}

bool window_finish_event(struct window *window, uint32_t serial, uint64_t now)
{
	for (size_t i = 0; i < window->waiting.length; i++) {
		const struct entry *entry = ring_at(&window->waiting, i);

		if (entry->serial != serial)
			continue;

		const uint64_t app_now = app_clock_read(window->app->clock, now);
		window->dispatcher->hooks->finished(window, &entry->event,
						    nsec_since(entry->timed_from, app_now));
		ring_remove(&window->waiting, i);
		if (window->waiting.length == 0)
			window->last_delayed_type = 0;
		add_to_young_heads(window);
		window_mark_dirty(window);
		return true;
	}
	return false;
}

void window_channel_opened(struct window *window)
{
	if (window->channel != CHANNEL_UNOPENED)
		return;
	window->channel = CHANNEL_OPEN;
	window->unopened_wait.order = 0;
	window_mark_dirty(window);
}

void window_channel_writable(struct window *window)
{
	window->channel_full = false;
	window_mark_dirty(window);
}

void window_channel_broken(struct window *window)
{
	window->channel = CHANNEL_BROKEN;
	window->outbound.length = window->waiting.length = 0;
	window->unopened_wait.order = 0;
	window->discard_pending = false;
	holds_mute_unsent(window);
	window_mark_dirty(window);
}

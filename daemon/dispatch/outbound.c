/*
 * A window's outbound queue, which has the events that are not sent yet. This file decides which
 * events are admitted, merges motion while delivery is blocked, and limits the queue's length.
 */
#include "dispatch-private.h"

bool outbound_admits(struct window *window, const struct event *event)
{
	struct ring *queue = &window->outbound;

	if (window->channel == CHANNEL_BROKEN || (window->dropping && event_is_action(event)))
		return false;
	/* Room for this event, a release for each hold, and a focus event. */
	return queue->length < DISPATCH_MAX_OUTBOUND &&
	       ring_reserve(queue, queue->length + window->hold_count + 2);
}

static struct event to_window_coordinates(const struct window *window, const struct event *event)
{
	struct event moved = *event;

	if (event_is_touch(event) || event->type == EVENT_BUTTON ||
	    event->type == EVENT_POINTER_MOTION || event->type == EVENT_SCROLL ||
	    event->type == EVENT_TOUCH_OUTSIDE) {
		moved.x -= window->bounds.left;
		moved.y -= window->bounds.top;
	}
	return moved;
}

void outbound_push(struct window *window, const struct event *event, uint64_t order,
		   uint64_t press_id, uint64_t now)
{
	if (window->channel == CHANNEL_BROKEN)
		return;
	*ring_push(&window->outbound) = (struct entry){
		.event = to_window_coordinates(window, event),
		.order = order,
		.since = now,
		.press_id = press_id,
	};
	window_mark_dirty(window);
}

static int32_t add_saturating(int32_t a, int32_t b)
{
	return (int32_t)CLAMP((int64_t)a + b, INT32_MIN, INT32_MAX);
}

/* From this length (512 events) on, motion is merged even if delivery is not blocked. */
static bool is_half_full(const struct window *window)
{
	return window->outbound.length >= DISPATCH_MAX_OUTBOUND / 2;
}

/*
 * Merges the event into the newest queued event of the same control (see event_same_control()), and
 * returns whether it did. The search stops at any event that is not motion, so motion never moves
 * ahead of a press or release.
 */
static bool merge(struct window *window, const struct event *event)
{
	for (size_t i = window->outbound.length; i > 0; i--) {
		struct event *queued = &ring_at(&window->outbound, i - 1)->event;

		if (!event_is_motion(queued))
			return false;
		if (!event_same_control(queued, event))
			continue;

		const struct event before = *queued;
		/*
		 * Encoder steps in opposite directions would cancel each other. Keep them as
		 * separate events unless the queue is half full.
		 */
		if (event->type == EVENT_ENCODER && (before.value < 0) != (event->value < 0) &&
		    !is_half_full(window))
			return false;
		*queued = to_window_coordinates(window, event);
		queued->dx = add_saturating(before.dx, event->dx);
		queued->dy = add_saturating(before.dy, event->dy);
		if (event->type == EVENT_ENCODER)
			queued->value = add_saturating(before.value, event->value);
		return true;
	}
	return false;
}

/*
 * Overwrites the newest queued event of the same axis or switch, if there is one. This is for an
 * event that cannot be queued, so that the app still ends up with the current value.
 */
static void overwrite_state(struct window *window, const struct event *event)
{
	if (event->type != EVENT_AXIS && event->type != EVENT_SWITCH)
		return;
	for (size_t i = window->outbound.length; i > 0; i--) {
		struct event *queued = &ring_at(&window->outbound, i - 1)->event;

		if (event_same_control(queued, event)) {
			*queued = *event;
			return;
		}
	}
}

void outbound_push_motion(struct window *window, const struct event *event, uint64_t order,
			  uint64_t press_id, uint64_t now)
{
	const bool may_merge = delivery_is_blocked(window, now) || is_half_full(window);

	if (may_merge && event_is_motion(event) && merge(window, event))
		return;
	if (outbound_admits(window, event))
		outbound_push(window, event, order, press_id, now);
	else
		overwrite_state(window, event);
}

void outbound_offer(struct window *window, const struct entry *entry, uint64_t now)
{
	if (!(entry->event.flags & EVENT_CANCELLED))
		rule_note_input(window, entry, now);

	const bool discard = window->dropping && event_is_action(&entry->event);
	note_routing(window->dispatcher, window, &entry->event,
		     discard ? ROUTING_DISCARDED : ROUTING_QUEUED);
	if (discard)
		window->dropped++;
	else
		outbound_push_motion(window, &entry->event, entry->order, 0, now);
}

void outbound_push_focus(struct window *window, bool focused, uint64_t now)
{
	const struct event event = { .type = EVENT_FOCUS, .time = now, .value = focused };
	struct ring *queue = &window->outbound;

	/*
	 * Focus events alternate, so a queued focus event is the opposite of this one. If the queue
	 * is full or blocked, remove the queued event instead of adding this one. Do not do that if
	 * a key event is queued after it, unless the queue is full: the key belongs to that focus
	 * state.
	 */
	const bool queue_full = !outbound_admits(window, &event);
	for (size_t i = queue->length; i > 0; i--) {
		const uint16_t type = ring_at(queue, i - 1)->event.type;

		if (type == EVENT_FOCUS && (queue_full || delivery_is_blocked(window, now))) {
			ring_remove(queue, i - 1);
			return;
		}
		if (type == EVENT_KEY && !queue_full)
			break;
	}
	outbound_push(window, &event, ++window->dispatcher->order, 0, now);
}

void outbound_discard_actions(struct window *window)
{
	struct ring *queue = &window->outbound;
	size_t kept = 0;

	holds_mute_unsent(window);
	for (size_t i = 0; i < queue->length; i++) {
		const struct entry *entry = ring_at(queue, i);

		if (event_is_action(&entry->event))
			window->dropped++;
		else if (entry->press_id <= window->last_press_id_sent)
			*ring_at(queue, kept++) = *entry;
	}
	queue->length = kept;
}

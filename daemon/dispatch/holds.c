/*
 * Records which keys, buttons and fingers are down in which window. Each such record is a hold. The
 * holds ensure that a window gets exactly one release or cancel for each press that it got, and no
 * move or release for a press that it did not get.
 */
#include <string.h>

#include "dispatch-private.h"

struct hold *holds_find(struct dispatcher *dispatcher, const struct event *event)
{
	for (size_t i = 0; i < dispatcher->hold_count; i++)
		if (event_same_control(&dispatcher->holds[i].event, event))
			return &dispatcher->holds[i];
	return NULL;
}

static void mute(struct hold *hold)
{
	if (!hold->muted && event_is_touch(&hold->event))
		hold->window->touch_ids &= ~(UINT64_C(1) << hold->touch_id);
	hold->muted = true;
}

static void remove_hold(struct dispatcher *dispatcher, size_t index)
{
	struct hold *hold = &dispatcher->holds[index];

	mute(hold);
	hold->window->hold_count--;
	dispatcher->hold_count--;
	memmove(hold, hold + 1, (dispatcher->hold_count - index) * sizeof(*hold));
}

static void queue(const struct hold *hold, struct event event, uint64_t order, uint64_t now)
{
	if (hold->muted)
		return;
	if (event_is_touch(&event))
		event.code = hold->touch_id;
	if (event.type == EVENT_TOUCH_MOVE)
		outbound_push_motion(hold->window, &event, order, hold->press_id, now);
	else
		outbound_push(hold->window, &event, order, hold->press_id, now);
}

bool holds_press(struct window *window, const struct entry *press, bool withhold, uint64_t now)
{
	struct dispatcher *dispatcher = window->dispatcher;
	const bool touch = event_is_touch(&press->event);

	rule_note_input(window, press, now);
	if (dispatcher->hold_count == DISPATCH_MAX_HOLDS) {
		note_routing(dispatcher, window, &press->event, ROUTING_DISCARDED);
		window->dropped++;
		return false;
	}

	struct hold *hold = &dispatcher->holds[dispatcher->hold_count++];
	window->hold_count++;
	*hold = (struct hold){
		.event = press->event,
		.window = window,
		.order = press->order,
		.muted = withhold || (touch && window->touch_ids == UINT64_MAX) ||
			 !outbound_admits(window, &press->event),
	};
	note_routing(dispatcher, window, &press->event,
		     hold->muted ? ROUTING_DISCARDED : ROUTING_QUEUED);
	if (hold->muted) {
		window->dropped++;
		return false;
	}
	if (touch) {
		hold->touch_id = (uint32_t)__builtin_ctzll(~window->touch_ids);
		window->touch_ids |= UINT64_C(1) << hold->touch_id;
	}
	hold->press_id = ++window->last_press_id;
	queue(hold, press->event, press->order, now);
	return true;
}

void holds_continue(struct dispatcher *dispatcher, const struct entry *entry, uint64_t now)
{
	const struct event *event = &entry->event;
	bool found = false;

	for (size_t i = 0; i < dispatcher->hold_count;) {
		struct hold *hold = &dispatcher->holds[i];

		if (!event_same_control(&hold->event, event)) {
			i++;
			continue;
		}
		/*
		 * Apply the rule before queueing. If this release triggers the ANR, the hold is
		 * cancelled and muted, so the app gets a cancel and not the release.
		 */
		if (!(event->flags & EVENT_CANCELLED) && event->type != EVENT_TOUCH_CANCEL)
			rule_note_input(hold->window, entry, now);
		found = true;
		note_routing(dispatcher, hold->window, event,
			     hold->muted ? ROUTING_DISCARDED : ROUTING_QUEUED);
		hold->event.x = event->x;
		hold->event.y = event->y;
		queue(hold, *event, entry->order, now);
		if (event_is_release(event))
			remove_hold(dispatcher, i);
		else
			i++;
	}
	if (!found)
		note_routing(dispatcher, NULL, event, ROUTING_NO_WINDOW);
}

void holds_cancel(struct window *window, enum cancel_scope scope, uint64_t now)
{
	struct dispatcher *dispatcher = window->dispatcher;

	for (size_t i = 0; i < dispatcher->hold_count;) {
		struct hold *hold = &dispatcher->holds[i];

		if (hold->window != window ||
		    (scope == CANCEL_KEYS && hold->event.type != EVENT_KEY)) {
			i++;
			continue;
		}
		queue(hold, event_cancel_of(&hold->event, now), ++dispatcher->order, now);
		mute(hold);
		if (scope == CANCEL_AND_MUTE)
			i++;
		else
			remove_hold(dispatcher, i);
	}
}

void holds_mute_unsent(struct window *window)
{
	struct dispatcher *dispatcher = window->dispatcher;

	for (size_t i = 0; i < dispatcher->hold_count; i++) {
		struct hold *hold = &dispatcher->holds[i];

		if (hold->window == window && (hold->press_id > window->last_press_id_sent ||
					       window->channel == CHANNEL_BROKEN))
			mute(hold);
	}
}

void holds_forget(struct window *window)
{
	struct dispatcher *dispatcher = window->dispatcher;

	for (size_t i = dispatcher->hold_count; i > 0; i--)
		if (dispatcher->holds[i - 1].window == window)
			remove_hold(dispatcher, i - 1);
}

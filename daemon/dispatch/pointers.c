/*
 * Routes the events that have a position: touches, buttons, pointer motion and scrolling. A press
 * goes to the window under it, and its moves and its release go to the same window. A gesture is
 * all the fingers that are down on one device, or all the buttons that are down.
 */
#include "dispatch-private.h"

static struct window *window_at(const struct dispatcher *dispatcher, size_t depth)
{
	return depth < dispatcher->window_count ? dispatcher->stack[depth] : NULL;
}

/*
 * Whether the hold is in the same gesture as the event. There is only one pointer, so the buttons
 * of all devices form one gesture. Fingers form one gesture for each device.
 */
static bool in_gesture(const struct hold *hold, const struct event *event)
{
	if (!event_is_touch(event))
		return hold->event.type == EVENT_BUTTON;
	return event_is_touch(&hold->event) && hold->event.device == event->device;
}

/*
 * Returns the oldest hold of the event's gesture in this window, or NULL. If window is NULL, every
 * window without WINDOW_SPY is searched. (A spy gets only copies of other windows' touches.)
 */
static const struct hold *find_in_gesture(const struct dispatcher *dispatcher,
					  const struct window *window, const struct event *event)
{
	for (size_t i = 0; i < dispatcher->hold_count; i++) {
		const struct hold *hold = &dispatcher->holds[i];

		if (in_gesture(hold, event) &&
		    (window ? hold->window == window : !window_has(hold->window, WINDOW_SPY)))
			return hold;
	}
	return NULL;
}

/*
 * Returns the window that gets the press, or NULL. hit is the window under the press, and began_in
 * is the window in which the gesture began; each may be NULL.
 */
static struct window *choose_target(const struct dispatcher *dispatcher, struct window *hit,
				    struct window *began_in, const struct event *press)
{
	if (!began_in)
		return hit;
	if (!hit || press->type == EVENT_BUTTON || window_has(began_in, WINDOW_NO_SPLIT))
		return began_in;
	if (window_has(hit, WINDOW_NO_SPLIT) && !find_in_gesture(dispatcher, hit, press))
		return NULL;
	return hit;
}

static bool press_in(struct window *window, const struct entry *press, uint64_t now)
{
	if (window_has(window, WINDOW_PAUSED)) {
		note_routing(window->dispatcher, window, &press->event, ROUTING_DISCARDED);
		return false;
	}

	/*
	 * If the gesture is cancelled in this window, the presses of its later fingers are not sent
	 * either. Apply the rule first, because this press may trigger the ANR that cancels the
	 * gesture.
	 */
	rule_note_input(window, press, now);
	const struct hold *earlier = find_in_gesture(window->dispatcher, window, &press->event);
	return holds_press(window, press, earlier && earlier->muted, now);
}

/*
 * Queues EVENT_TOUCH_OUTSIDE for `observer`, a window with WINDOW_WATCH_OUTSIDE. The event has the
 * position of the press only if the apps of observer and target have the same UID. Otherwise its
 * position is 0, 0.
 */
static void send_touch_outside(struct window *observer, const struct window *target,
			       const struct entry *press, uint64_t now)
{
	const bool same_user = observer->app->uid == target->app->uid;
	struct entry outside = *press;

	outside.event = (struct event){
		.type = EVENT_TOUCH_OUTSIDE,
		.time = press->event.time,
		.device = press->event.device,
		.flags = press->event.flags & EVENT_INJECTED,
		.x = same_user ? press->event.x : observer->bounds.left,
		.y = same_user ? press->event.y : observer->bounds.top,
	};
	outbound_offer(observer, &outside, now);
}

static void press(struct dispatcher *dispatcher, const struct entry *entry, uint64_t now)
{
	const struct event *event = &entry->event;

	if (holds_find(dispatcher, event))
		return;

	const size_t depth = hit_map_find(dispatcher, event);
	struct window *hit = window_at(dispatcher, depth);
	keys_note_pointer_press(dispatcher, hit, now);

	const struct hold *first = find_in_gesture(dispatcher, NULL, event);
	const bool begins = !first;
	struct window *target = choose_target(dispatcher, hit, first ? first->window : NULL, event);
	const bool taken = target && press_in(target, entry, now);

	if (!target)
		note_routing(dispatcher, NULL, event, ROUTING_NO_WINDOW);
	for (size_t i = 0; (i = hit_map_find_observer(dispatcher, i)) < depth; i++) {
		struct window *window = dispatcher->stack[i];

		if (window == target || window_has(window, WINDOW_PAUSED))
			continue;
		if (window_has(window, WINDOW_SPY) && window_accepts_position(window, event))
			press_in(window, entry, now);
		else if (window_has(window, WINDOW_WATCH_OUTSIDE) && taken && begins)
			send_touch_outside(window, target, entry, now);
	}
}

/*
 * While a button is down, motion and scrolling go to the windows that got its press. Returns false
 * if no button is down.
 */
static bool drag(struct dispatcher *dispatcher, const struct entry *entry, uint64_t now)
{
	bool grabbed = false;

	for (size_t i = 0; i < dispatcher->hold_count; i++) {
		struct hold *hold = &dispatcher->holds[i];

		if (hold->event.type != EVENT_BUTTON)
			continue;
		grabbed = true;
		hold->event.x = entry->event.x;
		hold->event.y = entry->event.y;
		/* A window in which several buttons are down gets the event only once. */
		if (hold->window->last_input_order == entry->order)
			continue;
		rule_note_input(hold->window, entry, now);
		if (hold->muted)
			note_routing(dispatcher, hold->window, &entry->event, ROUTING_DISCARDED);
		else
			outbound_offer(hold->window, entry, now);
	}
	return grabbed;
}

static void hover(struct dispatcher *dispatcher, const struct entry *entry, uint64_t now)
{
	struct window *window = window_at(dispatcher, hit_map_find(dispatcher, &entry->event));
	struct window *previous = dispatcher->hovered;
	const struct event leave = {
		.type = EVENT_POINTER_LEAVE,
		.time = entry->event.time,
		.device = entry->event.device,
	};

	if (window && window_has(window, WINDOW_PAUSED))
		window = NULL;
	dispatcher->hovered = window;
	if (previous && previous != window && outbound_admits(previous, &leave))
		outbound_push(previous, &leave, entry->order, 0, now);
	if (window)
		outbound_offer(window, entry, now);
	else
		note_routing(dispatcher, NULL, &entry->event, ROUTING_NO_WINDOW);
}

void pointers_input(struct dispatcher *dispatcher, const struct event *event, uint64_t now)
{
	const struct entry entry = { .event = *event, .order = ++dispatcher->order, .since = now };

	if (event_is_press(event))
		press(dispatcher, &entry, now);
	else if (event_is_touch(event) || event->type == EVENT_BUTTON)
		holds_continue(dispatcher, &entry, now);
	else if (!drag(dispatcher, &entry, now))
		hover(dispatcher, &entry, now);
}

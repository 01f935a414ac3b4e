/*
 * Routes the events that go to the focused window (keys, encoders, switches and axes), and
 * generates key repeats.
 *
 * Key and encoder events pass through dispatcher->pending, which keeps them in order. A key press
 * at the front of that queue waits in two cases:
 *
 *   - The head of some window's wait queue came before the key, and was sent less than 500 ms
 *     (FOCUS_WAIT) ago. The app may move the focus when it handles that event. Paused windows do
 *     not count.
 *   - The focused app has no focused window. If that lasts for the app's timeout it is an ANR, and
 *     presses are dropped until there is a focused window or another app gets focus.
 *
 * Switches and axes never wait here. A system key goes straight to the topmost visible window of
 * the system layer, if there is one. That window also gets a copy of each switch event.
 */
#include "dispatch-private.h"

static struct window *find_system_window(const struct dispatcher *dispatcher)
{
	for (size_t i = 0; i < dispatcher->window_count; i++) {
		struct window *window = dispatcher->stack[i];

		if (window->state.layer < LAYER_SYSTEM)
			break;
		if (window->state.layer < LAYER_DIALOG &&
		    !window_has(window, WINDOW_HIDDEN | WINDOW_SPY))
			return window;
	}
	return NULL;
}

static bool is_system_key(const struct dispatcher *dispatcher, const struct event *event)
{
	for (size_t i = 0; i < dispatcher->settings.system_key_count; i++)
		if (event->type == EVENT_KEY && event->code == dispatcher->settings.system_keys[i])
			return true;
	return false;
}

/* A release goes to the window that got the press. Other events are dropped if window is NULL. */
static void route(struct dispatcher *dispatcher, struct window *window, const struct entry *entry,
		  uint64_t now)
{
	if (event_is_release(&entry->event))
		holds_continue(dispatcher, entry, now);
	else if (!window)
		note_routing(dispatcher, NULL, &entry->event, ROUTING_NO_WINDOW);
	else if (entry->event.type != EVENT_KEY)
		outbound_offer(window, entry, now);
	else if (!holds_find(dispatcher, &entry->event))
		holds_press(window, entry, false, now);
}

/*
 * Returns until when the key press must wait for earlier unfinished events, which may move the
 * focus. Returns 0 if there are none.
 */
static uint64_t focus_settles_at(struct dispatcher *dispatcher, const struct entry *key,
				 uint64_t now)
{
	uint64_t until = 0;

	/* Send queued events first, so that the loop below finds them in the wait queues. */
	list_for_each(struct window, window, &dispatcher->dirty, dirty_link) {
		rule_update(window, now);
		delivery_flush(window, now);
	}
	list_for_each_safe(struct window, window, &dispatcher->young_heads, young_head_link) {
		const struct entry *head = ring_first(&window->waiting);

		if (!head || now >= head->since + FOCUS_WAIT)
			list_remove(&window->young_head_link);
		else if (head->order < key->order && !window_has(window, WINDOW_PAUSED))
			until = MAX(until, head->since + FOCUS_WAIT);
	}
	return nsec_min(until, key->since + FOCUS_WAIT);
}

static void set_no_focus_lateness(struct dispatcher *dispatcher, enum lateness lateness)
{
	if (dispatcher->no_focus.lateness == lateness)
		return;
	dispatcher->no_focus.lateness = lateness;
	dispatcher->hooks->changed(dispatcher->no_focus.app);
}

void keys_end_no_focus(struct dispatcher *dispatcher)
{
	set_no_focus_lateness(dispatcher, LATENESS_NONE);
	dispatcher->no_focus.app = NULL;
}

/*
 * Times the wait of a key press for the focused app to show a window. Returns when to check again,
 * or 0 once the timeout has passed, which is an ANR.
 */
static uint64_t wait_for_focused_window(struct dispatcher *dispatcher, uint64_t now)
{
	struct dispatch_app *app = dispatcher->focused_app;
	const uint64_t app_now = app_clock_read(app->clock, now);

	if (!dispatcher->no_focus.app) {
		dispatcher->no_focus.app = app;
		dispatcher->no_focus.since = now;
		dispatcher->no_focus.timed_from = app_now;
	}

	const uint64_t due = nsec_add(dispatcher->no_focus.timed_from, app->policy.timeout);
	if (dispatcher->no_focus.lateness == LATENESS_ANR ||
	    (app_now >= due && !app->clock->paused)) {
		set_no_focus_lateness(dispatcher, LATENESS_ANR);
		return 0;
	}

	const uint64_t lagging_at =
		nsec_add(dispatcher->no_focus.since, lagging_after(app->policy.timeout));
	if (now < lagging_at)
		return nsec_min(lagging_at, app_clock_when(app->clock, due));
	set_no_focus_lateness(dispatcher, LATENESS_LAGGING);
	return app_clock_when(app->clock, due);
}

/*
 * Returns until when this pending event must wait. If the result is not later than `now`, the event
 * need not wait.
 */
static uint64_t waits_until(struct dispatcher *dispatcher, const struct entry *entry, uint64_t now)
{
	if (!event_is_press(&entry->event) || entry->order <= dispatcher->drop_keys_up_to)
		return 0;
	if (!dispatcher->focused && dispatcher->focused_app)
		return wait_for_focused_window(dispatcher, now);
	if (entry->order <= dispatcher->route_keys_up_to ||
	    dispatcher->pending.length >= DISPATCH_MAX_PENDING)
		return 0;
	return focus_settles_at(dispatcher, entry, now);
}

/*
 * Whether to drop a pending event. There are two reasons: the user has pressed on another app after
 * the event, or the event has been in dispatcher->pending for longer than FOCUS_WAIT and for at
 * least `drop-input-after`.
 */
static bool must_drop(const struct dispatcher *dispatcher, const struct entry *entry, uint64_t now)
{
	const uint64_t waited = nsec_since(entry->since, now);

	return entry->order <= dispatcher->drop_keys_up_to ||
	       (dispatcher->focused && waited > FOCUS_WAIT &&
		waited >= dispatcher->focused->app->policy.drop_after);
}

uint64_t keys_run(struct dispatcher *dispatcher, uint64_t now)
{
	while (dispatcher->pending.length > 0) {
		const struct entry entry = *ring_first(&dispatcher->pending);
		const uint64_t until = waits_until(dispatcher, &entry, now);

		if (until > now)
			return until;
		ring_remove(&dispatcher->pending, 0);
		route(dispatcher, must_drop(dispatcher, &entry, now) ? NULL : dispatcher->focused,
		      &entry, now);
	}
	return NEVER;
}

void keys_note_pointer_press(struct dispatcher *dispatcher, const struct window *window,
			     uint64_t now)
{
	if (dispatcher->pending.length == 0)
		return;
	dispatcher->route_keys_up_to = dispatcher->order;
	if (!dispatcher->focused && window && window->app != dispatcher->focused_app) {
		dispatcher->drop_keys_up_to = dispatcher->order;
		if (dispatcher->no_focus.lateness != LATENESS_ANR)
			keys_end_no_focus(dispatcher);
	}
	keys_run(dispatcher, now);
}

/* Whether the key will be down once the pending events have been routed. */
static bool is_down(struct dispatcher *dispatcher, const struct event *key)
{
	for (size_t i = dispatcher->pending.length; i > 0; i--) {
		const struct event *queued = &ring_at(&dispatcher->pending, i - 1)->event;

		if (event_same_control(queued, key))
			return event_is_press(queued);
	}
	return holds_find(dispatcher, key) != NULL;
}

/*
 * Appends a key or encoder event to the pending queue. Each press or encoder step also reserves
 * room for the releases of all keys that are pending or down.
 */
static void add_pending(struct dispatcher *dispatcher, const struct entry *entry, uint64_t now)
{
	struct ring *pending = &dispatcher->pending;

	if (event_is_release(&entry->event)) {
		if (pending->length == 0 || pending->length == pending->capacity)
			route(dispatcher, NULL, entry, now);
		else if (is_down(dispatcher, &entry->event))
			*ring_push(pending) = *entry;
	} else if (pending->length < DISPATCH_MAX_PENDING &&
		   ring_reserve(pending, 2 * (pending->length + 1) + dispatcher->hold_count)) {
		*ring_push(pending) = *entry;
	}
}

static void track_repeat(struct dispatcher *dispatcher, const struct entry *entry)
{
	const struct event *key = &entry->event;

	if (event_is_press(key) && (key->flags & EVENT_REPEATS)) {
		dispatcher->repeat.key = *key;
		dispatcher->repeat.order = entry->order;
		dispatcher->repeat.next = nsec_add(entry->since, dispatcher->settings.repeat_delay);
	} else if (event_same_control(key, &dispatcher->repeat.key) ||
		   key->modifiers != dispatcher->repeat.key.modifiers) {
		dispatcher->repeat.order = 0;
	}
}

void keys_input(struct dispatcher *dispatcher, const struct event *event, uint64_t now)
{
	const struct entry entry = { .event = *event, .order = ++dispatcher->order, .since = now };
	const bool for_system = event->type == EVENT_SWITCH || is_system_key(dispatcher, event);
	struct window *system = for_system ? find_system_window(dispatcher) : NULL;

	if (event_is_repeat(event))
		return;
	if (event->type == EVENT_KEY)
		track_repeat(dispatcher, &entry);

	if (event->type == EVENT_SWITCH || event->type == EVENT_AXIS) {
		route(dispatcher, dispatcher->focused, &entry, now);
		if (system && system != dispatcher->focused)
			route(dispatcher, system, &entry, now);
	} else if (system && (event_is_press(event) || holds_find(dispatcher, event))) {
		route(dispatcher, system, &entry, now);
	} else {
		add_pending(dispatcher, &entry, now);
		keys_run(dispatcher, now);
	}
}

uint64_t keys_repeat(struct dispatcher *dispatcher, uint64_t now)
{
	if (dispatcher->repeat.order == 0)
		return NEVER;

	struct event *key = &dispatcher->repeat.key;
	const struct hold *hold = holds_find(dispatcher, key);
	if (!hold || hold->muted || hold->order != dispatcher->repeat.order)
		return NEVER;

	/*
	 * No repeat is made while the window has unsent or unfinished events. When the window has
	 * caught up, it gets one repeat, however many intervals have passed.
	 */
	struct window *window = hold->window;
	if (window->waiting.length > 0 || window->outbound.length > 0)
		return NEVER;
	if (now < dispatcher->repeat.next)
		return dispatcher->repeat.next;

	const uint64_t interval = dispatcher->settings.repeat_interval;
	const uint64_t on_time = nsec_add(dispatcher->repeat.next, interval);
	dispatcher->repeat.next = on_time > now ? on_time : nsec_add(now, interval);
	key->time = now;
	key->value += key->value < INT32_MAX;
	if (!window_has(window, WINDOW_PAUSED) && outbound_admits(window, key))
		outbound_push(window, key, ++dispatcher->order, hold->press_id, now);
	return dispatcher->repeat.next;
}

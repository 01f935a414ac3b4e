/*
 * The dispatcher's entry points. dispatch_input() passes an event to keys.c or pointers.c, which
 * queue it for a window. dispatch_run() then applies the ANR rule (rule.c) to each window that has
 * changed or may have reached a deadline, and sends its events (delivery.c).
 */
#include <stdlib.h>
#include <string.h>

#include "dispatch-private.h"

/*
 * An action that is this old when it arrives is dropped. It was in the kernel's buffer while the
 * daemon did not run, and the user no longer expects it to have an effect.
 */
#define MAX_ACTION_AGE (10 * SEC)

void dispatch_init(struct dispatcher *dispatcher, const struct dispatch_hooks *hooks,
		   const struct dispatch_settings *settings)
{
	memset(dispatcher, 0, offsetof(struct dispatcher, holds));
	dispatcher->hooks = hooks;
	dispatcher->settings = *settings;
	dispatcher->scan_at = NEVER;
	list_init(&dispatcher->active);
	list_init(&dispatcher->dirty);
	list_init(&dispatcher->young_heads);
}

void dispatch_finish(struct dispatcher *dispatcher)
{
	ring_finish(&dispatcher->pending);
	free(dispatcher->stack);
	free(dispatcher->hit_map.blocks);
}

void dispatch_configure(struct dispatcher *dispatcher, const struct dispatch_settings *settings)
{
	dispatcher->settings = *settings;
	for (size_t i = 0; i < dispatcher->window_count; i++)
		window_update_bounds(dispatcher->stack[i]);
	dispatch_reschedule(dispatcher);
}

void dispatch_reschedule(struct dispatcher *dispatcher)
{
	dispatcher->scan_at = 0;
}

void dispatch_input(struct dispatcher *dispatcher, const struct event *event, uint64_t now)
{
	dispatcher->recent[dispatcher->recent_count++ % DISPATCH_RECENT] = (struct recent_event){
		.time = now,
		.device = event->device,
		.type = event->type,
	};
	if (event_is_action(event) && nsec_since(event->time, now) >= MAX_ACTION_AGE) {
		note_routing(dispatcher, NULL, event, ROUTING_TOO_OLD);
		return;
	}

	switch (event->type) {
	case EVENT_KEY:
	case EVENT_ENCODER:
	case EVENT_SWITCH:
	case EVENT_AXIS:
		keys_input(dispatcher, event, now);
		break;
	default:
		pointers_input(dispatcher, event, now);
	}
}

static void update_window(struct window *window, uint64_t now)
{
	struct dispatcher *dispatcher = window->dispatcher;

	/*
	 * Apply the rule before sending, so that actions that are too old are dropped. Apply it
	 * again afterwards, so that the events that were just sent get their deadline.
	 */
	rule_update(window, now);
	delivery_flush(window, now);
	dispatcher->scan_at = nsec_min(dispatcher->scan_at, rule_update(window, now));

	list_remove(&window->dirty_link);
	if (window->outbound.length == 0 && window->waiting.length == 0 &&
	    window->unopened_wait.order == 0)
		list_remove(&window->active_link);
}

static void update_dirty_windows(struct dispatcher *dispatcher, uint64_t now)
{
	list_for_each_safe(struct window, window, &dispatcher->dirty, dirty_link)
		update_window(window, now);
}

uint64_t dispatch_run(struct dispatcher *dispatcher, uint64_t now)
{
	if (now >= dispatcher->scan_at) {
		dispatcher->scan_at = NEVER;
		list_for_each(struct window, window, &dispatcher->active, active_link)
			window_mark_dirty(window);
	}
	update_dirty_windows(dispatcher, now);

	uint64_t deadline = keys_run(dispatcher, now);
	deadline = nsec_min(deadline, keys_repeat(dispatcher, now));
	update_dirty_windows(dispatcher, now);

	if (list_is_empty(&dispatcher->active))
		dispatcher->scan_at = NEVER;
	return nsec_min(deadline, dispatcher->scan_at);
}

bool dispatch_is_congested(const struct dispatcher *dispatcher, uint64_t now)
{
	if (dispatcher->pending.length >= DISPATCH_MAX_PENDING / 4 && !dispatcher->no_focus.app)
		return true;
	list_for_each(struct window, window, &dispatcher->active, active_link) {
		const struct entry *oldest =
			ring_first(window->waiting.length ? &window->waiting : &window->outbound);

		if (window->outbound.length >= DISPATCH_MAX_OUTBOUND / 4 &&
		    nsec_since(oldest->since, now) < MAX_RUN_AHEAD)
			return true;
	}
	return false;
}

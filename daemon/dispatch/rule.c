/* When a window lags, is stalled, is not responding, and has its input dropped. */
#include "dispatch-private.h"

/* The event that the window is timed for, if it is. */
static const struct entry *timed_entry(const struct window *window)
{
	if (window_has(window, WINDOW_PAUSED))
		return NULL;
	return window->unopened_wait.order ? &window->unopened_wait : ring_first(&window->waiting);
}

static uint64_t timed_from(const struct window *window, const struct entry *entry)
{
	return MAX(entry->timed_from, window->resumed_at);
}

/* On the app's clock. */
static uint64_t due_at(const struct window *window, const struct entry *entry)
{
	return nsec_add(timed_from(window, entry), window->app->policy.timeout);
}

static void set_lateness(struct window *window, enum lateness lateness, uint64_t now)
{
	if (lateness == window->lateness)
		return;
	window->lateness = lateness;
	if (lateness == LATENESS_ANR)
		holds_cancel(window, CANCEL_AND_MUTE, now);
	window->dispatcher->hooks->changed(window->app);
}

/* In real time: a tap is just as much a ghost when the app was stopped as when it hung. */
static uint64_t update_dropping(struct window *window, uint64_t now)
{
	const struct entry *oldest = ring_first(&window->waiting);

	if (!oldest)
		oldest = window->unopened_wait.order ? &window->unopened_wait : NULL;
	if (!oldest && delivery_is_blocked(window, now))
		oldest = ring_first(&window->outbound);

	const uint64_t at =
		oldest ? nsec_add(oldest->since, window->app->policy.drop_after) : NEVER;
	const bool begins = now >= at && !window->dropping;

	window->dropping = now >= at;
	if (begins) {
		outbound_discard_actions(window);
		window->discard_pending = window->waiting.length > 0;
		window_mark_dirty(window);
	}
	return window->dropping ? NEVER : at;
}

static void begin_unopened_wait(struct window *window, const struct entry *entry, uint64_t now)
{
	if (window->channel != CHANNEL_UNOPENED || window->unopened_wait.order)
		return;
	window->unopened_wait = *entry;
	window->unopened_wait.since = now;
	window->unopened_wait.timed_from = app_clock_read(window->app->clock, now);
	window_mark_dirty(window);
}

static uint64_t update_lateness(struct window *window, uint64_t now)
{
	const struct dispatch_app *app = window->app;

	if (app->policy.by_deadline && window->outbound.length > 0)
		begin_unopened_wait(window, ring_first(&window->outbound), now);

	const struct entry *entry = timed_entry(window);
	if (!entry) {
		set_lateness(window, LATENESS_NONE, now);
		return NEVER;
	}

	const uint64_t due = due_at(window, entry);
	if (app_clock_read(app->clock, now) >= due) {
		const bool declared = window->lateness == LATENESS_ANR;
		const bool by_deadline = app->policy.by_deadline || window->channel != CHANNEL_OPEN;

		set_lateness(window,
			     declared || (by_deadline && !app->clock->held) ? LATENESS_ANR
									    : LATENESS_STALLED,
			     now);
		return NEVER;
	}

	const uint64_t lagging_at = nsec_add(entry->since, lagging_after(app->policy.timeout));
	set_lateness(window, now >= lagging_at ? LATENESS_LAGGING : LATENESS_NONE, now);
	return nsec_min(now >= lagging_at ? NEVER : lagging_at, app_clock_when(app->clock, due));
}

uint64_t rule_update(struct window *window, uint64_t now)
{
	/* Dropping first: a press that is discarded unsent needs no cancel. */
	const uint64_t drop_at = update_dropping(window, now);

	return nsec_min(drop_at, update_lateness(window, now));
}

void rule_note_input(struct window *window, const struct entry *entry, uint64_t now)
{
	const struct app_clock *clock = window->app->clock;

	window->last_input_order = entry->order;
	begin_unopened_wait(window, entry, now);
	if (list_is_empty(&window->active_link))
		return;
	rule_update(window, now);
	if (window->waiting.length > 0)
		window->last_delayed_type = entry->event.type;

	/* A key may have waited for focus; what counts is when it came. */
	const struct entry *head = timed_entry(window);
	if (head && window->lateness == LATENESS_STALLED && !clock->held &&
	    app_clock_read(clock, entry->since) >= due_at(window, head))
		set_lateness(window, LATENESS_ANR, now);
}

struct dispatch_wait dispatch_most_overdue(const struct dispatcher *dispatcher,
					   const struct dispatch_app *app, uint64_t now)
{
	const uint64_t app_now = app_clock_read(app->clock, now);
	struct dispatch_wait worst = { .lateness = LATENESS_NONE };

	if (dispatcher->no_focus.app == app)
		worst = (struct dispatch_wait){
			.lateness = dispatcher->no_focus.lateness,
			.since = dispatcher->no_focus.since,
			.waited = nsec_since(dispatcher->no_focus.timed_from, app_now),
		};

	list_for_each(const struct window, window, &dispatcher->active, active_link) {
		const struct entry *entry = window->app == app ? timed_entry(window) : NULL;

		if (!entry || window->lateness < worst.lateness ||
		    (window->lateness == worst.lateness && entry->since >= worst.since))
			continue;
		worst = (struct dispatch_wait){
			.lateness = window->lateness,
			.window = window,
			.event = &entry->event,
			.since = entry->since,
			.waited = nsec_since(timed_from(window, entry), app_now),
		};
	}
	return worst;
}

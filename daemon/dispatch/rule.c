/*
 * The ANR rule for input: the "5 s rule".
 *
 * Every event that is sent to a window stays in that window's wait queue until the app finishes it.
 * The oldest event in the queue is its head, and only the head is timed, from the moment it was
 * sent. The limit is the app's `timeout` setting. Its default of 5 s is set in policy_keys[] in
 * daemon/config/schema.c, and it arrives here as dispatch_policy.timeout.
 *
 *   LATENESS_NONE     The wait queue is empty, or its head is not lagging yet.
 *   LATENESS_LAGGING  The head is 1 s old, or a quarter of the timeout if that is less. The app
 *                     still counts as responsive, but anrd starts to sample it.
 *   LATENESS_STALLED  The head is overdue: it has reached the timeout. This is not yet an ANR.
 *   LATENESS_ANR      The head is overdue, and the trigger has fired. The window's keys, buttons
 *                     and touches are cancelled.
 *
 * The `trigger` setting chooses when an overdue head becomes an ANR:
 *
 *   next-event  (the default) When a new event for this window arrives while the head is overdue.
 *               A new event comes from a device or from injection. Key repeats, cancels and
 *               focus events are not new. Without a new event, the window stays stalled.
 *   deadline    As soon as the head is overdue.
 *
 *               0 s          1 s          5 s          7 s
 *               tap sent                               second tap
 *   next-event  NONE         LAGGING      STALLED      ANR
 *   deadline    NONE         LAGGING      ANR          ANR
 *
 * The window's ANR ends when its wait queue is empty or has a head that is not overdue.
 *
 * The timeout is measured on the app's clock (app-clock.h), which is paused while the app is
 * suspended or has declared itself busy. No ANR is declared while that clock is paused. Lagging is
 * measured in real time. A window with WINDOW_PAUSED or with a broken channel is not timed.
 *
 * Two waits have no head, and become an ANR at the timeout with either trigger: an event for a
 * window whose channel is not open yet (begin_unopened_wait()), and a key press for an app that has
 * focus but no focused window (keys.c).
 *
 * This file also decides when a late window's input is dropped (update_dropping()). daemon/episode/
 * decides what is done about an ANR.
 */
#include "dispatch-private.h"

/* Returns the entry that is timed for this window, or NULL if the window is not timed. */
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

/* When the entry becomes overdue, on the app's clock. */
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

/*
 * Sets window->dropping while the window's oldest unfinished or blocked event has waited for
 * `drop-input-after` (by default, the timeout). Actions are then discarded, so that an old tap does
 * not land on a different screen after the hang. This uses real time, because an old tap is just as
 * harmful after the app was stopped. Returns when dropping will begin, or NEVER.
 */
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

/* Starts to time this entry if the channel is not open and no other entry is timed yet. */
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
			     declared || (by_deadline && !app->clock->paused) ? LATENESS_ANR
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
	/* Drop first: if a press is discarded before it is sent, the ANR need not cancel it. */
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

	/*
	 * Compare the event's arrival time (entry->since), not `now`: a key may have waited in
	 * dispatcher->pending while the head became overdue.
	 */
	const struct entry *head = timed_entry(window);
	if (head && window->lateness == LATENESS_STALLED && !clock->paused &&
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

/* Builds the texts for an app's state: the ANR's kind and reason, and the wait reason. */
#include "describe.h"

#include <inttypes.h>
#include <string.h>

#include "app-window.h"
#include "watched-app.h"

const char *describe_state(enum episode_state state)
{
	static const char *const names[] = {
		[EPISODE_RESPONSIVE] = "responsive",
		[EPISODE_STALLED] = "stalled",
		[EPISODE_NOT_RESPONDING] = "not-responding",
	};

	return names[state];
}

const char *describe_suspension(enum suspension suspension)
{
	static const char *const names[] = {
		[SUSPENSION_NONE] = NULL,
		[SUSPENSION_STOPPED] = "stopped",
		[SUSPENSION_FROZEN] = "frozen",
		[SUSPENSION_DEBUGGED] = "debugged",
	};

	return names[suspension];
}

const char *describe_kind(const struct app_wait *wait)
{
	if (!wait->work)
		return wait->window || wait->unread ? "input" : "no-focused-window";

	switch (wait->work->type) {
	case WORK_BROADCAST:
	case WORK_PING:
	case WORK_FOREGROUND:
	case WORK_DEADLINE:
		return work_type_name(wait->work->type);
	case WORK_PROVIDE:
	case WORK_PUBLISH:
		return "provider";
	default:
		return "service";
	}
}

const char *describe_window(const struct app *app, const struct app_wait *wait)
{
	if (wait->unread)
		return app->name;
	return wait->window ? app_window_of(wait->window)->name : NULL;
}

static void describe_work(const struct work *work, uint64_t waited_ms, char *out, size_t size)
{
	switch (work->type) {
	case WORK_BROADCAST:
		snprintf(out, size, "Broadcast of %s", work->name);
		break;
	case WORK_PING:
		snprintf(out, size,
			 "The main loop is not responding. Waited %" PRIu64 "ms for ping",
			 waited_ms);
		break;
	case WORK_FOREGROUND:
		snprintf(out, size, "service %s did not declare itself foreground", work->name);
		break;
	case WORK_DEADLINE:
		snprintf(out, size, "deadline %s of %" PRIu64 "ms has passed", work->name,
			 work->timeout / MSEC);
		break;
	case WORK_PROVIDE:
		snprintf(out, size, "provider %s is not responding", work->name);
		break;
	case WORK_PUBLISH:
		snprintf(out, size, "timeout publishing provider %s", work->name);
		break;
	default:
		snprintf(out, size, "executing service %s", work->name);
	}
}

const char *describe_reason(const struct app *app, const struct app_wait *wait, char *out,
			    size_t size)
{
	if (wait->work)
		describe_work(wait->work, wait->waited / MSEC, out, size);
	else if (wait->window || wait->unread)
		snprintf(out, size,
			 "Input dispatching timed out (%s is not responding. Waited %" PRIu64
			 "ms for %s)",
			 describe_window(app, wait), wait->waited / MSEC,
			 wait->unread ? "input" : event_type_name(wait->event->type));
	else
		snprintf(out, size,
			 "Input dispatching timed out (%s does not have a focused window)",
			 app->name);
	return out;
}

const char *describe_wait_reason(const struct window *window, uint64_t now,
				 char out[WAIT_REASON_SIZE])
{
	static const char *const causes[] = {
		[HOLDUP_NONE] = NULL,
		[HOLDUP_PAUSED] = "The window is paused.",
		[HOLDUP_UNREGISTERED] =
			"The window's channel is not registered: the app has not opened it.",
		[HOLDUP_BROKEN] = "The window's connection is broken.",
		[HOLDUP_FULL] = "The window's channel is full.",
		[HOLDUP_KEY] = "A key waits behind unfinished events.",
		[HOLDUP_MOTION] = "Motion waits, being more than 500ms ahead of unfinished events.",
	};
	const char *cause = causes[window_get_holdup(window, now)];

	if (!cause)
		return NULL;
	snprintf(out, WAIT_REASON_SIZE,
		 "%s Outbound queue length: %zu. Wait queue length: %zu. Wait queue head age: "
		 "%" PRIu64 "ms.",
		 cause, window->outbound.length, window->waiting.length,
		 window_head_age(window, now) / MSEC);
	return out;
}

const char *describe_app_wait_reason(const struct app *app, const struct app_wait *wait,
				     char out[WAIT_REASON_SIZE])
{
	const uint64_t now = apps_now(app->apps);

	if (app->watch)
		return watch_describe_wait(app, out, WAIT_REASON_SIZE);
	if (wait->window && window_get_holdup(wait->window, now) != HOLDUP_NONE)
		return describe_wait_reason(wait->window, now, out);
	if (app->apps->dispatcher.no_focus.app == &app->dispatch)
		return "A key waits for the focused app to show a window that can have focus.";
	list_for_each(const struct app_window, app_window, &app->windows, link)
		if (window_get_holdup(&app_window->window, now) != HOLDUP_NONE)
			return describe_wait_reason(&app_window->window, now, out);
	return NULL;
}

void describe_unfinished(const struct app *app, char *out, size_t size)
{
	const uint64_t now = apps_now(app->apps);
	const struct work *work = list_first(&app->component.works, struct work, link);
	const struct app_window *oldest = NULL;
	size_t events = 0;

	list_for_each(const struct app_window, app_window, &app->windows, link) {
		const struct window *window = &app_window->window;

		events += window->waiting.length;
		if (window->waiting.length > 0 &&
		    (!oldest ||
		     window_head_age(window, now) > window_head_age(&oldest->window, now)))
			oldest = app_window;
	}

	out[0] = '\0';
	if (app->watch && app->watch->update.poll.since)
		snprintf(out, size, "input (the oldest: %" PRIu64 "ms)",
			 nsec_since(app->watch->update.poll.since, now) / MSEC);
	if (oldest)
		snprintf(out, size, "%zu event%s (the oldest: %s in %s, %" PRIu64 "ms)", events,
			 events == 1 ? "" : "s",
			 event_type_name(ring_first(&oldest->window.waiting)->event.type),
			 oldest->name, window_head_age(&oldest->window, now) / MSEC);
	if (work)
		snprintf(out + strlen(out), size - strlen(out), "%s%s %s (%" PRIu64 "ms)",
			 oldest ? " and " : "", work_type_name(work->type), work->name,
			 nsec_since(work->since, now) / MSEC);
}

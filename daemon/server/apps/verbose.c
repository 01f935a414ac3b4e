/* Logs each routing decision, and each change of an app's lateness and episode, at debug level. */
#include "verbose.h"

#include "app-window.h"

void verbose_log_routing(const struct window *window, const struct event *event,
			 enum routing routing)
{
	static const char *const decisions[] = {
		[ROUTING_QUEUED] = "is queued for",
		[ROUTING_DISCARDED] = "is discarded for",
		[ROUTING_NO_WINDOW] = "goes to no window",
		[ROUTING_TOO_OLD] = "is dropped: it arrived 10 s or more after it happened",
	};

	if (!log_is_enabled(LOG_LEVEL_DEBUG))
		return;
	if (!window) {
		log_debug("input: %s %s", event_type_name(event->type), decisions[routing]);
		return;
	}

	const struct app_window *app_window = app_window_of(window);
	log_debug("input: %s %s the window %s of %s (pid %d)", event_type_name(event->type),
		  decisions[routing], app_window->name, app_window->app->name,
		  (int)app_window->app->peer.pid);
}

static void log_change(const struct app *app, const char *what, const char *from, const char *to)
{
	if (from != to)
		log_debug("%s (pid %d): %s: %s -> %s", app->name, (int)app->peer.pid, what, from,
			  to);
}

void verbose_log_changes(struct app *app, enum lateness lateness)
{
	static const char *const latenesses[] = {
		[LATENESS_NONE] = "none",
		[LATENESS_LAGGING] = "lagging",
		[LATENESS_STALLED] = "stalled",
		[LATENESS_ANR] = "anr",
	};
	static const char *const kills[] = {
		[EPISODE_KILL_NONE] = "none",
		[EPISODE_KILL_WANTED] = "wanted",
		[EPISODE_KILL_SIGNALLED] = "signalled",
		[EPISODE_KILL_FORCED] = "forced",
	};
	static const char *const clocks[] = { "running", "paused" };
	const struct logged_state before = app->logged;
	const struct logged_state now = {
		.lateness = lateness,
		.state = app->episode.state,
		.kill = app->episode.kill,
		.clock_paused = app->episode.clock.paused,
	};

	log_change(app, "lateness", latenesses[before.lateness], latenesses[now.lateness]);
	log_change(app, "clock", clocks[before.clock_paused], clocks[now.clock_paused]);
	log_change(app, "state", describe_state(before.state), describe_state(now.state));
	log_change(app, "kill", kills[before.kill], kills[now.kill]);
	app->logged = now;
}

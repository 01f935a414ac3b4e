/*
 * Creates and destroys an app's windows, and limits the state that they ask for to the app's
 * rights.
 */
#include "app-window.h"

#include <string.h>

#include "cleanup.h"
#include "clock.h"
#include "connection.h"

_Static_assert(offsetof(struct app_window, window) == 0, "app_window_of() is a cast");

struct app_window *app_window_find(const struct app *app, uint32_t id)
{
	list_for_each(struct app_window, app_window, &app->windows, link)
		if (app_window->id == id)
			return app_window;
	return NULL;
}

static struct app_window *create(struct app *app, uint32_t id, const char *name)
{
	size_t count = 0;

	list_for_each(const struct app, other, &app->apps->list, link)
		count += other->peer.uid == app->peer.uid ? other->window_count : 0;
	if (count >= MAX_WINDOWS_PER_USER) {
		connection_deny(app, id, -EMFILE, "the window %s is over its user's limit of %d",
				name, MAX_WINDOWS_PER_USER);
		return NULL;
	}

	struct app_window *app_window = calloc(1, sizeof(*app_window));
	if (!app_window ||
	    window_add(&app->apps->dispatcher, &app_window->window, &app->dispatch) < 0) {
		free(app_window);
		connection_deny(app, id, -ENOMEM, "anrd has no memory for the window %s", name);
		return NULL;
	}
	app_window->app = app;
	app_window->id = id;
	app_window->channel = -1;
	memcpy(app_window->name, name, NAME_SIZE);
	list_append(&app->windows, &app_window->link);
	app->window_count++;
	app_window_send_channel(app_window);
	return app_window;
}

/* The name of a grant that the window needs and its app does not have, or NULL. */
static const char *missing_grant(const struct app_window *app_window)
{
	const struct window_state *state = &app_window->requested;
	const uint32_t grants = app_window->app->rights.grants;

	if ((state->flags & WINDOW_SPY) && !(grants & CONFIG_GRANT_SPY))
		return "spy";
	if (state->layer >= LAYER_DIALOG)
		return grants & CONFIG_GRANT_DIALOG ? NULL : "dialog";
	if (state->layer >= LAYER_SYSTEM && !(grants & CONFIG_GRANT_SYSTEM_LAYER))
		return "system-layer";
	return NULL;
}

static void apply(struct app_window *app_window)
{
	struct app *app = app_window->app;
	struct window_state state = app_window->requested;
	const char *missing = missing_grant(app_window);

	state.flags &= WINDOW_ALL_FLAGS;
	state.raised_at = app_window->raised_at;
	state.focus_asked_at = app_window->focus_asked_at;
	/* The dialog can take the focus even if its user is not in focus-users. */
	if (!app->rights.focus && state.layer < LAYER_DIALOG)
		state.flags |= WINDOW_NOT_FOCUSABLE;
	if (missing)
		state.flags |= WINDOW_HIDDEN;
	if (missing && !app_window->denied)
		connection_deny(app, app_window->id, -EACCES, "the window %s needs the grant '%s'",
				app_window->name, missing);
	app_window->denied = missing;
	window_set_state(&app_window->window, &state, apps_now(app->apps));
	if (app->episode.hang.open)
		app_mark_dirty(app);
}

void app_window_take_state(struct app *app, const struct control_message *message)
{
	const struct window_state *state = &message->window.state;
	struct app_window *app_window = app_window_find(app, message->id);

	if (!app_window)
		app_window = create(app, message->id, message->window.name);
	if (!app_window)
		return;

	/*
	 * A time in the future would keep the window on top for ever, so limit it to the current
	 * time.
	 */
	const uint64_t now = clock_now();
	if (state->raised_at != app_window->requested.raised_at)
		app_window->raised_at = nsec_min(state->raised_at, now);
	if (state->focus_asked_at != app_window->requested.focus_asked_at)
		app_window->focus_asked_at = nsec_min(state->focus_asked_at, now);
	app_window->requested = *state;
	apply(app_window);
}

static void count_drops(struct app_window *app_window)
{
	app_window->app->stats->dropped += app_window->window.dropped - app_window->dropped_counted;
	app_window->dropped_counted = app_window->window.dropped;
}

static void destroy(struct app_window *app_window)
{
	struct app *app = app_window->app;

	count_drops(app_window);
	app_window_close_channel(app_window);
	window_remove(&app_window->window, apps_now(app->apps));
	list_remove(&app_window->link);
	app->window_count--;
	free(app_window);
	if (app->episode.hang.open)
		app_mark_dirty(app);
}

void app_window_take_destroy(struct app *app, uint32_t id)
{
	struct app_window *app_window = app_window_find(app, id);

	if (app_window)
		destroy(app_window);
}

void app_windows_reconfigure(struct app *app)
{
	list_for_each(struct app_window, app_window, &app->windows, link)
		apply(app_window);
}

void app_windows_destroy_all(struct app *app)
{
	list_for_each_safe(struct app_window, app_window, &app->windows, link)
		destroy(app_window);
}

bool app_windows_any_visible(const struct app *app)
{
	list_for_each(const struct app_window, app_window, &app->windows, link)
		if (!(app_window->window.state.flags & (WINDOW_HIDDEN | WINDOW_SPY)))
			return true;
	return false;
}

void app_windows_count_drops(struct app *app)
{
	list_for_each(struct app_window, app_window, &app->windows, link)
		count_drops(app_window);
}

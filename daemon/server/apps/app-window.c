/* A surface's life, and what it may have of the state that it asks for. */
#include "app-window.h"

#include <string.h>

#include "cleanup.h"
#include "clock.h"
#include "connection.h"

_Static_assert(offsetof(struct surface, window) == 0, "surface_of() is a cast");

struct surface *surface_find(const struct app *app, uint32_t id)
{
	list_for_each(struct surface, surface, &app->surfaces, link)
		if (surface->id == id)
			return surface;
	return NULL;
}

static struct surface *create(struct app *app, uint32_t id, const char *name)
{
	size_t count = 0;

	list_for_each(const struct app, other, &app->server->apps, link)
		count += other->peer.uid == app->peer.uid ? other->surface_count : 0;
	if (count >= MAX_WINDOWS_PER_USER) {
		client_deny(app, id, -EMFILE, "the window %s is past its user's limit of %d", name,
			    MAX_WINDOWS_PER_USER);
		return NULL;
	}

	struct surface *surface = calloc(1, sizeof(*surface));
	if (!surface ||
	    window_add(&app->server->dispatcher, &surface->window, &app->dispatch) < 0) {
		free(surface);
		client_deny(app, id, -ENOMEM, "anrd has no memory for the window %s", name);
		return NULL;
	}
	surface->app = app;
	surface->id = id;
	surface->channel = -1;
	memcpy(surface->name, name, NAME_SIZE);
	list_append(&app->surfaces, &surface->link);
	app->surface_count++;
	surface_send_channel(surface);
	return surface;
}

/* The grant that the surface needs and its app lacks, or NULL. */
static const char *missing_grant(const struct surface *surface)
{
	const struct window_state *state = &surface->stated;
	const uint32_t grants = surface->app->rights.grants;

	if ((state->flags & WINDOW_SPY) && !(grants & CONFIG_GRANT_SPY))
		return "spy";
	if (state->layer >= LAYER_DIALOG)
		return grants & CONFIG_GRANT_DIALOG ? NULL : "dialog";
	if (state->layer >= LAYER_SYSTEM && !(grants & CONFIG_GRANT_SYSTEM_LAYER))
		return "system-layer";
	return NULL;
}

static void apply(struct surface *surface)
{
	struct app *app = surface->app;
	struct window_state state = surface->stated;
	const char *missing = missing_grant(surface);

	state.flags &= WINDOW_ALL_FLAGS;
	state.raised_at = surface->raised_at;
	state.focus_asked_at = surface->focus_asked_at;
	/* The dialog must get keys, whoever else may. */
	if (!app->rights.focus && state.layer < LAYER_DIALOG)
		state.flags |= WINDOW_NOT_FOCUSABLE;
	if (missing)
		state.flags |= WINDOW_HIDDEN;
	if (missing && !surface->denied)
		client_deny(app, surface->id, -EACCES, "the window %s needs the grant '%s'",
			    surface->name, missing);
	surface->denied = missing;
	window_set_state(&surface->window, &state, server_now(app->server));
	if (app->episode.hang.open)
		app_touch(app);
}

void surface_take_state(struct app *app, const struct control_message *message)
{
	const struct window_state *state = &message->window.state;
	struct surface *surface = surface_find(app, message->id);

	if (!surface)
		surface = create(app, message->id, message->window.name);
	if (!surface)
		return;

	/* A time from the future would keep a window on top for ever. */
	const uint64_t now = clock_now();
	if (state->raised_at != surface->stated.raised_at)
		surface->raised_at = nsec_min(state->raised_at, now);
	if (state->focus_asked_at != surface->stated.focus_asked_at)
		surface->focus_asked_at = nsec_min(state->focus_asked_at, now);
	surface->stated = *state;
	apply(surface);
}

static void count_drops(struct surface *surface)
{
	surface->app->tally->dropped += surface->window.dropped - surface->dropped_counted;
	surface->dropped_counted = surface->window.dropped;
}

static void destroy(struct surface *surface)
{
	struct app *app = surface->app;

	count_drops(surface);
	surface_close_channel(surface);
	window_remove(&surface->window, server_now(app->server));
	list_remove(&surface->link);
	app->surface_count--;
	free(surface);
	if (app->episode.hang.open)
		app_touch(app);
}

void surface_take_destroy(struct app *app, uint32_t id)
{
	struct surface *surface = surface_find(app, id);

	if (surface)
		destroy(surface);
}

void surfaces_reconfigure(struct app *app)
{
	list_for_each(struct surface, surface, &app->surfaces, link)
		apply(surface);
}

void surfaces_destroy_all(struct app *app)
{
	list_for_each_safe(struct surface, surface, &app->surfaces, link)
		destroy(surface);
}

bool surfaces_any_visible(const struct app *app)
{
	list_for_each(const struct surface, surface, &app->surfaces, link)
		if (!(surface->window.state.flags & (WINDOW_HIDDEN | WINDOW_SPY)))
			return true;
	return false;
}

void surfaces_count_drops(struct app *app)
{
	list_for_each(struct surface, surface, &app->surfaces, link)
		count_drops(surface);
}

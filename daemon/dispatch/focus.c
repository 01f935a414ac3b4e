/*
 * Chooses the focused window and the focused app.
 *
 * The newest request (focus_asked_at) wins, but no window below a focusable touch-modal window can
 * have focus. An app can also ask for focus without naming a window, for example while it starts.
 * Until it shows a focusable window, that app is focused and no window is, so key presses wait.
 */
#include "dispatch-private.h"

static bool can_have_focus(const struct window *window)
{
	return !window_has(window, WINDOW_HIDDEN | WINDOW_NOT_FOCUSABLE | WINDOW_SPY);
}

/*
 * Returns the focusable window that asked for focus last, among the windows of app, or of all apps
 * if app is NULL. The search ends at the topmost focusable touch-modal window, which is stored in
 * *modal (NULL if there is none).
 */
static struct window *find_candidate(const struct dispatcher *dispatcher,
				     const struct dispatch_app *app, struct window **modal)
{
	struct window *best = NULL;

	*modal = NULL;
	for (size_t i = 0; i < dispatcher->window_count && !*modal; i++) {
		struct window *window = dispatcher->stack[i];

		if (!can_have_focus(window))
			continue;
		if ((!app || window->app == app) &&
		    (!best || window->state.focus_asked_at > best->state.focus_asked_at))
			best = window;
		if (window_has(window, WINDOW_TOUCH_MODAL))
			*modal = window;
	}
	return best;
}

static struct window *choose_focused_window(struct dispatcher *dispatcher)
{
	struct window *modal;
	struct window *window = find_candidate(dispatcher, NULL, &modal);
	struct dispatch_app *focus_requester = dispatcher->focus_requester;

	if (focus_requester &&
	    (!window || focus_requester->focus_asked_at > window->state.focus_asked_at)) {
		struct window *own = find_candidate(dispatcher, focus_requester, &modal);

		if (own || !modal)
			return own;
	}
	return window;
}

void focus_update(struct dispatcher *dispatcher, uint64_t now)
{
	struct window *old = dispatcher->focused;
	struct window *window = choose_focused_window(dispatcher);

	/*
	 * The request of dispatcher->focus_requester ends when a window below the system layer gets
	 * focus with a request that is at least as new. Otherwise the requesting app would get
	 * focus back when that window closes.
	 */
	if (window && dispatcher->focus_requester &&
	    window->state.focus_asked_at >= dispatcher->focus_requester->focus_asked_at &&
	    window->state.layer < LAYER_SYSTEM)
		dispatcher->focus_requester = NULL;

	dispatcher->focused = window;
	dispatcher->focused_app = window ? window->app : dispatcher->focus_requester;
	if (window || dispatcher->no_focus.app != dispatcher->focused_app)
		keys_end_no_focus(dispatcher);
	if (window == old)
		return;
	if (old) {
		holds_cancel(old, CANCEL_KEYS, now);
		outbound_push_focus(old, false, now);
	}
	if (window)
		outbound_push_focus(window, true, now);
}

void dispatch_app_ask_focus(struct dispatcher *dispatcher, struct dispatch_app *app,
			    uint64_t asked_at, uint64_t now)
{
	app->focus_asked_at = asked_at;
	if (!dispatcher->focus_requester || asked_at >= dispatcher->focus_requester->focus_asked_at)
		dispatcher->focus_requester = app;
	focus_update(dispatcher, now);

	/*
	 * One of the app's windows has focus, so the request ends. That window takes over the time
	 * of the request, so that it still wins against older requests.
	 */
	if (dispatcher->focus_requester == app && dispatcher->focused &&
	    dispatcher->focused->app == app) {
		dispatcher->focused->state.focus_asked_at = asked_at;
		dispatcher->focus_requester = NULL;
	}
}

void dispatch_app_remove(struct dispatcher *dispatcher, struct dispatch_app *app, uint64_t now)
{
	if (dispatcher->focus_requester != app)
		return;
	dispatcher->focus_requester = NULL;
	focus_update(dispatcher, now);
}

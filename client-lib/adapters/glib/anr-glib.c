/*
 * The GLib adapter. It adds two GSources to the app's main context:
 *
 * - struct anr_glib polls libanr's descriptor, and passes each event to the app's handler.
 * - struct observer runs code before and after each poll(). It records the time between two polls
 *   as the task "GLib dispatch", and detects a nested main loop.
 */
#include "anr-glib.h"

#include "adapter.h"

struct anr_glib {
	GSource source;
	GSource *observer;
	struct adapter base;
	anr_glib_handler handler;
	void *data;
	struct anr_event *handling; /* the event that the innermost handler has, or NULL */
	bool in_task;
};

/*
 * A source that is never dispatched. It has the highest priority, so GLib calls its prepare()
 * before every poll() and its check() after it, even when other sources are ready.
 */
struct observer {
	GSource source;
	struct anr_glib *adapter;
};

/* Ends the open "GLib dispatch" task, if any, and begins a new one if in_task is true. */
static void set_in_task(struct anr_glib *adapter, bool in_task)
{
	if (adapter->in_task)
		anr_task_end(adapter->base.client);
	if (in_task)
		anr_task_begin(adapter->base.client, "GLib dispatch");
	adapter->in_task = in_task;
}

static gboolean before_poll(GSource *source, gint *timeout)
{
	struct anr_glib *adapter = ((struct observer *)source)->adapter;

	/*
	 * If a handler is still running, it has started a nested main loop. The app can take input
	 * there and is not hung, so tell the daemon that the event is handled.
	 */
	if (adapter->handling)
		anr_event_acknowledge(adapter->handling);
	set_in_task(adapter, false);
	*timeout = -1;
	return FALSE;
}

static gboolean after_poll(GSource *source)
{
	set_in_task(((struct observer *)source)->adapter, true);
	return FALSE;
}

static void handle(struct anr_glib *adapter, struct anr_event *event)
{
	struct anr_event *outer = adapter->handling;

	adapter->handling = event;
	if (adapter->handler)
		adapter->handler(event, adapter->data);
	adapter->handling = outer;
	anr_event_finish(event);
}

static gboolean dispatch(GSource *source, G_GNUC_UNUSED GSourceFunc callback,
			 G_GNUC_UNUSED gpointer data)
{
	struct anr_glib *adapter = (struct anr_glib *)source;
	const uint64_t start = (uint64_t)g_source_get_time(source);
	struct anr_event *event;
	bool batch_done = false;

	/*
	 * Stop after the first event that happened after this iteration of the main loop began.
	 * Otherwise a continuous drag could keep the app's timers from running.
	 */
	while (!batch_done && !g_source_is_destroyed(source)) {
		set_in_task(adapter, false);
		event = adapter_next_event(&adapter->base);
		if (!event)
			break;
		batch_done = anr_event_get_time_usec(event) > start;
		handle(adapter, event);
	}
	set_in_task(adapter, true);
	return G_SOURCE_CONTINUE;
}

static void finalize(GSource *source)
{
	struct anr_glib *adapter = (struct anr_glib *)source;

	if (adapter->observer) {
		g_source_destroy(adapter->observer);
		g_source_unref(adapter->observer);
	}
	anr_disconnect(adapter->base.client);
}

int anr_glib_attach(GMainContext *context, const char *name, anr_glib_handler handler, void *data,
		    struct anr_glib **adapter)
{
	static GSourceFuncs input_funcs = { .dispatch = dispatch, .finalize = finalize };
	static GSourceFuncs observer_funcs = { .prepare = before_poll, .check = after_poll };
	const bool desktop = adapter_getenv("WAYLAND_DISPLAY") || adapter_getenv("DISPLAY");
	struct anr_glib *made = (struct anr_glib *)g_source_new(&input_funcs, sizeof(*made));
	const int result =
		adapter_connect(&made->base, name, handler && adapter_wants_input(!desktop));

	if (adapter)
		*adapter = result < 0 ? NULL : made;
	if (result < 0) {
		g_source_unref(&made->source);
		return result;
	}
	made->handler = handler;
	made->data = data;

	made->observer = g_source_new(&observer_funcs, sizeof(struct observer));
	((struct observer *)made->observer)->adapter = made;
	g_source_set_name(made->observer, "anr tasks");
	g_source_set_priority(made->observer, G_MININT);
	g_source_attach(made->observer, context);

	g_source_set_name(&made->source, "anr");
	g_source_set_can_recurse(&made->source, TRUE);
	g_source_add_unix_fd(&made->source, anr_get_fd(made->base.client), G_IO_IN);
	g_source_attach(&made->source, context);
	/* The caller cannot detach, so leave the context as the only owner of the source. */
	if (!adapter)
		g_source_unref(&made->source);
	return 0;
}

void anr_glib_detach(struct anr_glib *adapter)
{
	if (!adapter)
		return;
	/*
	 * If this is called from a handler, the client stays connected until that handler returns.
	 * Remove the window and stop the pings at once, so that the daemon does not wait for the
	 * app during that time.
	 */
	anr_window_destroy(adapter->base.window);
	anr_set_ping_interval(adapter->base.client, 0);
	g_source_destroy(&adapter->source);
	g_source_unref(&adapter->source);
}

struct anr_client *anr_glib_get_client(const struct anr_glib *adapter)
{
	return adapter ? adapter->base.client : NULL;
}

struct anr_window *anr_glib_get_window(const struct anr_glib *adapter)
{
	return adapter ? adapter->base.window : NULL;
}

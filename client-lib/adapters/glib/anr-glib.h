/*
 * libanr-glib: gives an app with a GLib main loop its input from anrd, and lets anrd detect when
 * the app hangs.
 *
 *	#include <anr-glib.h>
 *
 *	anr_glib_attach(NULL, "kiosk", on_event, state, NULL);
 *	g_main_loop_run(loop);
 *
 * Build with `pkg-config --cflags --libs anr-glib`. Call all functions on the thread that runs the
 * GMainContext.
 *
 * The adapter works in one of two modes:
 *
 * - In input mode, the app has a window that fills the display, and the handler gets the window's
 *   events.
 * - In ping mode, the app gets its input elsewhere, as a GTK app does, and anrd pings the main loop
 *   once a second.
 *
 * If the handler is NULL, the mode is always ping. Otherwise $ANR_MODE ("input" or "ping") chooses
 * it. Without $ANR_MODE, the mode is ping if $WAYLAND_DISPLAY or $DISPLAY is set, and else input.
 */
/* SPDX-License-Identifier: MIT */
#ifndef ANR_GLIB_H
#define ANR_GLIB_H

#include <anr.h>
#include <glib.h>

G_BEGIN_DECLS

#if defined(__GNUC__)
#pragma GCC visibility push(default)
#endif

struct anr_glib;

/*
 * The app's handler. In both modes it is called for every event that anr_next_event() returns,
 * including those of services and broadcasts. The adapter finishes the event when the handler
 * returns, so do not finish it or keep it. Do not treat ANR_EVENT_TOUCH_CANCEL, or a release for
 * which anr_event_is_cancelled() is true, as a click.
 *
 * A handler may run a nested main loop. Its event then counts as handled, and the nested loop calls
 * the handler for the events that follow.
 */
typedef void (*anr_glib_handler)(struct anr_event *event, void *data);

/*
 * Connects to anrd, and handles the connection in context (NULL for the default context). Each
 * iteration of the context is recorded as a task, "GLib dispatch", for reports. data is passed to
 * the handler.
 *
 * If name is NULL, the app's name is $ANR_APP_NAME or, if that is not set, the name of the program.
 * If adapter is not NULL, *adapter is set to a handle for the functions below. If it is NULL, the
 * adapter lasts as long as the context.
 *
 * Returns 0, or a negative errno as anr_connect() does. It is not an error if the daemon is not
 * running or refuses the app: the adapter prints one line on stderr and keeps trying.
 */
int anr_glib_attach(GMainContext *context, const char *name, anr_glib_handler handler, void *data,
		    struct anr_glib **adapter);

/*
 * Disconnects, and frees the adapter. You may call it from the handler. Does nothing if adapter is
 * NULL.
 */
void anr_glib_detach(struct anr_glib *adapter);

/*
 * Returns the adapter's client, for use with the functions of <anr.h>. Do not pass it to
 * anr_next_event() or anr_disconnect().
 */
struct anr_client *anr_glib_get_client(const struct anr_glib *adapter);

/* Returns the adapter's window, or NULL in ping mode. Do not destroy it. */
struct anr_window *anr_glib_get_window(const struct anr_glib *adapter);

#if defined(__GNUC__)
#pragma GCC visibility pop
#endif

G_END_DECLS

#endif

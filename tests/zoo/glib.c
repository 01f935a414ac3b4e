/* A zoo case that hangs under GLib's main loop. The report must blame the app's callback. */
#include <glib.h>

#include "zoo.h"

static GMutex lock;

static void hold_lock(void)
{
	g_mutex_lock(&lock);
	zoo_signal_ready();
	g_usleep((gulong)1000 * G_USEC_PER_SEC);
}

static void start_holder(void)
{
	zoo_start_thread("sync", hold_lock);
	zoo_await_ready();
}

static NOINLINE gboolean on_refresh(gpointer data)
{
	g_mutex_lock(&lock);
	return data != NULL;
}

/*
 * Marks a task around the dispatch, as a toolkit adapter does. The report must still blame the
 * callback, and not this task.
 */
static void dispatch(void)
{
	g_idle_add(on_refresh, NULL);
	anr_task_begin(zoo_client, "main-context");
	g_main_context_iteration(NULL, TRUE);
	anr_task_end(zoo_client);
}
ZOO_CASE(dispatch, "glib-callback", start_holder)

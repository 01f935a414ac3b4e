/* The GLib test app (see app.h). Its "extra" button detaches the adapter. */
#include <anr-glib.h>

#include "app.h"

static struct anr_glib *adapter;
static GMainLoop *modal;

static void release(const struct anr_event *event)
{
	const int button = click((int)anr_event_get_x(event) / BUTTON_WIDTH);

	if (modal) {
		g_main_loop_quit(modal);
	} else if (button == MODAL) {
		modal = g_main_loop_new(NULL, FALSE);
		g_main_loop_run(modal);
		g_clear_pointer(&modal, g_main_loop_unref);
		SAY("modal-end", "\"button\":%d", (int)anr_event_get_x(event) / BUTTON_WIDTH);
	} else if (button == EXTRA) {
		anr_glib_detach(adapter);
	}
}

static void on_event(struct anr_event *event, G_GNUC_UNUSED void *data)
{
	const enum anr_event_type type = anr_event_get_type(event);
	const bool pressed = anr_event_is_pressed(event) || type == ANR_EVENT_TOUCH_DOWN;

	if (type == ANR_EVENT_FOCUS) {
		SAY("focus", "\"value\":%d", anr_event_get_value(event));
	} else if (type == ANR_EVENT_SCROLL) {
		SAY("wheel", "\"down\":%g", anr_event_get_dy(event));
	} else if (type == ANR_EVENT_KEY) {
		if (anr_event_get_text(event)[0])
			SAY("text", "\"text\":\"%s\"", anr_event_get_text(event));
	} else if (pressed) {
		SAY("press", "\"x\":%.0f,\"y\":%.0f", anr_event_get_x(event),
		    anr_event_get_y(event));
	} else if (type == ANR_EVENT_TOUCH_CANCEL || anr_event_is_cancelled(event)) {
		SAY("release", "\"button\":%d", OK);
	} else if (type == ANR_EVENT_TOUCH_UP || type == ANR_EVENT_BUTTON) {
		release(event);
	}
}

static gboolean on_timer(G_GNUC_UNUSED gpointer data)
{
	check_timer();
	return G_SOURCE_CONTINUE;
}

int main(void)
{
	signal(SIGUSR1, on_signal);
	if (anr_glib_attach(NULL, NULL, on_event, NULL, &adapter) < 0)
		return 1;
	g_timeout_add(TIMER_MS, on_timer, NULL);
	g_main_loop_run(g_main_loop_new(NULL, FALSE));
	return 0;
}

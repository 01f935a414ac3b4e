/*
 * An example GLib app that draws on the framebuffer. The #include of anr-glib.h and the call of
 * anr_glib_attach() connect it to anrd.
 */
#include <anr-glib.h>
#include <stdio.h>
#include <stdlib.h>

#include "panel.h"

static struct panel panel;
static guint repaint_source;

static gboolean repaint(G_GNUC_UNUSED gpointer data)
{
	panel_draw(&panel);
	panel_show(&panel);
	repaint_source = 0;
	return G_SOURCE_REMOVE;
}

G_GNUC_NO_INLINE static void on_hang_clicked(void)
{
	puts("hanging");
	g_usleep((gulong)PANEL_HANG_SECONDS * G_USEC_PER_SEC);
	puts("back");
}

static void release(int x, int y)
{
	const enum panel_button clicked = panel_release(&panel, x, y);

	if (clicked == PANEL_COUNT)
		printf("count %u\n", ++panel.count);
	else if (clicked == PANEL_HANG)
		on_hang_clicked();
}

static void on_event(struct anr_event *event, G_GNUC_UNUSED void *data)
{
	const enum anr_event_type type = anr_event_get_type(event);
	const int x = (int)anr_event_get_x(event), y = (int)anr_event_get_y(event);
	const bool button = type == ANR_EVENT_BUTTON;

	if (type == ANR_EVENT_TOUCH_CANCEL || (button && anr_event_is_cancelled(event)))
		panel.pressed = PANEL_NONE;
	else if (type == ANR_EVENT_TOUCH_DOWN || (button && anr_event_is_pressed(event)))
		panel_press(&panel, x, y);
	else if (type == ANR_EVENT_TOUCH_UP || button)
		release(x, y);
	else if (type != ANR_EVENT_FOCUS)
		return;
	if (!repaint_source)
		repaint_source = g_idle_add(repaint, NULL);
}

int main(void)
{
	setvbuf(stdout, NULL, _IOLBF, 0);
	if (anr_glib_attach(NULL, NULL, on_event, NULL, NULL) < 0)
		return EXIT_FAILURE;
	repaint_source = g_idle_add(repaint, NULL);
	g_main_loop_run(g_main_loop_new(NULL, FALSE));
	return EXIT_SUCCESS;
}

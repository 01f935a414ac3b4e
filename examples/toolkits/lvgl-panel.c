/*
 * An example LVGL 9 app that draws on the framebuffer. LVGL must be built with LV_USE_LINUX_FBDEV.
 * The #include of anr-lvgl.h and the call of anr_lvgl_init() connect it to anrd.
 */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "anr-lvgl.h"
#include "lvgl.h"

static void on_count_clicked(lv_event_t *event)
{
	static unsigned count;

	lv_label_set_text_fmt(lv_obj_get_child(lv_event_get_target(event), 0), "Count %u", ++count);
	printf("count %u\n", count);
}

static void on_hang_clicked(lv_event_t *event)
{
	LV_UNUSED(event);
	puts("hanging");
	sleep(15);
	puts("back");
}

/* side is -1 for the left half of the screen, and 1 for the right half. */
static void add_button(const char *text, uint32_t colour, int32_t side, lv_event_cb_t on_clicked)
{
	lv_obj_t *button = lv_button_create(lv_screen_active());
	lv_obj_t *label = lv_label_create(button);

	lv_obj_set_size(button, lv_pct(42), lv_pct(84));
	lv_obj_align(button, LV_ALIGN_CENTER, lv_pct(side * 24), 0);
	lv_obj_set_style_bg_color(button, lv_color_hex(colour), 0);
	lv_obj_add_event_cb(button, on_clicked, LV_EVENT_CLICKED, NULL);
	lv_label_set_text(label, text);
	lv_obj_center(label);
}

int main(void)
{
	const char *path = getenv("FRAMEBUFFER");

	setvbuf(stdout, NULL, _IOLBF, 0);
	lv_init();

	lv_display_t *display = lv_linux_fbdev_create();
	lv_linux_fbdev_set_file(display, path ? path : "/dev/fb0");
	if (anr_lvgl_init(NULL, display) < 0)
		return EXIT_FAILURE;

	lv_group_set_default(lv_group_create());
	lv_obj_set_style_bg_color(lv_screen_active(), lv_color_hex(0x202830), 0);
	add_button("Count 0", 0x2060c0, -1, on_count_clicked);
	add_button("Hang", 0xc03020, 1, on_hang_clicked);
	for (;;)
		usleep(1000 * lv_timer_handler());
}

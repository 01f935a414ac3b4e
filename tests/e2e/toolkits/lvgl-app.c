/*
 * The LVGL test app (see app.h). meson does not build it: compile it by hand with anr-lvgl.c and
 * LVGL. It has no nested loop, and its "extra" button is a slider.
 */
#include <stdint.h>
#include <time.h>

#include "anr-lvgl.h"
#include "app.h"

static uint32_t get_ticks(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (uint32_t)(now.tv_sec * 1000 + now.tv_nsec / 1000000);
}

// NOLINTNEXTLINE(readability-non-const-parameter): the type is LVGL's
static void flush(lv_display_t *display, const lv_area_t *area, uint8_t *pixels)
{
	LV_UNUSED(area);
	LV_UNUSED(pixels);
	lv_display_flush_ready(display);
}

static void on_widget(lv_event_t *event)
{
	lv_obj_t *target = lv_event_get_current_target(event);
	const int button = (int)lv_obj_get_index(target);
	char text[sizeof(uint32_t) + 1] = "";
	lv_point_t point;

	switch (lv_event_get_code(event)) {
	case LV_EVENT_PRESSED:
		lv_indev_get_point(lv_indev_active(), &point);
		SAY("press", "\"x\":%d,\"y\":%d", (int)point.x, (int)point.y);
		break;
	case LV_EVENT_PRESS_LOST:
		SAY("release", "\"button\":%d", button);
		break;
	case LV_EVENT_CLICKED:
		click(button);
		break;
	case LV_EVENT_KEY:
		lv_memcpy(text, lv_event_get_param(event), sizeof(uint32_t));
		if ((unsigned char)text[0] >= ' ')
			SAY("text", "\"text\":\"%s\"", text);
		break;
	case LV_EVENT_VALUE_CHANGED:
		SAY("slider", "\"value\":%d", (int)lv_slider_get_value(target));
		break;
	default:
		break;
	}
}

static void on_scroll(lv_event_t *event)
{
	SAY("wheel", "\"down\":%d", (int)lv_obj_get_scroll_y(lv_event_get_target(event)) / 48);
}

static void on_display(lv_event_t *event)
{
	const lv_event_code_t code = lv_event_get_code(event);

	if (code == LV_EVENT_FOCUSED || code == LV_EVENT_DEFOCUSED)
		SAY("focus", "\"value\":%d", code == LV_EVENT_FOCUSED);
}

static void on_timer(lv_timer_t *timer)
{
	LV_UNUSED(timer);
	check_timer();
}

/*
 * Takes the place of LVGL's evdev driver. If the adapter did not disable this input device, it
 * would click all the time.
 */
static void read_own_device(lv_indev_t *indev, lv_indev_data_t *data)
{
	static bool pressed;

	LV_UNUSED(indev);
	pressed = !pressed && anr_is_connected(anr_lvgl_get_client());
	data->point = (lv_point_t){ 50, 50 };
	data->state = pressed && anr_lvgl_get_indev(ANR_LVGL_TOUCH);
}

int main(void)
{
	_Alignas(64) static uint32_t buffer[BUTTON_COUNT * BUTTON_WIDTH * 48];

	signal(SIGUSR1, on_signal);
	lv_init();
	lv_tick_set_cb(get_ticks);

	lv_display_t *display = lv_display_create(BUTTON_COUNT * BUTTON_WIDTH, HEIGHT);
	lv_display_set_buffers(display, buffer, NULL, sizeof(buffer),
			       LV_DISPLAY_RENDER_MODE_PARTIAL);
	lv_display_set_flush_cb(display, flush);
	lv_display_add_event_cb(display, on_display, LV_EVENT_ALL, NULL);
	if (anr_lvgl_init(NULL, display) < 0)
		return 1;

	lv_indev_t *own = lv_indev_create();
	lv_indev_set_type(own, LV_INDEV_TYPE_POINTER);
	lv_indev_set_read_cb(own, read_own_device);

	lv_group_set_default(lv_group_create());
	for (int i = 0; i < BUTTON_COUNT; i++) {
		lv_obj_t *screen = lv_screen_active();
		lv_obj_t *widget = i == EXTRA ? lv_slider_create(screen) : lv_button_create(screen);

		lv_obj_set_pos(widget, i * BUTTON_WIDTH, 0);
		lv_obj_set_size(widget, BUTTON_WIDTH, i == MODAL ? 2 * HEIGHT : HEIGHT);
		lv_obj_remove_flag(widget, LV_OBJ_FLAG_SCROLL_ON_FOCUS);
		lv_obj_add_event_cb(widget, on_widget, LV_EVENT_ALL, NULL);
	}
	lv_obj_add_event_cb(lv_screen_active(), on_scroll, LV_EVENT_SCROLL, NULL);
	lv_timer_create(on_timer, TIMER_MS, NULL);
	for (;;)
		usleep(1000 * lv_timer_handler());
}

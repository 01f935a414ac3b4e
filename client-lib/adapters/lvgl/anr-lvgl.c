/*
 * The LVGL adapter: an LVGL timer reads anrd's events and feeds them to four LVGL input devices.
 *
 * For each event, the adapter updates a struct device and calls lv_indev_read(), which runs the
 * app's handlers. It then finishes the event.
 *
 * Apps compile this file in their own builds, so it may include no header of anrd's except <anr.h>
 * and anr-lvgl.h. That is why it repeats some code of adapter.h.
 */
/* SPDX-License-Identifier: MIT */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif

#include "anr-lvgl.h"

#include <errno.h>
#include <linux/input-event-codes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum {
	DEVICE_COUNT = ANR_LVGL_ENCODER + 1,
	MAX_KEPT = 8,
	PING_MS = 1000,
	PING_TIMER_MS = 100,
	WHEEL_PIXELS = 48,
	NO_FINGER = -1,
};

/*
 * The state of one input device, which read_device() passes to LVGL. LVGL reads it right after each
 * change, in report(), and also from its own timer, to detect long presses.
 */
struct device {
	lv_indev_t *indev;
	lv_point_t point;
	uint32_t key;
	uint32_t code; /* the evdev code of the key that is down */
	int16_t steps;
	bool pressed;
};

static struct state {
	struct anr_client *client;
	struct anr_window *window; /* NULL in ping mode */
	lv_display_t *display;
	lv_timer_t *timer;
	struct device devices[DEVICE_COUNT];
	lv_indev_t *kept[MAX_KEPT];
	int32_t finger; /* the touch id that ANR_LVGL_TOUCH follows, or NO_FINGER */
	int warned_of;  /* the last result of anr_get_error(), so that each is printed once */
	bool typed;     /* a key other than Enter was pressed since the encoder last turned */
	bool dispatching, rendering;
} state;

static void read_device(lv_indev_t *indev, lv_indev_data_t *data)
{
	struct device *device = lv_indev_get_driver_data(indev);

	data->state = device->pressed ? LV_INDEV_STATE_PRESSED : LV_INDEV_STATE_RELEASED;
	data->point = device->point;
	data->key = device->key;
	data->enc_diff = device->steps;
	device->steps = 0;
}

/* Makes LVGL read the device at once. The app's handlers have run when this returns. */
static void report(struct device *device, bool pressed)
{
	device->pressed = pressed;
	lv_indev_read(device->indev);
}

/* Releases the device without causing a click. */
static void cancel(struct device *device)
{
	lv_group_t *group = lv_indev_get_group(device->indev);

	if (!device->pressed)
		return;
	lv_indev_wait_release(device->indev);
	report(device, false);
	/*
	 * LVGL sends LV_EVENT_PRESS_LOST only for pointers. Without that event, a widget that was
	 * pressed with Enter would still be drawn as pressed.
	 */
	if (device->key == LV_KEY_ENTER && group && lv_group_get_focused(group))
		lv_obj_send_event(lv_group_get_focused(group), LV_EVENT_PRESS_LOST, device->indev);
}

/*
 * Scales the event's position from anrd's display to the unrotated size of LVGL's display. LVGL
 * applies the display's rotation to the point itself.
 */
static void locate(struct device *device, const struct anr_event *event)
{
	const lv_display_rotation_t rotation = lv_display_get_rotation(state.display);
	const bool turned =
		rotation == LV_DISPLAY_ROTATION_90 || rotation == LV_DISPLAY_ROTATION_270;
	const int32_t across = lv_display_get_horizontal_resolution(state.display);
	const int32_t down = lv_display_get_vertical_resolution(state.display);
	int32_t width, height;

	if (anr_get_display_size(state.client, &width, &height) < 0)
		return;
	device->point.x = (int32_t)(anr_event_get_x(event) * (turned ? down : across) / width);
	device->point.y = (int32_t)(anr_event_get_y(event) * (turned ? across : down) / height);
}

static void handle_touch(const struct anr_event *event, enum anr_event_type type)
{
	struct device *touch = &state.devices[ANR_LVGL_TOUCH];

	if (type == ANR_EVENT_TOUCH_DOWN && state.finger == NO_FINGER)
		state.finger = anr_event_get_touch_id(event);
	if (anr_event_get_touch_id(event) != state.finger)
		return;
	if (type == ANR_EVENT_TOUCH_UP || type == ANR_EVENT_TOUCH_CANCEL)
		state.finger = NO_FINGER;
	if (type == ANR_EVENT_TOUCH_CANCEL) {
		cancel(touch);
		return;
	}
	locate(touch, event);
	report(touch, type != ANR_EVENT_TOUCH_UP);
}

/* Returns whether the object can scroll further in the direction of dx or dy. */
static bool has_room(lv_obj_t *object, int32_t dx, int32_t dy)
{
	const lv_dir_t allowed = lv_obj_get_scroll_dir(object);

	return lv_obj_has_flag(object, LV_OBJ_FLAG_SCROLLABLE) &&
	       ((dx < 0 && (allowed & LV_DIR_LEFT) && lv_obj_get_scroll_left(object) > 0) ||
		(dx > 0 && (allowed & LV_DIR_RIGHT) && lv_obj_get_scroll_right(object) > 0) ||
		(dy < 0 && (allowed & LV_DIR_TOP) && lv_obj_get_scroll_top(object) > 0) ||
		(dy > 0 && (allowed & LV_DIR_BOTTOM) && lv_obj_get_scroll_bottom(object) > 0));
}

/*
 * Scrolls the innermost widget under the pointer that can still scroll. LVGL's own wheel support is
 * not used: it scrolls the widget that was pressed last, and has only one axis.
 */
static void scroll(const struct device *mouse, const struct anr_event *event)
{
	const int32_t dx = (int32_t)(anr_event_get_dx(event) * WHEEL_PIXELS);
	const int32_t dy = (int32_t)(anr_event_get_dy(event) * WHEEL_PIXELS);
	lv_point_t point;

	lv_indev_get_point(mouse->indev, &point);

	lv_obj_t *object = lv_indev_search_obj(lv_display_get_layer_top(state.display), &point);
	if (!object)
		object = lv_indev_search_obj(lv_display_get_screen_active(state.display), &point);
	while (object && !has_room(object, dx, dy))
		object = lv_obj_get_parent(object);
	if (object)
		lv_obj_scroll_by_bounded(object, -dx, -dy, LV_ANIM_OFF);
}

static void handle_mouse(const struct anr_event *event, enum anr_event_type type)
{
	struct device *mouse = &state.devices[ANR_LVGL_MOUSE];

	if (type == ANR_EVENT_BUTTON && anr_event_get_code(event) != BTN_LEFT)
		return;
	if (anr_event_is_cancelled(event)) {
		cancel(mouse);
		return;
	}
	locate(mouse, event);
	report(mouse, type == ANR_EVENT_BUTTON ? anr_event_is_pressed(event) : mouse->pressed);
	if (type == ANR_EVENT_SCROLL)
		scroll(mouse, event);
}

/*
 * Returns the key as LVGL wants it: an LV_KEY_ value, or the bytes of one UTF-8 character copied
 * into a uint32_t. Returns 0 if the key has no meaning in LVGL.
 */
static uint32_t get_key(const struct anr_event *event)
{
	/*
	 * The X11 keysyms of each key on the main keyboard and on the numeric keypad. Unlike key
	 * codes, keysyms show whether a keypad key means a digit or an arrow.
	 */
	static const struct {
		uint32_t main, keypad, key;
	} keys[] = {
		{ 0xff0d, 0xff8d, LV_KEY_ENTER }, { 0xff09, 0xff89, LV_KEY_NEXT },
		{ 0xfe20, 0xfe20, LV_KEY_PREV },  { 0xff08, 0xff08, LV_KEY_BACKSPACE },
		{ 0xff1b, 0xff1b, LV_KEY_ESC },   { 0xffff, 0xff9f, LV_KEY_DEL },
		{ 0xff50, 0xff95, LV_KEY_HOME },  { 0xff57, 0xff9c, LV_KEY_END },
		{ 0xff51, 0xff96, LV_KEY_LEFT },  { 0xff52, 0xff97, LV_KEY_UP },
		{ 0xff53, 0xff98, LV_KEY_RIGHT }, { 0xff54, 0xff99, LV_KEY_DOWN },
	};
	const uint32_t keysym = anr_event_get_keysym(event), code = anr_event_get_code(event);
	const char *text = anr_event_get_text(event);
	uint32_t key = 0;
	size_t length = 1;

	for (size_t i = 0; i < sizeof(keys) / sizeof(keys[0]); i++)
		if (keysym == keys[i].main || keysym == keys[i].keypad)
			return keys[i].key;
	if (code == KEY_OK || code == KEY_SELECT)
		return LV_KEY_ENTER;
	if (code == KEY_NEXT || code == KEY_PREVIOUS)
		return code == KEY_NEXT ? LV_KEY_NEXT : LV_KEY_PREV;

	while (text[0] && length < sizeof(key) && (text[length] & 0xc0) == 0x80)
		length++;
	memcpy(&key, text, length);
	return key;
}

/* Returns the device, after giving it LVGL's default group if it has no group. */
static struct device *with_group(enum anr_lvgl_device which)
{
	struct device *device = &state.devices[which];

	if (!lv_indev_get_group(device->indev))
		lv_indev_set_group(device->indev, lv_group_get_default());
	return device;
}

static void release_key(struct device *device, const struct anr_event *event)
{
	if (!device->pressed || device->code != anr_event_get_code(event))
		return;
	if (anr_event_is_cancelled(event))
		cancel(device);
	else
		report(device, false);
}

static void handle_key(const struct anr_event *event)
{
	const uint32_t key = get_key(event);

	if (!anr_event_is_pressed(event)) {
		release_key(&state.devices[ANR_LVGL_KEYPAD], event);
		release_key(&state.devices[ANR_LVGL_ENCODER], event);
		return;
	}
	/* Ignore anrd's repeats, because LVGL repeats a held key itself. */
	if (key == 0 || anr_event_get_repeat(event) > 0)
		return;
	state.typed |= key != LV_KEY_ENTER;

	/* An LVGL device has only one key down at a time, so cancel the previous key first. */
	struct device *device = with_group(state.typed ? ANR_LVGL_KEYPAD : ANR_LVGL_ENCODER);
	cancel(device);
	device->key = key;
	device->code = anr_event_get_code(event);
	report(device, true);
}

static void handle_turn(const struct anr_event *event)
{
	struct device *encoder = with_group(ANR_LVGL_ENCODER);

	state.typed = false;
	encoder->steps = (int16_t)LV_CLAMP(INT16_MIN, anr_event_get_value(event), INT16_MAX);
	report(encoder, encoder->pressed);
}

static void handle(const struct anr_event *event)
{
	const enum anr_event_type type = anr_event_get_type(event);

	if (type >= ANR_EVENT_TOUCH_DOWN && type <= ANR_EVENT_TOUCH_CANCEL)
		handle_touch(event, type);
	else if (type >= ANR_EVENT_BUTTON && type <= ANR_EVENT_SCROLL)
		handle_mouse(event, type);
	else if (type == ANR_EVENT_KEY)
		handle_key(event);
	else if (type == ANR_EVENT_ENCODER)
		handle_turn(event);
	else if (type == ANR_EVENT_FOCUS)
		lv_display_send_event(
			state.display,
			anr_event_get_value(event) ? LV_EVENT_FOCUSED : LV_EVENT_DEFOCUSED, NULL);
}

/*
 * Returns whether the input device probably reads the same hardware as anrd, and so must be
 * disabled. LV_INDEV_TYPE_BUTTON devices stay enabled: they are for buttons that the app reads by
 * its own means, such as GPIO.
 */
static bool doubles_input(lv_indev_t *indev)
{
	for (size_t i = 0; i < MAX_KEPT; i++)
		if (state.kept[i] == indev)
			return false;
	return lv_indev_get_read_cb(indev) != read_device &&
	       lv_indev_get_display(indev) == state.display &&
	       lv_indev_get_type(indev) != LV_INDEV_TYPE_BUTTON;
}

static void warn_once(void)
{
	const char *message;
	const int error = anr_get_error(state.client, &message);

	if (error < 0 && error != -EINPROGRESS && error != state.warned_of)
		fprintf(stderr, "anr: %s: %s\n", state.window ? "no input" : "not watched",
			message);
	if (error != -EINPROGRESS)
		state.warned_of = error;
}

static void take_events(lv_timer_t *timer)
{
	struct anr_event *event;
	struct timespec start;
	bool caught_up = false;

	LV_UNUSED(timer);
	/*
	 * Check on every call, because LVGL's evdev driver adds devices when they are plugged in.
	 */
	for (lv_indev_t *indev = NULL; state.window && (indev = lv_indev_get_next(indev));)
		if (doubles_input(indev))
			lv_indev_enable(indev, false);

	/*
	 * Stop after the first event that happened after this loop began. Otherwise a continuous
	 * drag could keep LVGL from drawing.
	 */
	clock_gettime(CLOCK_MONOTONIC, &start);
	state.dispatching = true;
	while (!caught_up && anr_next_event(state.client, &event) > 0) {
		caught_up = anr_event_get_time_usec(event) >
			    (uint64_t)start.tv_sec * 1000000 + (uint64_t)start.tv_nsec / 1000;
		if (state.window && anr_event_get_window(event) == state.window)
			handle(event);
		anr_event_finish(event);
	}
	state.dispatching = false;
	warn_once();
}

void anr_lvgl_dispatch(void)
{
	/*
	 * lv_indev_get_active_obj() shows whether LVGL is handling input. lv_indev_active() cannot
	 * be used for that, because it stays set after LVGL has read a disabled device.
	 */
	if (state.client && !state.dispatching && !state.rendering && !lv_indev_get_active_obj())
		take_events(state.timer);
}

/* Records the rendering of each frame as the task "LVGL render". */
static void on_render(lv_event_t *event)
{
	const lv_event_code_t code = lv_event_get_code(event);

	if (code == LV_EVENT_RENDER_START && !state.rendering) {
		state.rendering = anr_task_begin(state.client, "LVGL render") == 0;
	} else if (code == LV_EVENT_REFR_READY && state.rendering) {
		anr_task_end(state.client);
		state.rendering = false;
	}
}

static bool is_set(const char *variable)
{
	const char *value = getenv(variable);

	return value && value[0];
}

static bool wants_input(void)
{
	const char *mode = getenv("ANR_MODE");
	bool has_driver = false;

#if LV_USE_WAYLAND || LV_USE_X11 || LV_USE_SDL
	has_driver = true;
#endif
	if (mode && (strcmp(mode, "input") == 0 || strcmp(mode, "ping") == 0))
		return mode[0] == 'i';
	return !(has_driver && (is_set("WAYLAND_DISPLAY") || is_set("DISPLAY")));
}

static int add_devices(void)
{
	static const lv_indev_type_t types[DEVICE_COUNT] = {
		[ANR_LVGL_TOUCH] = LV_INDEV_TYPE_POINTER,
		[ANR_LVGL_MOUSE] = LV_INDEV_TYPE_POINTER,
		[ANR_LVGL_KEYPAD] = LV_INDEV_TYPE_KEYPAD,
		[ANR_LVGL_ENCODER] = LV_INDEV_TYPE_ENCODER,
	};

	for (size_t i = 0; i < DEVICE_COUNT; i++) {
		lv_indev_t *indev = lv_indev_create();

		if (!indev)
			return -ENOMEM;
		state.devices[i].indev = indev;
		lv_indev_set_type(indev, types[i]);
		lv_indev_set_display(indev, state.display);
		lv_indev_set_driver_data(indev, &state.devices[i]);
		lv_indev_set_read_cb(indev, read_device);
	}
	state.finger = NO_FINGER;
	state.devices[ANR_LVGL_ENCODER].key = LV_KEY_ENTER;
	return anr_window_create(state.client, "main", &state.window);
}

int anr_lvgl_init(const char *name, lv_display_t *display)
{
	const bool input = wants_input();
	char program[64];

	if (state.client)
		return -EALREADY;
	state.display = display ? display : lv_display_get_default();
	if (!state.display)
		return -EINVAL;
	snprintf(program, sizeof(program), "%s", program_invocation_short_name);
	if (!name)
		name = is_set("ANR_APP_NAME") ? getenv("ANR_APP_NAME") : program;

	int result = anr_connect(name, &state.client);
	if (result == 0)
		result = input ? add_devices() : anr_set_ping_interval(state.client, PING_MS);
	if (result == 0) {
		lv_display_add_event_cb(state.display, on_render, LV_EVENT_ALL, &state);
		state.timer = lv_timer_create(take_events,
					      input ? LV_DEF_REFR_PERIOD : PING_TIMER_MS, NULL);
		result = state.timer ? 0 : -ENOMEM;
	}
	if (result < 0)
		anr_lvgl_deinit();
	return result;
}

void anr_lvgl_deinit(void)
{
	for (size_t i = 0; i < DEVICE_COUNT; i++)
		if (state.devices[i].indev)
			lv_indev_delete(state.devices[i].indev);
	if (state.timer)
		lv_timer_delete(state.timer);
	if (state.display)
		lv_display_remove_event_cb_with_user_data(state.display, on_render, &state);
	anr_disconnect(state.client);
	state = (struct state){ 0 };
}

lv_indev_t *anr_lvgl_get_indev(enum anr_lvgl_device device)
{
	return (unsigned)device < DEVICE_COUNT ? state.devices[device].indev : NULL;
}

int anr_lvgl_keep_indev(lv_indev_t *indev)
{
	for (size_t i = 0; indev && i < MAX_KEPT; i++) {
		if (!state.kept[i] || state.kept[i] == indev) {
			state.kept[i] = indev;
			lv_indev_enable(indev, true);
			return 0;
		}
	}
	return indev ? -ENOSPC : -EINVAL;
}

struct anr_client *anr_lvgl_get_client(void)
{
	return state.client;
}

/*
 * The LVGL adapter: gives an LVGL 9 app its input from anrd, and lets anrd detect when the app
 * hangs.
 *
 *	#include "anr-lvgl.h"
 *
 *	anr_lvgl_init("kiosk", display);
 *	for (;;)
 *		usleep(1000 * lv_timer_handler());
 *
 * Compile anr-lvgl.c as a part of the app, with lvgl.h on the include path and with `pkg-config
 * --cflags --libs anr`. Call all functions on the thread that runs lv_timer_handler().
 *
 * The adapter works in one of two modes:
 *
 * - In input mode, it creates LVGL input devices that deliver the events from anrd. It disables the
 *   display's other pointers, keypads and encoders, so that no input arrives twice.
 * - In ping mode, the app keeps its own input devices. anrd sends a ping once a second, which an
 *   LVGL timer answers.
 *
 * $ANR_MODE ("input" or "ping") chooses the mode. Without it, the mode is ping if LVGL is built
 * with its Wayland, X11 or SDL driver and $WAYLAND_DISPLAY or $DISPLAY is set, and else input.
 *
 * In input mode, the display gets LV_EVENT_FOCUSED and LV_EVENT_DEFOCUSED when the app gains and
 * loses focus. When anrd cancels a press, the widget gets LV_EVENT_PRESS_LOST and no click.
 */
/* SPDX-License-Identifier: MIT */
#ifndef ANR_LVGL_H
#define ANR_LVGL_H

#include <anr.h>

#include "lvgl.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The LVGL input devices that the adapter creates in input mode. */
enum anr_lvgl_device {
	/* A pointer that follows the first finger. Other fingers are ignored. */
	ANR_LVGL_TOUCH,
	/* A pointer for the mouse and its left button. The wheel scrolls the widget under it. */
	ANR_LVGL_MOUSE,
	/*
	 * Text, arrows, Tab and similar keys. They go to LVGL's default group, unless you call
	 * lv_indev_set_group().
	 */
	ANR_LVGL_KEYPAD,
	/*
	 * A rotary encoder, with the same default group. The Enter key acts as the encoder's
	 * button, unless another key has been pressed since the encoder last turned.
	 */
	ANR_LVGL_ENCODER
};

/*
 * Connects to anrd for display (NULL for the default display), and adds an LVGL timer that reads
 * the events. If name is NULL, the app's name is $ANR_APP_NAME or, if that is not set, the name of
 * the program.
 *
 * Returns 0 or a negative errno: -EINVAL if there is no display, -EALREADY if the adapter is
 * already initialised, or an error of anr_connect(). It is not an error if the daemon is not
 * running or refuses the app: the adapter prints one line on stderr and keeps trying.
 */
int anr_lvgl_init(const char *name, lv_display_t *display);

/*
 * Disconnects, and deletes the adapter's input devices and timer. The call is optional, but it must
 * come before the display is deleted, and never from an LVGL event handler.
 */
void anr_lvgl_deinit(void);

/*
 * Handles the pending events at once, without waiting for the adapter's timer. This is for an app
 * that polls anr_get_fd() itself. It does nothing while LVGL is handling input or rendering,
 * because LVGL cannot be re-entered there.
 */
void anr_lvgl_dispatch(void);

/*
 * Returns one of the adapter's input devices, so that you can set its cursor, group or timings.
 * Returns NULL in ping mode.
 */
lv_indev_t *anr_lvgl_get_indev(enum anr_lvgl_device device);

/*
 * Keeps one of the app's own input devices enabled in input mode. Use it for hardware that anrd
 * cannot read. Returns 0, -EINVAL if indev is NULL, or -ENOSPC if 8 devices are kept already.
 */
int anr_lvgl_keep_indev(lv_indev_t *indev);

/*
 * Returns the adapter's client, or NULL before anr_lvgl_init(). Use it with functions of <anr.h>
 * such as anr_task_begin(), but not with anr_next_event() or anr_disconnect(). Events that have no
 * equivalent in LVGL, such as broadcasts, are finished and never reach the app.
 */
struct anr_client *anr_lvgl_get_client(void);

#ifdef __cplusplus
}
#endif

#endif

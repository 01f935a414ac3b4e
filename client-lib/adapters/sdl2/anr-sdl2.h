/*
 * libanr-sdl2: gives an SDL2 app its input from anrd, and lets anrd detect when the app hangs.
 *
 *	#include <anr-sdl2.h>
 *
 *	anr_sdl2_init("kiosk", window);
 *	while (SDL_WaitEvent(&event))
 *		handle(&event);
 *
 * Build with `pkg-config --cflags --libs anr-sdl2`. Macros at the end of this header replace
 * SDL_PollEvent() and five other SDL functions with the adapter's versions. So include it in every
 * file that calls one of those functions, or define ANR_SDL2_NO_MACROS and call the anr_sdl2_
 * functions by name. SDL_PushEvent() may be called from any thread. Call all other functions on the
 * thread that reads events.
 *
 * The adapter works in one of two modes:
 *
 * - In input mode, keys, text, the mouse, touches and focus come from anrd, as SDL events. The key,
 *   mouse and touch events that SDL reads from the devices itself are dropped. SDL still handles
 *   joysticks.
 * - In ping mode, SDL handles all input, and anrd pings the event loop once a second.
 *
 * $ANR_MODE ("input" or "ping") chooses the mode. Without it, the mode is ping under SDL's x11 and
 * wayland video drivers, and else input.
 */
/* SPDX-License-Identifier: MIT */
#ifndef ANR_SDL2_H
#define ANR_SDL2_H

#include <SDL.h>
#include <anr.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#pragma GCC visibility push(default)
#endif

/*
 * Connects to anrd. Input goes to window, and positions are scaled as if that window filled the
 * display. If the window is destroyed, input goes to the window that has SDL's keyboard focus. If
 * name is NULL, the app's name is $ANR_APP_NAME or, if that is not set, the name of the program.
 *
 * Returns 0, or sets SDL_GetError() and returns a negative errno: -EINVAL if window is NULL or
 * SDL's video is not initialised, -EALREADY if the adapter is already initialised, or an error of
 * anr_connect(). It is not an error if the daemon is not running or refuses the app: the adapter
 * prints one line on stderr and keeps trying.
 */
int anr_sdl2_init(const char *name, SDL_Window *window);

/*
 * Disconnects, and lets SDL's own input events through again. The call is optional, but it must
 * come before SDL_Quit().
 */
void anr_sdl2_quit(void);

/*
 * Returns the adapter's client, or NULL before anr_sdl2_init(). Use it with functions of <anr.h>
 * such as anr_task_begin(), but not with anr_next_event() or anr_disconnect(). Events that have no
 * equivalent in SDL, such as broadcasts, are finished and never reach the app.
 */
struct anr_client *anr_sdl2_get_client(void);

/* Returns the adapter's window, or NULL in ping mode. Do not destroy it. */
struct anr_window *anr_sdl2_get_window(void);

/*
 * Returns whether the last SDL event that the app received comes from a cancel: a release that the
 * user did not make. SDL has no cancel event, so the adapter releases the finger or mouse button
 * far outside the window, where it clicks nothing. Call this function first if the app acts on
 * SDL_KEYUP, or on a release without checking its position.
 */
bool anr_sdl2_is_cancel(void);

/*
 * Replacements for SDL_PollEvent(), SDL_WaitEvent() and SDL_WaitEventTimeout(), with the same
 * arguments and results. Before anr_sdl2_init() they only call SDL's function.
 *
 * An event from anrd is finished when the app has read all the SDL events made from it, and calls
 * one of these functions again. So a nested event loop inside a handler does not count as a hang.
 * SDL_PeepEvents() neither reads events from anrd nor finishes them.
 */
int anr_sdl2_poll_event(SDL_Event *event);
int anr_sdl2_wait_event(SDL_Event *event);
int anr_sdl2_wait_event_timeout(SDL_Event *event, int milliseconds);

/*
 * Replaces SDL_PushEvent(). In input mode, SDL's function would drop a key, mouse or touch event
 * that the app makes itself, because the adapter's filter takes it for device input.
 */
int anr_sdl2_push_event(SDL_Event *event);

/*
 * Replacements for SDL_GetKeyboardState() and SDL_GetMouseState(). In input mode they return the
 * state that results from anrd's events, which SDL's own functions do not track.
 */
const Uint8 *anr_sdl2_get_keyboard_state(int *count);
Uint32 anr_sdl2_get_mouse_state(int *x, int *y);

#if defined(__GNUC__)
#pragma GCC visibility pop
#endif

#ifdef __cplusplus
}
#endif

#ifndef ANR_SDL2_NO_MACROS
#define SDL_PollEvent anr_sdl2_poll_event
#define SDL_WaitEvent anr_sdl2_wait_event
#define SDL_WaitEventTimeout anr_sdl2_wait_event_timeout
#define SDL_PushEvent anr_sdl2_push_event
#define SDL_GetKeyboardState anr_sdl2_get_keyboard_state
#define SDL_GetMouseState anr_sdl2_get_mouse_state
#endif

#endif

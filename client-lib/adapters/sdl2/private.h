/* The structs and functions that the source files of the SDL2 adapter share. */
#pragma once

#define ANR_SDL2_NO_MACROS
#include "anr-sdl2.h"

/*
 * The x and y, in pixels, at which a cancelled finger or mouse button is released. It is far enough
 * away to stay outside the window when a renderer scales the position.
 */
#define FAR_OUTSIDE (-10000)

struct keys {
	Uint8 down[SDL_NUM_SCANCODES];
	/* The keycode of each key's last press, so that its release reports the same keycode. */
	SDL_Keycode symbols[SDL_NUM_SCANCODES];
	SDL_Keymod locks;
};

struct pointers {
	SDL_Point position;
	/* SDL reports whole pixels and notches. These carry the fractions to the next event. */
	SDL_FPoint motion_remainder, wheel_remainder;
	Uint32 buttons;
	bool finger_is_mouse; /* the touch mouse_finger is down and acts as the mouse */
	int32_t mouse_finger;
	SDL_FPoint fingers[32]; /* the last position of each touch id, from 0 to 1 */
	/* The last press, for counting double clicks. */
	struct {
		SDL_Point position;
		uint64_t time;
		Uint8 button, count;
	} click;
};

/* The SDL window that gets the events, and the size of anrd's display, to scale positions. */
struct target {
	SDL_Window *window;
	Uint32 id;
	int width, height;
	int32_t display_width, display_height;
};

/* Each of these translates one event from anrd, and pushes the result into SDL's queue. */
void keys_translate(struct keys *keys, const struct target *target, const struct anr_event *event);
void pointers_translate(struct pointers *pointers, const struct target *target,
			const struct anr_event *event);

SDL_Keymod keys_get_modifiers(const struct keys *keys);

/* Pushes the event, unless the app has disabled its type with SDL_EventState(). */
void push_if_enabled(SDL_Event *event);

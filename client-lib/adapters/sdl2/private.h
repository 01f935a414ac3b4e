#pragma once

#define ANR_SDL2_NO_MACROS
#include "anr-sdl2.h"

/* Where a cancelled finger or mouse is let go, in pixels. Still outside after any scaling. */
#define FAR_OUTSIDE (-10000)

struct keys {
	Uint8 down[SDL_NUM_SCANCODES];
	SDL_Keycode symbols[SDL_NUM_SCANCODES]; /* a release has that of its press */
	SDL_Keymod locks;
};

struct pointers {
	SDL_Point position;
	SDL_FPoint motion_remainder,
		wheel_remainder; /* the fractions that whole numbers could not carry */
	Uint32 buttons;
	bool finger_is_mouse;
	int32_t mouse_finger;
	SDL_FPoint fingers[32];
	struct {
		SDL_Point position;
		uint64_t time;
		Uint8 button, count;
	} click;
};

/* The window that gets the events, and the display that their positions are on. */
struct target {
	SDL_Window *window;
	Uint32 id;
	int width, height;
	int32_t display_width, display_height;
};

/* Each pushes the SDL events that stand for one of anrd's. */
void keys_translate(struct keys *keys, const struct target *target, const struct anr_event *event);
void pointers_translate(struct pointers *pointers, const struct target *target,
			const struct anr_event *event);

SDL_Keymod keys_get_modifiers(const struct keys *keys);

/* Unless the app has turned the event's type off. */
void push_if_enabled(SDL_Event *event);

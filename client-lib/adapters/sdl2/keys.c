/* Translates anrd's key events into SDL_KEYDOWN, SDL_KEYUP and SDL_TEXTINPUT. */
#include <linux/input-event-codes.h>

#include "private.h"

/* Entries of scancodes[], which maps a kernel KEY_ code to SDL's scancode. */
#define SAME(name) [KEY_##name] = SDL_SCANCODE_##name
#define AS(kernel, sdl) [KEY_##kernel] = SDL_SCANCODE_##sdl

/* clang-format off */
static const uint16_t scancodes[] = {
	SAME(A), SAME(B), SAME(C), SAME(D), SAME(E), SAME(F), SAME(G), SAME(H), SAME(I), SAME(J),
	SAME(K), SAME(L), SAME(M), SAME(N), SAME(O), SAME(P), SAME(Q), SAME(R), SAME(S), SAME(T),
	SAME(U), SAME(V), SAME(W), SAME(X), SAME(Y), SAME(Z), SAME(1), SAME(2), SAME(3), SAME(4),
	SAME(5), SAME(6), SAME(7), SAME(8), SAME(9), SAME(0), SAME(F1), SAME(F2), SAME(F3),
	SAME(F4), SAME(F5), SAME(F6), SAME(F7), SAME(F8), SAME(F9), SAME(F10), SAME(F11), SAME(F12),
	SAME(F13), SAME(F14), SAME(F15), SAME(F16), SAME(F17), SAME(F18), SAME(F19), SAME(F20),
	SAME(F21), SAME(F22), SAME(F23), SAME(F24), SAME(BACKSPACE), SAME(TAB), SAME(SPACE),
	SAME(MINUS), SAME(BACKSLASH), SAME(SEMICOLON), SAME(APOSTROPHE), SAME(GRAVE), SAME(COMMA),
	SAME(SLASH), SAME(CAPSLOCK), SAME(SCROLLLOCK), SAME(PAUSE), SAME(INSERT), SAME(HOME),
	SAME(PAGEUP), SAME(DELETE), SAME(END), SAME(PAGEDOWN), SAME(RIGHT), SAME(LEFT), SAME(DOWN),
	SAME(UP), SAME(POWER), SAME(HELP), SAME(MENU), SAME(SELECT), SAME(STOP), SAME(AGAIN),
	SAME(UNDO), SAME(CUT), SAME(COPY), SAME(PASTE), SAME(FIND), SAME(MUTE), SAME(VOLUMEUP),
	SAME(VOLUMEDOWN), SAME(CANCEL), SAME(CLEAR), SAME(WWW), SAME(MAIL), SAME(COMPUTER),
	SAME(BRIGHTNESSDOWN), SAME(BRIGHTNESSUP), SAME(SLEEP),
	AS(ENTER, RETURN), AS(ESC, ESCAPE), AS(EQUAL, EQUALS), AS(LEFTBRACE, LEFTBRACKET),
	AS(RIGHTBRACE, RIGHTBRACKET), AS(DOT, PERIOD), AS(SYSRQ, PRINTSCREEN),
	AS(NUMLOCK, NUMLOCKCLEAR), AS(KPSLASH, KP_DIVIDE), AS(KPASTERISK, KP_MULTIPLY),
	AS(KPMINUS, KP_MINUS), AS(KPPLUS, KP_PLUS), AS(KPENTER, KP_ENTER), AS(KPDOT, KP_PERIOD),
	AS(KPEQUAL, KP_EQUALS), AS(KPCOMMA, KP_COMMA), AS(KP0, KP_0), AS(KP1, KP_1), AS(KP2, KP_2),
	AS(KP3, KP_3), AS(KP4, KP_4), AS(KP5, KP_5), AS(KP6, KP_6), AS(KP7, KP_7), AS(KP8, KP_8),
	AS(KP9, KP_9), AS(102ND, NONUSBACKSLASH), AS(COMPOSE, APPLICATION), AS(RO, INTERNATIONAL1),
	AS(YEN, INTERNATIONAL3), AS(LEFTCTRL, LCTRL), AS(LEFTSHIFT, LSHIFT), AS(LEFTALT, LALT),
	AS(LEFTMETA, LGUI), AS(RIGHTCTRL, RCTRL), AS(RIGHTSHIFT, RSHIFT), AS(RIGHTALT, RALT),
	AS(RIGHTMETA, RGUI), AS(NEXTSONG, AUDIONEXT), AS(PREVIOUSSONG, AUDIOPREV),
	AS(STOPCD, AUDIOSTOP), AS(PLAYPAUSE, AUDIOPLAY), AS(REWIND, AUDIOREWIND),
	AS(FASTFORWARD, AUDIOFASTFORWARD), AS(EJECTCD, EJECT), AS(CALC, CALCULATOR),
	AS(SEARCH, AC_SEARCH), AS(HOMEPAGE, AC_HOME), AS(BACK, AC_BACK), AS(FORWARD, AC_FORWARD),
	AS(REFRESH, AC_REFRESH), AS(BOOKMARKS, AC_BOOKMARKS), AS(OK, SELECT),
};
/* clang-format on */

SDL_Keymod keys_get_modifiers(const struct keys *keys)
{
	/* In the order of the scancodes SDL_SCANCODE_LCTRL to SDL_SCANCODE_RGUI. */
	static const SDL_Keymod held[] = { KMOD_LCTRL, KMOD_LSHIFT, KMOD_LALT, KMOD_LGUI,
					   KMOD_RCTRL, KMOD_RSHIFT, KMOD_RALT, KMOD_RGUI };
	SDL_Keymod modifiers = keys->locks;

	for (size_t i = 0; i < SDL_arraysize(held); i++)
		if (keys->down[SDL_SCANCODE_LCTRL + i])
			modifiers |= held[i];
	return modifiers;
}

/*
 * Returns the SDL_Keycode, which is the character that the key gives without Shift. anrd's keysym
 * has the modifiers applied. If the plain character cannot be derived from it, as with Shift+1, use
 * SDL's own keymap, which by default is the US layout.
 */
static SDL_Keycode get_symbol(const struct anr_event *event, SDL_Scancode scancode)
{
	const uint32_t keysym = anr_event_get_keysym(event);
	const uint32_t shifts = ANR_MODIFIER_SHIFT | ANR_MODIFIER_ALTGR;
	/* Keysyms below 256 are Latin-1. There, a small letter is its capital letter plus 32. */
	const bool capital = (keysym >= 'A' && keysym <= 'Z') ||
			     (keysym >= 0xc0 && keysym <= 0xde && keysym != 0xd7);

	if (capital)
		return (SDL_Keycode)keysym + 32;
	if (keysym >= ' ' && keysym <= 0xff && !(anr_event_get_modifiers(event) & shifts))
		return (SDL_Keycode)keysym;
	return SDL_GetKeyFromScancode(scancode);
}

void keys_translate(struct keys *keys, const struct target *target, const struct anr_event *event)
{
	const uint32_t code = anr_event_get_code(event), modifiers = anr_event_get_modifiers(event);
	const SDL_Scancode scancode = code < SDL_arraysize(scancodes) ? scancodes[code] : 0;
	const bool pressed = anr_event_is_pressed(event), repeat = anr_event_get_repeat(event) > 0;
	SDL_Event text = { .text = { .type = SDL_TEXTINPUT, .windowID = target->id } };

	keys->locks = (modifiers & ANR_MODIFIER_CAPS_LOCK ? KMOD_CAPS : 0) |
		      (modifiers & ANR_MODIFIER_NUM_LOCK ? KMOD_NUM : 0);
	if (scancode != SDL_SCANCODE_UNKNOWN) {
		keys->down[scancode] = pressed;
		if (pressed && !repeat)
			keys->symbols[scancode] = get_symbol(event, scancode);

		const SDL_KeyboardEvent key = {
			.type = pressed ? SDL_KEYDOWN : SDL_KEYUP,
			.windowID = target->id,
			.state = pressed,
			.repeat = repeat,
			.keysym.scancode = scancode,
			.keysym.sym = keys->symbols[scancode],
			.keysym.mod = (Uint16)keys_get_modifiers(keys),
		};
		push_if_enabled(&(SDL_Event){ .key = key });
	}
	if (SDL_strlcpy(text.text.text, anr_event_get_text(event), sizeof(text.text.text)) > 0)
		push_if_enabled(&text);
}

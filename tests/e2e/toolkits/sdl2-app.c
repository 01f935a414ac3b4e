/*
 * The SDL2 test app (see app.h). Its "extra" button sets an event filter that refuses the wheel. It
 * then pushes the keys 1 and 2 as SDL's own drivers do, which the adapter must drop, and the key 3
 * as an app does, which must arrive.
 */
#include <anr-sdl2.h>

#include "app.h"

#undef SDL_PushEvent

static int refuse_wheel(void *data, SDL_Event *event)
{
	(void)data;
	return event->type != SDL_MOUSEWHEEL;
}

static void push_keys(void)
{
	SDL_SetEventFilter(refuse_wheel, NULL);
	SDL_PushEvent(&(SDL_Event){ .key = { .type = SDL_KEYDOWN, .keysym.sym = SDLK_1 } });
	SDL_PushEvent(&(SDL_Event){ .type = SDL_USEREVENT });
}

static void push_more_keys(void)
{
	SDL_PushEvent(&(SDL_Event){ .key = { .type = SDL_KEYDOWN, .keysym.sym = SDLK_2 } });
	anr_sdl2_push_event(&(SDL_Event){ .key = { .type = SDL_KEYDOWN, .keysym.sym = SDLK_3 } });
}

static void print(const SDL_Event *event)
{
	int x, y;

	switch (event->type) {
	case SDL_MOUSEBUTTONDOWN:
		if (SDL_GetMouseState(&x, &y) == SDL_BUTTON_LMASK)
			SAY("press", "\"x\":%d,\"y\":%d,\"clicks\":%d", x, y, event->button.clicks);
		break;
	case SDL_MOUSEWHEEL:
		SAY("wheel", "\"down\":%d", -event->wheel.y);
		break;
	case SDL_FINGERDOWN:
	case SDL_FINGERUP:
		SAY("finger", "\"id\":%d,\"x\":%g,\"cancel\":%d", (int)event->tfinger.fingerId,
		    event->tfinger.x, anr_sdl2_is_cancel());
		break;
	case SDL_KEYDOWN:
	case SDL_KEYUP:
		SAY("key", "\"name\":\"%s\",\"held\":%d,\"shift\":%d",
		    SDL_GetKeyName(event->key.keysym.sym),
		    SDL_GetKeyboardState(NULL)[event->key.keysym.scancode],
		    (event->key.keysym.mod & SDL_GetModState() & KMOD_SHIFT) != 0);
		break;
	case SDL_TEXTINPUT:
		SAY("text", "\"text\":\"%s\"", event->text.text);
		break;
	case SDL_WINDOWEVENT:
		if (event->window.event == SDL_WINDOWEVENT_FOCUS_GAINED ||
		    event->window.event == SDL_WINDOWEVENT_FOCUS_LOST)
			SAY("focus", "\"value\":%d",
			    event->window.event == SDL_WINDOWEVENT_FOCUS_GAINED);
		break;
	case SDL_USEREVENT:
		push_more_keys();
		break;
	default:
		break;
	}
}

static int wait_for_click(void)
{
	SDL_Event event;

	for (;;) {
		check_timer();
		if (!SDL_WaitEventTimeout(&event, TIMER_MS))
			continue;
		print(&event);
		if (event.type == SDL_MOUSEBUTTONUP && event.button.x >= 0)
			return click(event.button.x / BUTTON_WIDTH);
		if (event.type == SDL_MOUSEBUTTONUP)
			SAY("release", "\"button\":%d", OK);
	}
}

int main(void)
{
	signal(SIGUSR1, on_signal);
	SDL_Init(SDL_INIT_VIDEO);

	SDL_Window *window = SDL_CreateWindow("", 0, 0, BUTTON_COUNT * BUTTON_WIDTH, HEIGHT, 0);
	/*
	 * A renderer changes the positions in events. Create one, to test that the adapter still
	 * works.
	 */
	SDL_SetHint(SDL_HINT_FRAMEBUFFER_ACCELERATION, "0");
	SDL_CreateRenderer(window, -1, SDL_RENDERER_SOFTWARE);
	if (anr_sdl2_init(NULL, window) < 0)
		return 1;
	for (;;) {
		const int button = wait_for_click();

		if (button == EXTRA)
			push_keys();
		if (button == MODAL && wait_for_click() >= 0)
			SAY("modal-end", "\"button\":%d", button);
	}
}

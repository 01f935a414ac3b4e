/*
 * An example SDL2 app. The #include of anr-sdl2.h and the call of anr_sdl2_init() connect it to
 * anrd.
 */
#include <SDL.h>
#include <anr-sdl2.h>
#include <stdio.h>

#include "panel.h"

static struct panel panel;

/*
 * SDL2 cannot draw on a plain framebuffer. With the video drivers evdev and dummy, which show
 * nothing, panel_show() copies the picture to the framebuffer instead.
 */
static void repaint(SDL_Window *window)
{
	const char *driver = SDL_GetCurrentVideoDriver();

	panel_draw(&panel);
	if (SDL_strcmp(driver, "evdev") == 0 || SDL_strcmp(driver, "dummy") == 0) {
		panel_show(&panel);
		return;
	}

	SDL_Surface *drawn =
		SDL_CreateRGBSurfaceWithFormatFrom(panel.pixels, PANEL_WIDTH, PANEL_HEIGHT, 32,
						   sizeof(panel.pixels[0]), SDL_PIXELFORMAT_RGB888);
	SDL_BlitSurface(drawn, NULL, SDL_GetWindowSurface(window), NULL);
	SDL_UpdateWindowSurface(window);
	SDL_FreeSurface(drawn);
}

__attribute__((noinline)) static void on_hang_clicked(void)
{
	puts("hanging");
	SDL_Delay(PANEL_HANG_SECONDS * 1000);
	puts("back");
}

/* Returns whether the picture may have changed. */
static bool handle(const SDL_Event *event)
{
	if (event->type == SDL_MOUSEBUTTONDOWN)
		panel_press(&panel, event->button.x, event->button.y);
	if (event->type != SDL_MOUSEBUTTONUP)
		return event->type == SDL_MOUSEBUTTONDOWN || event->type == SDL_WINDOWEVENT;

	switch (panel_release(&panel, event->button.x, event->button.y)) {
	case PANEL_COUNT:
		printf("count %u\n", ++panel.count);
		break;
	case PANEL_HANG:
		on_hang_clicked();
		break;
	case PANEL_NONE:
		break;
	}
	return true;
}

int main(void)
{
	SDL_Window *window = NULL;
	SDL_Event event;

	setvbuf(stdout, NULL, _IOLBF, 0);
	if (SDL_Init(SDL_INIT_VIDEO) == 0)
		window = SDL_CreateWindow("Panel", 0, 0, PANEL_WIDTH, PANEL_HEIGHT, 0);
	if (!window || anr_sdl2_init(NULL, window) < 0) {
		fprintf(stderr, "sdl2-panel: %s\n", SDL_GetError());
		return 1;
	}

	repaint(window);
	for (bool changed = false; SDL_WaitEvent(&event) && event.type != SDL_QUIT;) {
		changed |= handle(&event);
		if (changed && !SDL_PollEvent(NULL)) {
			repaint(window);
			changed = false;
		}
	}
	SDL_Quit();
	return 0;
}

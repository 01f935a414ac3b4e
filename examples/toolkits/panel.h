/*
 * A panel with two buttons, Count and Hang, for the GLib and SDL2 examples. Those two libraries
 * have no widgets of their own.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
	PANEL_WIDTH = 800,
	PANEL_HEIGHT = 480,
	PANEL_HANG_SECONDS = 15,
};

enum panel_button {
	PANEL_NONE,
	PANEL_COUNT,
	PANEL_HANG,
};

struct panel {
	enum panel_button pressed;
	unsigned count;
	uint32_t pixels[PANEL_HEIGHT][PANEL_WIDTH]; /* XRGB */
};

void panel_press(struct panel *panel, int x, int y);

/* Returns the clicked button, or PANEL_NONE if the release is not on the pressed button. */
enum panel_button panel_release(struct panel *panel, int x, int y);

void panel_draw(struct panel *panel);

/*
 * Copies the pixels to the top left corner of $FRAMEBUFFER, or of /dev/fb0 if that is not set. Does
 * nothing unless the framebuffer has 32 bits per pixel.
 */
void panel_show(const struct panel *panel);

/*
 * Draws the Count and Hang buttons, finds the button at a position, and copies the picture to the
 * framebuffer.
 */
#include "panel.h"

#include <fcntl.h>
#include <linux/fb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
	MARGIN = 40,
	BUTTON_WIDTH = (PANEL_WIDTH - 3 * MARGIN) / 2,
	BUTTON_HEIGHT = PANEL_HEIGHT - 2 * MARGIN,
	DOT = 10,
};

static int get_left(enum panel_button button)
{
	return button == PANEL_COUNT ? MARGIN : 2 * MARGIN + BUTTON_WIDTH;
}

static enum panel_button find_button(int x, int y)
{
	const enum panel_button button = x < PANEL_WIDTH / 2 ? PANEL_COUNT : PANEL_HANG;

	x -= get_left(button);
	y -= MARGIN;
	return x >= 0 && x < BUTTON_WIDTH && y >= 0 && y < BUTTON_HEIGHT ? button : PANEL_NONE;
}

void panel_press(struct panel *panel, int x, int y)
{
	panel->pressed = find_button(x, y);
}

enum panel_button panel_release(struct panel *panel, int x, int y)
{
	const enum panel_button pressed = panel->pressed;

	panel->pressed = PANEL_NONE;
	return find_button(x, y) == pressed ? pressed : PANEL_NONE;
}

static void fill(struct panel *panel, int left, int top, int width, int height, uint32_t colour)
{
	for (int y = top; y < top + height; y++)
		for (int x = left; x < left + width; x++)
			panel->pixels[y][x] = colour;
}

static void draw_button(struct panel *panel, enum panel_button button, const char *label,
			uint32_t colour)
{
	/* A font of 3x5 dots. Each octal digit is one row, from the top, and each bit one dot. */
	static const char characters[] = "0123456789ACGHNOTU ";
	static const uint16_t glyphs[] = { 075557, 026227, 071747, 071717, 055711, 074717, 074757,
					   071111, 075757, 075717, 025755, 034443, 034553, 055755,
					   065555, 025552, 072222, 055557, 0 };
	int left = get_left(button) + (BUTTON_WIDTH - (4 * (int)strlen(label) - 1) * DOT) / 2;

	fill(panel, get_left(button), MARGIN, BUTTON_WIDTH, BUTTON_HEIGHT,
	     panel->pressed == button ? colour >> 1 & 0x7f7f7f : colour);
	for (; *label; label++, left += 4 * DOT)
		for (int dot = 0; dot < 15; dot++)
			if (glyphs[strchr(characters, *label) - characters] & 040000 >> dot)
				fill(panel, left + dot % 3 * DOT,
				     (PANEL_HEIGHT - 5 * DOT) / 2 + dot / 3 * DOT, DOT, DOT,
				     0xffffff);
}

void panel_draw(struct panel *panel)
{
	char label[16];

	snprintf(label, sizeof(label), "COUNT %u", panel->count % 100);
	fill(panel, 0, 0, PANEL_WIDTH, PANEL_HEIGHT, 0x202830);
	draw_button(panel, PANEL_COUNT, label, 0x2060c0);
	draw_button(panel, PANEL_HANG, "HANG", 0xc03020);
}

static void copy_pixels(const struct panel *panel, int fd, const struct fb_var_screeninfo *mode,
			size_t stride)
{
	const size_t width = mode->xres < PANEL_WIDTH ? mode->xres : PANEL_WIDTH;
	const size_t height = mode->yres < PANEL_HEIGHT ? mode->yres : PANEL_HEIGHT;
	uint8_t *screen = mmap(NULL, height * stride, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);

	if (screen == MAP_FAILED)
		return;
	for (size_t y = 0; y < height; y++)
		memcpy(screen + y * stride, panel->pixels[y], width * sizeof(uint32_t));
	munmap(screen, height * stride);
	fsync(fd);
}

void panel_show(const struct panel *panel)
{
	const char *path = getenv("FRAMEBUFFER");
	const int fd = open(path ? path : "/dev/fb0", O_RDWR | O_CLOEXEC);
	struct fb_fix_screeninfo fixed;
	struct fb_var_screeninfo mode;

	if (fd < 0)
		return;
	if (ioctl(fd, FBIOGET_FSCREENINFO, &fixed) == 0 &&
	    ioctl(fd, FBIOGET_VSCREENINFO, &mode) == 0 && mode.bits_per_pixel == 32)
		copy_pixels(panel, fd, &mode, fixed.line_length);
	close(fd);
}

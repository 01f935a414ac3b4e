/*
 * The visible page of an fbdev device. It is read and written, not mapped: that reaches panels
 * that only update on a write, and a display that is unplugged gives an error and no SIGBUS.
 */
#pragma once

#include <linux/fb.h>
#include <stdbool.h>
#include <stdint.h>

#include "error.h"

struct pixel_format {
	uint32_t size; /* in bytes */
	struct fb_bitfield red, green, blue, alpha;
};

/* Without padding, so that two can be compared. */
struct page {
	int32_t width, height;
	uint32_t x_offset, y_offset, virtual_height, stride;
	struct pixel_format format;
};

struct framebuffer {
	int fd;
	struct page page;
};

int page_describe(struct page *page, const struct fb_var_screeninfo *var,
		  const struct fb_fix_screeninfo *fix, struct error *error);

/* Between a device's pixel and 0xRRGGBB. Packing keeps those bits of old that are in no channel. */
uint32_t pixel_unpack(const struct pixel_format *format, uint32_t pixel);
uint32_t pixel_pack(const struct pixel_format *format, uint32_t rgb, uint32_t old);

/* Leaves the page empty. */
int framebuffer_open(struct framebuffer *framebuffer, const char *path, struct error *error);
void framebuffer_close(struct framebuffer *framebuffer);

/*
 * The page that is shown now. A plain file is taken to hold width x height pixels, as RGB565,
 * RGB888 or XRGB8888 by its size.
 */
int framebuffer_get_page(const struct framebuffer *framebuffer, int32_t width, int32_t height,
			 struct page *page, struct error *error);
/* Whether a DRM master shows its own buffers instead. */
bool framebuffer_has_drm_master(const struct framebuffer *framebuffer);

/* A part of one row, each pixel in a uint32_t. */
int framebuffer_read(const struct framebuffer *framebuffer, int32_t x, int32_t y, int32_t count,
		     uint32_t *pixels);
int framebuffer_write(const struct framebuffer *framebuffer, int32_t x, int32_t y, int32_t count,
		      const uint32_t *pixels);

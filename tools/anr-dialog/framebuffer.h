/*
 * Access to the visible part of an fbdev device. It uses pread() and pwrite() instead of mmap(),
 * for two reasons: some panels are updated only after a write(), and an unplugged display then
 * causes an error instead of SIGBUS.
 */
#pragma once

#include <linux/fb.h>
#include <stdbool.h>
#include <stdint.h>

#include "error.h"

struct pixel_format {
	uint32_t size; /* bytes per pixel */
	struct fb_bitfield red, green, blue, alpha;
};

/*
 * The part of the framebuffer's memory that is on the screen, and its format. The struct has no
 * padding, so memcmp() can compare two pages. stride is in bytes, and the other lengths in pixels.
 */
struct page {
	int32_t width, height;
	uint32_t x_offset, y_offset, virtual_height, stride;
	struct pixel_format format;
};

struct framebuffer {
	int fd;
	struct page page;
};

/* Fills in *page from the kernel's structs. Returns 0, or -EOPNOTSUPP for an unsupported mode. */
int page_describe(struct page *page, const struct fb_var_screeninfo *var,
		  const struct fb_fix_screeninfo *fix, struct error *error);

/*
 * Convert a pixel from the device's format to 0xRRGGBB, and back. pixel_pack() makes the pixel
 * opaque, and copies from `old` the bits that are not red, green, blue or alpha.
 */
uint32_t pixel_unpack(const struct pixel_format *format, uint32_t pixel);
uint32_t pixel_pack(const struct pixel_format *format, uint32_t rgb, uint32_t old);

/*
 * Opens a device or plain file. It zeroes framebuffer->page: the caller must fill that in with
 * framebuffer_get_page() before reading or writing.
 */
int framebuffer_open(struct framebuffer *framebuffer, const char *path, struct error *error);
void framebuffer_close(struct framebuffer *framebuffer);

/*
 * Describes the page that is currently on the screen. width and height are used only for a plain
 * file, which must hold that many pixels. Its size then selects RGB565, RGB888 or XRGB8888.
 */
int framebuffer_get_page(const struct framebuffer *framebuffer, int32_t width, int32_t height,
			 struct page *page, struct error *error);
/* Returns whether a DRM master controls the display, so that this framebuffer is not visible. */
bool framebuffer_has_drm_master(const struct framebuffer *framebuffer);

/*
 * Read or write count pixels of row y, starting at x. Each pixel is one uint32_t, in the device's
 * format. Both return 0 or a negative errno.
 */
int framebuffer_read(const struct framebuffer *framebuffer, int32_t x, int32_t y, int32_t count,
		     uint32_t *pixels);
int framebuffer_write(const struct framebuffer *framebuffer, int32_t x, int32_t y, int32_t count,
		      const uint32_t *pixels);

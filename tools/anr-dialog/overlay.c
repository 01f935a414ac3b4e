/*
 * Blends the canvas over the framebuffer, and later restores the picture under it.
 *
 * For each pixel, `under` saves the app's value, and `painted` the value that the overlay wrote. If
 * the framebuffer no longer holds the painted value, an app has drawn there, and the value found
 * becomes the new `under`.
 *
 * That test alone fails if an app draws exactly the colour that the overlay painted. So the overlay
 * sets the lowest bit of green in a chequerboard pattern, which is too faint to see. A pixel counts
 * as the overlay's only if it and at least one of its four neighbours still have their painted
 * values. An area that an app fills with one colour matches at most every second pixel, and so
 * fails this test.
 */
#include "overlay.h"

#include <errno.h>
#include <stdlib.h>

enum {
	/*
	 * To update a row, shows_overlay() needs that row and its two neighbours. Rows are read
	 * only one ahead of the row being written, because what an app draws between the read and
	 * the write is lost.
	 */
	CACHED_ROWS = 3
};

struct point rotation_undo(enum rotation rotation, struct point point)
{
	for (uint32_t turn = 0; turn < rotation; turn++)
		point = (struct point){ point.y, 1 - point.x };
	return point;
}

/* Converts a box from canvas coordinates to framebuffer coordinates. */
static struct box box_on_framebuffer(const struct overlay *overlay, struct box box)
{
	const struct canvas *canvas = &overlay->canvas;

	for (uint32_t turn = 0; turn < overlay->rotation; turn++) {
		const int32_t height = turn % 2 ? canvas->width : canvas->height;

		box = (struct box){ height - box.bottom, box.left, height - box.top, box.right };
	}
	return box;
}

/* Returns the pixel of the canvas that appears at x, y of the framebuffer. */
static uint32_t canvas_pixel(const struct overlay *overlay, int32_t x, int32_t y)
{
	const struct canvas *canvas = &overlay->canvas;
	const int32_t width = canvas->width, last = width * canvas->height - 1;

	switch (overlay->rotation) {
	case ROTATION_90:
		return canvas->pixels[(canvas->height - 1 - x) * width + y];
	case ROTATION_180:
		return canvas->pixels[last - y * width - x];
	case ROTATION_270:
		return canvas->pixels[x * width + width - 1 - y];
	default:
		return canvas->pixels[y * width + x];
	}
}

int overlay_init(struct overlay *overlay, const struct framebuffer *framebuffer,
		 enum rotation rotation)
{
	const int32_t width = framebuffer->page.width, height = framebuffer->page.height;
	const size_t count = (size_t)width * (size_t)height;

	/*
	 * `under` and `painted` start as zeros. So after the first overlay_paint(), `under` has
	 * every pixel of the app: a pixel that is not 0 differs from `painted` and is saved, and a
	 * pixel that is 0 equals `under` already.
	 */
	*overlay = (struct overlay){
		.framebuffer = framebuffer,
		.rotation = rotation,
		.under = calloc(count, sizeof(uint32_t)),
		.painted = calloc(count, sizeof(uint32_t)),
		.rows = calloc((size_t)width * 2 * CACHED_ROWS, sizeof(uint32_t)),
	};
	if (overlay->under && overlay->painted && overlay->rows &&
	    canvas_init(&overlay->canvas, rotation % 2 ? height : width,
			rotation % 2 ? width : height) == 0)
		return 0;
	overlay_finish(overlay);
	return -ENOMEM;
}

void overlay_finish(struct overlay *overlay)
{
	canvas_finish(&overlay->canvas);
	free(overlay->under);
	free(overlay->painted);
	free(overlay->rows);
	*overlay = (struct overlay){ 0 };
}

/* Returns the pixels that read_row() has read for row y. */
static uint32_t *cached_pixels(const struct overlay *overlay, int32_t y)
{
	return overlay->rows + (ptrdiff_t)(y % CACHED_ROWS) * 2 * overlay->framebuffer->page.width;
}

/* Returns one flag for each pixel of row y: whether it still had its painted value when read. */
static uint32_t *cached_intact_flags(const struct overlay *overlay, int32_t y)
{
	return cached_pixels(overlay, y) + overlay->framebuffer->page.width;
}

static int read_row(struct overlay *overlay, struct box area, int32_t y)
{
	const struct framebuffer *framebuffer = overlay->framebuffer;
	uint32_t *found = cached_pixels(overlay, y), *intact = cached_intact_flags(overlay, y);
	const int result = framebuffer_read(framebuffer, area.left, y, area.right - area.left,
					    found + area.left);

	for (int32_t x = area.left; x < area.right; x++)
		intact[x] = found[x] == overlay->painted[y * framebuffer->page.width + x];
	return result;
}

/* Returns whether the pixel is still the overlay's. See the top of this file. */
static bool shows_overlay(const struct overlay *overlay, const uint32_t *intact, int32_t x,
			  int32_t y)
{
	const struct page *page = &overlay->framebuffer->page;

	return intact[x] && ((x > 0 && intact[x - 1]) || (x + 1 < page->width && intact[x + 1]) ||
			     (y > 0 && cached_intact_flags(overlay, y - 1)[x]) ||
			     (y + 1 < page->height && cached_intact_flags(overlay, y + 1)[x]));
}

/* Blends the canvas over the app's pixel, and adds the chequerboard bit. */
static uint32_t compose(const struct overlay *overlay, uint32_t under, int32_t x, int32_t y)
{
	const struct pixel_format *format = &overlay->framebuffer->page.format;
	const uint32_t rgb = pixel_over(canvas_pixel(overlay, x, y), pixel_unpack(format, under));
	const uint32_t mark = 1U << format->green.offset;

	return (pixel_pack(format, rgb, under) & ~mark) | ((x + y) % 2 ? mark : 0);
}

/* Paints or restores row y of the box. It writes only from the first to the last changed pixel. */
static int update_row(struct overlay *overlay, struct box box, int32_t y, bool restore)
{
	const ptrdiff_t start = (ptrdiff_t)y * overlay->framebuffer->page.width;
	const uint32_t *found = cached_pixels(overlay, y),
		       *intact = cached_intact_flags(overlay, y);
	uint32_t *under = overlay->under + start, *painted = overlay->painted + start;
	int32_t first = box.right, last = box.left - 1;

	for (int32_t x = box.left; x < box.right; x++) {
		if (!shows_overlay(overlay, intact, x, y))
			under[x] = found[x];
		painted[x] = restore ? under[x] : compose(overlay, under[x], x, y);
		if (painted[x] != found[x]) {
			first = MIN(first, x);
			last = x;
		}
	}
	return first > last ? 0
			    : framebuffer_write(overlay->framebuffer, first, y, last - first + 1,
						painted + first);
}

/*
 * Paints or restores the box `upright`, which is in canvas coordinates. One more pixel is read on
 * each side, for shows_overlay().
 */
static int update(struct overlay *overlay, struct box upright, bool restore)
{
	const struct box bounds = canvas_bounds(&overlay->canvas);
	const struct box box = box_on_framebuffer(overlay, box_intersect(upright, bounds));
	const struct box area =
		box_on_framebuffer(overlay, box_intersect(box_grow(upright, 1), bounds));
	int result = 0;

	if (box_is_empty(box))
		return 0;
	for (int32_t y = area.top; y <= box.bottom && result == 0; y++) {
		if (y < area.bottom)
			result = read_row(overlay, area, y);
		if (y > box.top && result == 0)
			result = update_row(overlay, box, y - 1, restore);
	}
	return result;
}

int overlay_paint(struct overlay *overlay, struct box box)
{
	return update(overlay, box, false);
}

int overlay_restore(struct overlay *overlay)
{
	return update(overlay, canvas_bounds(&overlay->canvas), true);
}

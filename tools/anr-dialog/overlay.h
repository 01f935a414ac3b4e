/*
 * Shows a canvas on top of the picture in a framebuffer, and removes it again. Other programs may
 * draw at any time. What they draw becomes part of the saved picture, so removing the canvas does
 * not bring back older pixels.
 */
#pragma once

#include "canvas.h"
#include "framebuffer.h"

/* How far the canvas is turned clockwise on the framebuffer. */
enum rotation {
	ROTATION_0,
	ROTATION_90,
	ROTATION_180,
	ROTATION_270,
};

struct overlay {
	const struct framebuffer *framebuffer;
	enum rotation rotation;
	struct canvas canvas; /* not rotated; the caller draws on it */

	/*
	 * One value for each pixel, in the framebuffer's orientation and format: `under` is the
	 * app's picture, and `painted` is what the overlay last wrote.
	 */
	uint32_t *under, *painted;
	uint32_t *rows; /* the cache of cached_pixels() and cached_intact_flags() */
};

/* Converts a point on the framebuffer to a point on the canvas. All coordinates are 0 to 1. */
struct point rotation_undo(enum rotation rotation, struct point point);

/* Returns 0 or -ENOMEM. framebuffer->page must not change until overlay_finish(). */
int overlay_init(struct overlay *overlay, const struct framebuffer *framebuffer,
		 enum rotation rotation);
/* Frees the memory. It does not restore the picture: call overlay_restore() first. */
void overlay_finish(struct overlay *overlay);

/*
 * Blends this part of the canvas onto the framebuffer. The first call must cover the whole canvas.
 */
int overlay_paint(struct overlay *overlay, struct box box);
/* Puts the saved picture back. Like overlay_paint(), it returns 0 or a negative errno. */
int overlay_restore(struct overlay *overlay);

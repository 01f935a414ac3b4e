/* A canvas is an image with an alpha channel, in memory. These functions draw shapes on it. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "macros.h"

/*
 * A rectangle of pixels. It includes left and top, but not right and bottom. A zeroed box is empty.
 */
struct box {
	int32_t left, top, right, bottom;
};

struct point {
	float x, y;
};

/*
 * Pixels are 0xAARRGGBB with premultiplied alpha. The colour arguments of the functions below are
 * 0xAARRGGBB too, but not premultiplied.
 */
struct canvas {
	int32_t width, height;
	struct box clip; /* drawing changes only the pixels inside this box */
	uint32_t *pixels;
};

static inline bool box_is_empty(struct box box)
{
	return box.left >= box.right || box.top >= box.bottom;
}

static inline struct box box_grow(struct box box, int32_t by)
{
	return (struct box){ box.left - by, box.top - by, box.right + by, box.bottom + by };
}

static inline struct box box_intersect(struct box a, struct box b)
{
	return (struct box){ MAX(a.left, b.left), MAX(a.top, b.top), MIN(a.right, b.right),
			     MIN(a.bottom, b.bottom) };
}

/* Returns the smallest box that contains both. An empty box is ignored. */
static inline struct box box_unite(struct box a, struct box b)
{
	if (box_is_empty(a) || box_is_empty(b))
		return box_is_empty(a) ? b : a;
	return (struct box){ MIN(a.left, b.left), MIN(a.top, b.top), MAX(a.right, b.right),
			     MAX(a.bottom, b.bottom) };
}

static inline struct box canvas_bounds(const struct canvas *canvas)
{
	return (struct box){ 0, 0, canvas->width, canvas->height };
}

/*
 * Blends the pixel `top` over the pixel `bottom`. Both pixels and the result have premultiplied
 * alpha.
 */
uint32_t pixel_over(uint32_t top, uint32_t bottom);

/* Allocates a transparent canvas whose clip is the whole canvas. Returns 0 or -ENOMEM. */
int canvas_init(struct canvas *canvas, int32_t width, int32_t height);
void canvas_finish(struct canvas *canvas);

/* Sets every pixel inside canvas->clip to `colour`. The functions below blend instead. */
void canvas_clear(struct canvas *canvas, uint32_t colour);
/* Blends colour into one pixel. coverage, from 0 to 255, scales the opacity of colour. */
void canvas_blend(struct canvas *canvas, int32_t x, int32_t y, uint32_t colour, uint32_t coverage);
void canvas_round_box(struct canvas *canvas, struct box box, int32_t radius, uint32_t colour);
/*
 * Like canvas_round_box(), but with a soft edge. The colour fades over `blur` pixels on each side
 * of the box's edge.
 */
void canvas_shadow(struct canvas *canvas, struct box box, int32_t radius, int32_t blur,
		   uint32_t colour);
/*
 * Fills the polygon, and every pixel within `radius` of it. Two points thus give a line with round
 * ends.
 */
void canvas_polygon(struct canvas *canvas, const struct point *points, size_t count, float radius,
		    uint32_t colour);

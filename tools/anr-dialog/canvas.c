/*
 * Draws anti-aliased shapes on a canvas. For each pixel it computes the signed distance from the
 * pixel's centre to the edge of the shape. coverage_at() turns that distance into the opacity with
 * which the colour is blended in.
 */
#include "canvas.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

/* Multiplies the pixel's alpha, red, green and blue by factor / 255, two at a time. */
static uint32_t fade(uint32_t pixel, uint32_t factor)
{
	const uint32_t mask = 0x00ff00ff, half = 0x00800080;
	const uint32_t low = (pixel & mask) * factor + half;
	const uint32_t high = (pixel >> 8 & mask) * factor + half;

	return ((low + (low >> 8 & mask)) >> 8 & mask) | ((high + (high >> 8 & mask)) & ~mask);
}

static uint32_t premultiply(uint32_t colour)
{
	return fade(colour | 0xff000000, colour >> 24);
}

uint32_t pixel_over(uint32_t top, uint32_t bottom)
{
	return top + fade(bottom, 255 - (top >> 24));
}

int canvas_init(struct canvas *canvas, int32_t width, int32_t height)
{
	*canvas = (struct canvas){ .width = width, .height = height };
	canvas->clip = canvas_bounds(canvas);
	canvas->pixels = calloc((size_t)width * (size_t)height, sizeof(*canvas->pixels));
	return canvas->pixels ? 0 : -ENOMEM;
}

void canvas_finish(struct canvas *canvas)
{
	free(canvas->pixels);
	*canvas = (struct canvas){ 0 };
}

void canvas_clear(struct canvas *canvas, uint32_t colour)
{
	const uint32_t pixel = premultiply(colour);

	for (int32_t y = canvas->clip.top; y < canvas->clip.bottom; y++)
		for (int32_t x = canvas->clip.left; x < canvas->clip.right; x++)
			canvas->pixels[y * canvas->width + x] = pixel;
}

void canvas_blend(struct canvas *canvas, int32_t x, int32_t y, uint32_t colour, uint32_t coverage)
{
	if (coverage == 0 ||
	    box_is_empty(box_intersect(canvas->clip, (struct box){ x, y, x + 1, y + 1 })))
		return;

	uint32_t *pixel = &canvas->pixels[y * canvas->width + x];
	*pixel = pixel_over(fade(premultiply(colour), coverage), *pixel);
}

/*
 * Returns the opacity for a pixel at this distance from a shape's edge; a negative distance is
 * inside. It falls smoothly from 255 at -blur to 0 at +blur.
 */
static uint32_t coverage_at(float distance, float blur)
{
	const float inside = CLAMP(0.5F - distance / (2 * blur), 0.0F, 1.0F);

	return (uint32_t)(255 * inside * inside * (3 - 2 * inside) + 0.5F);
}

static void fill_round_box(struct canvas *canvas, struct box box, int32_t radius, float blur,
			   uint32_t colour)
{
	const struct box area = box_intersect(canvas->clip, box_grow(box, (int32_t)blur));
	const struct box core = box_grow(box, -radius);

	for (int32_t y = area.top; y < area.bottom; y++) {
		const int32_t dy = MAX(core.top - y, y + 1 - core.bottom);

		for (int32_t x = area.left; x < area.right; x++) {
			const int32_t dx = MAX(core.left - x, x + 1 - core.right);
			const float distance = dx > 0 && dy > 0
						       ? hypotf((float)dx - 0.5F, (float)dy - 0.5F)
						       : (float)MAX(dx, dy) - 0.5F;

			canvas_blend(canvas, x, y, colour,
				     coverage_at(distance - (float)radius, blur));
		}
	}
}

void canvas_round_box(struct canvas *canvas, struct box box, int32_t radius, uint32_t colour)
{
	fill_round_box(canvas, box, radius, 0.5F, colour);
}

void canvas_shadow(struct canvas *canvas, struct box box, int32_t radius, int32_t blur,
		   uint32_t colour)
{
	fill_round_box(canvas, box, radius, MAX((float)blur, 0.5F), colour);
}

/* Returns the distance to the nearest edge, negative if the point is inside (even-odd rule). */
static float distance_to_polygon(const struct point *points, size_t count, struct point from)
{
	float nearest = INFINITY;
	bool inside = false;

	for (size_t i = 0; i < count; i++) {
		const struct point a = points[i], b = points[(i + 1) % count];
		const struct point edge = { b.x - a.x, b.y - a.y };
		const struct point to = { from.x - a.x, from.y - a.y };
		const float along = (to.x * edge.x + to.y * edge.y) /
				    MAX(edge.x * edge.x + edge.y * edge.y, 1e-6F);
		const float part = CLAMP(along, 0.0F, 1.0F);

		nearest = fminf(nearest, hypotf(to.x - part * edge.x, to.y - part * edge.y));
		if ((a.y > from.y) != (b.y > from.y) && to.x < to.y * edge.x / edge.y)
			inside = !inside;
	}
	return inside ? -nearest : nearest;
}

void canvas_polygon(struct canvas *canvas, const struct point *points, size_t count, float radius,
		    uint32_t colour)
{
	struct box area = { 0 };

	for (size_t i = 0; i < count; i++) {
		const int32_t x = (int32_t)points[i].x, y = (int32_t)points[i].y;

		area = box_unite(area, box_grow((struct box){ x, y, x, y }, (int32_t)radius + 3));
	}
	area = box_intersect(area, canvas->clip);
	for (int32_t y = area.top; y < area.bottom; y++) {
		for (int32_t x = area.left; x < area.right; x++) {
			const struct point centre = { (float)x + 0.5F, (float)y + 0.5F };
			const float distance = distance_to_polygon(points, count, centre) - radius;

			canvas_blend(canvas, x, y, colour, coverage_at(distance, 0.7F));
		}
	}
}

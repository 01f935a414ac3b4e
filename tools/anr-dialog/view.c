/*
 * Draws the dialog on a canvas: the dimmed background, the card, its text and buttons, and the
 * mouse pointer. layout.c has computed the positions.
 */
#include "view-private.h"

#define DIM UINT32_C(0x990a0f1c)
#define SHADOW UINT32_C(0x73000000)
#define CARD UINT32_C(0xfff7f9fb)
#define TITLE UINT32_C(0xff141b29)
#define SUMMARY UINT32_C(0xff434d5f)
#define ICON_BACKGROUND UINT32_C(0xfffdebc3)
#define ICON UINT32_C(0xffb45f09)
#define HOVER UINT32_C(0x14000000)
#define PRESS UINT32_C(0x33000000)
#define NOT_READY ((CARD & 0xffffff) | UINT32_C(0x8c000000))

static const struct {
	const char *label;
	uint32_t background, text, ring;
} button_styles[BUTTON_COUNT] = {
	[BUTTON_WAIT] = { "Wait", 0xff2561e3, 0xfff7fbff, 0xff2561e3 },
	[BUTTON_CLOSE] = { "Close", 0xfff9e1e1, 0xffb3211e, 0xffb3211e },
};

/* Returns the outer edge of the focus ring round the button. */
static struct box ring_of(const struct view *view, enum button button)
{
	return box_grow(view->buttons[button], 2 * scaled(view, 3));
}

static struct box pointer_box(const struct view *view, const struct view_state *state)
{
	const int32_t x = (int32_t)state->pointer.x, y = (int32_t)state->pointer.y;
	const struct box arrow = { x, y, x + scaled(view, 14), y + scaled(view, 20) };

	return state->has_pointer ? box_grow(arrow, scaled(view, 2) + 3) : (struct box){ 0 };
}

struct box view_difference(const struct view *view, const struct view_state *a,
			   const struct view_state *b)
{
	struct box box = { 0 };

	if (a->ready != b->ready || a->focused != b->focused || a->hovered != b->hovered ||
	    a->pressed != b->pressed)
		box = box_unite(ring_of(view, BUTTON_WAIT), ring_of(view, BUTTON_CLOSE));
	if (a->has_pointer != b->has_pointer || a->pointer.x != b->pointer.x ||
	    a->pointer.y != b->pointer.y)
		box = box_unite(box, box_unite(pointer_box(view, a), pointer_box(view, b)));
	return box;
}

/*
 * Returns the baseline that centres capital letters vertically in a line of this height. Capitals
 * are about 0.72 em high in most fonts.
 */
static int32_t baseline_in(const struct text_style *style, int32_t top, int32_t height)
{
	return top + (height + style->size * 72 / 100 + 1) / 2;
}

static void draw_paragraph(const struct paragraph *paragraph, struct canvas *canvas,
			   uint32_t colour)
{
	const int32_t step = paragraph->line_height;

	for (int32_t i = 0; i < paragraph->count; i++)
		font_draw(&paragraph->style, paragraph->lines[i], canvas, paragraph->left,
			  baseline_in(&paragraph->style, paragraph->top + i * step, step), colour);
}

/*
 * Draws a polygon of 4 points. The points and radius are multiplied by size, and the points are
 * relative to origin.
 */
static void draw_shape(struct canvas *canvas, struct point origin, float size,
		       const struct point shape[static 4], float radius, uint32_t colour)
{
	struct point points[4];

	for (size_t i = 0; i < ARRAY_LENGTH(points); i++)
		points[i] = (struct point){ origin.x + shape[i].x * size,
					    origin.y + shape[i].y * size };
	canvas_polygon(canvas, points, ARRAY_LENGTH(points), radius * size, colour);
}

static void draw_hourglass(struct box box, struct canvas *canvas)
{
	static const struct point glass[] = { { -7, -10 }, { 7, -10 }, { -7, 10 }, { 7, 10 } };
	static const struct point empty_part[] = { { -5, -9 }, { 5, -9 }, { 2, -5 }, { -2, -5 } };
	static const struct point top[] = { { -9, -11 }, { 9, -11 }, { 9, -11 }, { -9, -11 } };
	static const struct point foot[] = { { -9, 11 }, { 9, 11 }, { 9, 11 }, { -9, 11 } };
	const struct point centre = { (float)(box.left + box.right) / 2,
				      (float)(box.top + box.bottom) / 2 };
	const float unit = (float)(box.right - box.left) / 48;

	if (box_is_empty(box))
		return;
	canvas_round_box(canvas, box, (box.right - box.left) / 2, ICON_BACKGROUND);
	draw_shape(canvas, centre, unit, glass, 1.5F, ICON);
	draw_shape(canvas, centre, unit, empty_part, 0.2F, ICON_BACKGROUND);
	draw_shape(canvas, centre, unit, top, 1.5F, ICON);
	draw_shape(canvas, centre, unit, foot, 1.5F, ICON);
}

static void draw_button(const struct view *view, const struct view_state *state, enum button button,
			struct canvas *canvas)
{
	const struct box box = view->buttons[button];
	const int32_t radius = scaled(view, 12), line = scaled(view, 3);
	const char *label = button_styles[button].label;

	if (state->focused == button) {
		canvas_round_box(canvas, ring_of(view, button), radius + 2 * line,
				 button_styles[button].ring);
		canvas_round_box(canvas, box_grow(box, line), radius + line, CARD);
	}
	canvas_round_box(canvas, box, radius, button_styles[button].background);
	if (state->pressed == button || state->hovered == button)
		canvas_round_box(canvas, box, radius, state->pressed == button ? PRESS : HOVER);
	font_draw(&view->label, label, canvas,
		  (box.left + box.right - font_measure(&view->label, label)) / 2,
		  baseline_in(&view->label, box.top, box.bottom - box.top),
		  button_styles[button].text);
	if (!state->ready)
		canvas_round_box(canvas, box, radius, NOT_READY);
}

void view_draw(const struct view *view, const struct view_state *state, struct canvas *canvas)
{
	static const struct point arrow[] = { { 0, 0 }, { 13, 13 }, { 5, 13 }, { 0, 18 } };
	const int32_t radius = scaled(view, 20);
	struct box shadow = view->card;

	shadow.top += scaled(view, 12);
	shadow.bottom += scaled(view, 12);
	canvas_clear(canvas, DIM);
	canvas_shadow(canvas, shadow, 2 * radius, scaled(view, 30), SHADOW);
	canvas_round_box(canvas, view->card, radius, CARD);
	draw_hourglass(view->icon, canvas);
	draw_paragraph(&view->title, canvas, TITLE);
	draw_paragraph(&view->summary, canvas, SUMMARY);
	draw_button(view, state, BUTTON_WAIT, canvas);
	draw_button(view, state, BUTTON_CLOSE, canvas);

	/* The app normally draws the mouse pointer, but it hangs, so the dialog draws its own. */
	if (state->has_pointer) {
		draw_shape(canvas, state->pointer, view->scale, arrow, 1.7F, CARD);
		draw_shape(canvas, state->pointer, view->scale, arrow, 0, TITLE);
	}
}

/* Tests the layout and drawing of anr-dialog, on displays from 128x128 to 3840x2160. */
#include "view.h"

#include <stdlib.h>
#include <string.h>

#include "text.h"
#include "unit.h"

#define SUMMARY                                                                                 \
	"kiosk's UI thread waited 5.2 s in load_prices() for a mutex held by thread \"sync\", " \
	"which waits on a socket to pricesd (pid 311), which sleeps in retry()."

static const int32_t displays[][2] = {
	{ 128, 128 }, { 160, 80 },  { 240, 320 },  { 320, 240 },   { 480, 272 },
	{ 800, 480 }, { 480, 800 }, { 1920, 480 }, { 1080, 1920 }, { 3840, 2160 },
};

static struct font *font;
static struct view view;

static void lay_out(int32_t width, int32_t height, const char *name, const char *summary)
{
	struct error error;

	ck_assert_msg(font || font_create(NULL, &font, &error) == 0, "%s", error.message);
	view_init(&view, font, width, height, name, summary);
}

static const char *text_of(const struct paragraph *paragraph)
{
	static char text[sizeof(paragraph->lines)];
	size_t length = 0;

	text[0] = '\0';
	for (int32_t i = 0; i < paragraph->count; i++)
		length += (size_t)sprintf(text + length, "%s%s", i ? " " : "", paragraph->lines[i]);
	return text;
}

static bool contains(struct box outer, struct box inner)
{
	const struct box both = box_unite(outer, inner);

	return memcmp(&both, &outer, sizeof(both)) == 0;
}

static void expect_on_card(const struct paragraph *paragraph)
{
	char escaped[VIEW_LINE_SIZE];

	for (int32_t i = 0; i < paragraph->count; i++) {
		const char *line = paragraph->lines[i];

		ck_assert_str_eq(text_escape(escaped, sizeof(escaped), line), line);
		ck_assert_int_lt(paragraph->left + font_measure(&paragraph->style, line),
				 view.card.right);
	}
	ck_assert_int_le(paragraph->top + paragraph->count * paragraph->line_height,
			 view.buttons[BUTTON_WAIT].top);
}

TEST_LOOP(the_longest_texts_fit_every_display, ARRAY_LENGTH(displays))
{
	static const char *const fillers[] = { "W", "é", "\x01", "\xcc\x81", "a b" };
	const int32_t width = displays[_i][0], height = displays[_i][1];

	for (size_t kind = 0; kind < ARRAY_LENGTH(fillers); kind++) {
		char text[512] = "";

		for (size_t i = 0; i + 1 < sizeof(text); i++)
			text[i] = fillers[kind][i % strlen(fillers[kind])];
		lay_out(width, height, text + sizeof(text) - 64, text);
		ck_assert(contains((struct box){ 0, 0, width, height }, view.card));
		ck_assert(contains(view.card, view.buttons[BUTTON_WAIT]));
		ck_assert(contains(view.card, view.buttons[BUTTON_CLOSE]));
		ck_assert_ptr_nonnull(strstr(text_of(&view.title), " isn’t responding"));
		expect_on_card(&view.title);
		expect_on_card(&view.summary);
	}
}

TEST_LOOP(a_typical_summary_is_not_cut_on_320x240_or_larger, ARRAY_LENGTH(displays) - 2)
{
	lay_out(displays[_i + 2][0], displays[_i + 2][1], "kiosk", SUMMARY);
	ck_assert_str_eq(text_of(&view.title), "kiosk isn’t responding");
	ck_assert_str_eq(text_of(&view.summary), SUMMARY);
}

TEST(control_bytes_are_escaped_and_markup_is_shown_literally)
{
	lay_out(1920, 1080, "<b>%s\n\xff", "a\033[2Jb");
	ck_assert_str_eq(text_of(&view.title), "<b>%s\\x0a\\xff isn’t responding");
	ck_assert_str_eq(text_of(&view.summary), "a\\x1b[2Jb");
}

TEST(a_button_is_hit_where_it_is_drawn)
{
	struct canvas canvas;

	lay_out(800, 480, "kiosk", SUMMARY);
	ck_assert_int_eq(canvas_init(&canvas, 800, 480), 0);
	view_draw(&view, &(struct view_state){ .ready = true }, &canvas);

	/* A row that is below the buttons' rounded corners and above their labels. */
	const int32_t y = view.buttons[BUTTON_WAIT].top + 14;
	const uint32_t *row = canvas.pixels + (ptrdiff_t)y * 800;
	const uint32_t card = row[view.card.left + 2];
	for (int32_t x = view.card.left; x < view.card.right; x++) {
		const bool blue = (row[x] & 0xff) > (row[x] >> 16 & 0xff);

		ck_assert_int_eq(view_button_at(&view, (struct point){ (float)x + 0.5F, (float)y }),
				 row[x] == card ? BUTTON_NONE
				 : blue         ? BUTTON_WAIT
						: BUTTON_CLOSE);
	}
	ck_assert_int_eq(view_button_at(&view, (struct point){ 300, 10 }), BUTTON_NONE);
	canvas_finish(&canvas);
}

TEST(text_is_anti_aliased)
{
	bool levels[256] = { false };
	struct canvas canvas;
	int count = 0;

	lay_out(800, 480, "kiosk", "");
	ck_assert_int_eq(canvas_init(&canvas, 200, 40), 0);
	font_draw(&view.summary.style, "Grüße, Ωmega", &canvas, 5, 25, 0xffffffff);
	for (size_t i = 0; i < (size_t)200 * 40; i++)
		levels[canvas.pixels[i] >> 24] = true;
	for (size_t i = 0; i < ARRAY_LENGTH(levels); i++)
		count += levels[i];
	ck_assert_int_gt(count, 50);
	canvas_finish(&canvas);
}

TEST(redrawing_only_the_changed_area_equals_a_full_redraw)
{
	static const struct view_state states[] = {
		{ 0 },
		{ .ready = true },
		{ .ready = true, .focused = BUTTON_CLOSE },
		{ .ready = true, .has_pointer = true, .pointer = { 100.5F, 100 } },
		{ .ready = true,
		  .hovered = BUTTON_WAIT,
		  .has_pointer = true,
		  .pointer = { -4, 2 } },
		{ .ready = true,
		  .pressed = BUTTON_WAIT,
		  .has_pointer = true,
		  .pointer = { 318, 238 } },
		{ .ready = true },
	};
	struct canvas whole, patched;

	lay_out(320, 240, "kiosk", SUMMARY);
	ck_assert_int_eq(canvas_init(&whole, 320, 240) | canvas_init(&patched, 320, 240), 0);
	view_draw(&view, &states[0], &patched);
	for (size_t i = 1; i < ARRAY_LENGTH(states); i++) {
		const size_t size = sizeof(uint32_t) * 320 * 240;

		view_draw(&view, &states[i], &whole);
		ck_assert_int_ne(memcmp(whole.pixels, patched.pixels, size), 0);
		patched.clip = box_intersect(whole.clip,
					     view_difference(&view, &states[i - 1], &states[i]));
		view_draw(&view, &states[i], &patched);
		ck_assert_int_eq(memcmp(whole.pixels, patched.pixels, size), 0);
	}
	canvas_finish(&whole);
	canvas_finish(&patched);
}

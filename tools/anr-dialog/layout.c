/*
 * Computes the dialog's layout: wraps the title and summary, and places the card, icon and buttons.
 * The lengths in this file are pixels on an 800x480 display, and are scaled for other displays.
 */
#include <math.h>
#include <string.h>

#include "text.h"
#include "view-private.h"

#define ELLIPSIS "…"

enum {
	MAX_TITLE_LINES = 2,
	SMALLEST_TEXT = 9,
};

/* Moves the offset back to the first byte of the UTF-8 character that it is in. */
static size_t character_start(const char *text, size_t at)
{
	while (at > 0 && (text[at] & 0xc0) == 0x80)
		at--;
	return at;
}

/*
 * Breaks text into at most max_lines lines of width pixels, at spaces where possible. If the text
 * does not fit, it ends the last line with an ellipsis and returns false.
 */
static bool wrap(struct paragraph *paragraph, const char *text, int32_t width, int32_t max_lines)
{
	const struct text_style *style = &paragraph->style;

	for (paragraph->count = 0; *text && paragraph->count < max_lines;) {
		char *line = paragraph->lines[paragraph->count++];
		const size_t room = VIEW_LINE_SIZE - sizeof(ELLIPSIS);
		size_t length = font_fit(style, text, width);
		const bool cut = (text[length] || length > room) && paragraph->count == max_lines;

		if (cut)
			length = font_fit(style, text, width - font_measure(style, ELLIPSIS));
		length = character_start(text, MIN(length, room));

		const char *space = text[length] && !cut ? memrchr(text, ' ', length + 1) : NULL;
		if (space && space > text)
			length = (size_t)(space - text);
		snprintf(line, VIEW_LINE_SIZE, "%.*s%s", (int)length, text, cut ? ELLIPSIS : "");
		text += length;
		text += strspn(text, " ");
	}
	return !*text;
}

/*
 * If the title is too long, shorten the app's name and not the end of the title. The words "isn't
 * responding" then stay visible, whatever name an app chooses.
 */
static void wrap_title(struct paragraph *title, const char *name, int32_t width)
{
	char escaped[VIEW_LINE_SIZE], text[2 * VIEW_LINE_SIZE];

	for (size_t length = strlen(text_escape(escaped, sizeof(escaped), name));;
	     length = character_start(escaped, length - 1)) {
		snprintf(text, sizeof(text), "%.*s%s isn’t responding", (int)length, escaped,
			 escaped[length] ? ELLIPSIS : "");
		if (wrap(title, text, width, MAX_TITLE_LINES) || length == 0)
			return;
	}
}

static void set_style(struct paragraph *paragraph, struct font *font, int32_t size, bool bold)
{
	size = MAX(size, SMALLEST_TEXT);
	paragraph->style = (struct text_style){ font, size, bold };
	paragraph->line_height = size * (bold ? 5 : 6) / 4;
}

static void place_buttons(struct view *view, struct box row, int32_t gap)
{
	const int32_t width = (row.right - row.left - gap) / 2;

	view->buttons[BUTTON_WAIT] = view->buttons[BUTTON_CLOSE] = row;
	view->buttons[BUTTON_WAIT].right = row.left + width;
	view->buttons[BUTTON_CLOSE].left = row.right - width;
}

void view_init(struct view *view, struct font *font, int32_t width, int32_t height,
	       const char *name, const char *summary)
{
	const float size = fminf((float)MAX(width, height) / 800, (float)MIN(width, height) / 480);
	char escaped[VIEW_MAX_LINES * VIEW_LINE_SIZE];

	/*
	 * `size` is the display's size relative to 800x480. Text and buttons are scaled by
	 * view->scale, which stays closer to 1, so that they remain usable on a small display. On
	 * such a display, margins and gaps are scaled by `size` itself.
	 */
	*view = (struct view){ .scale = 0.35F + 0.65F * size };

	const float spacing = fminf(size, view->scale);
	const int32_t margin = (int32_t)(20 * spacing), padding = MAX((int32_t)(30 * spacing), 4);
	const int32_t gap = MAX((int32_t)(16 * spacing), 4), button_height = scaled(view, 56);
	const int32_t card_width = MIN(scaled(view, 540), width - 2 * margin);
	const int32_t left = (width - card_width) / 2 + padding,
		      inner_width = card_width - 2 * padding;
	const int32_t icon = inner_width >= scaled(view, 360) ? scaled(view, 48) : 0;
	const int32_t indent = icon ? icon + gap : 0;

	set_style(&view->title, font, scaled(view, 25), true);
	set_style(&view->summary, font, scaled(view, 17), false);
	view->label = (struct text_style){ font, MAX(scaled(view, 19), SMALLEST_TEXT), true };
	wrap_title(&view->title, name, inner_width - indent);

	const int32_t title_height = view->title.count * view->title.line_height;
	const int32_t header_height = MAX(title_height, icon);
	const int32_t fixed_height =
		2 * padding + header_height + 2 * gap + gap / 2 + button_height;
	const int32_t lines = (height - 2 * margin - fixed_height) / view->summary.line_height;
	text_escape(escaped, sizeof(escaped),
		    summary[0] ? summary : "You can wait for it to recover, or close it.");
	wrap(&view->summary, escaped, inner_width, MIN(lines, VIEW_MAX_LINES));

	const int32_t card_height = fixed_height + view->summary.count * view->summary.line_height;
	const int32_t top = (height - card_height) / 2 + padding;
	const struct box content = { left, top, left + inner_width,
				     top + card_height - 2 * padding };
	view->card = box_grow(content, padding);
	view->icon = (struct box){ left, top + (header_height - icon) / 2, left + icon,
				   top + (header_height - icon) / 2 + icon };
	view->title.left = left + indent;
	view->title.top = top + (header_height - title_height) / 2;
	view->summary.left = left;
	view->summary.top = top + header_height + gap;
	place_buttons(
		view,
		(struct box){ left, content.bottom - button_height, content.right, content.bottom },
		gap);
}

enum button view_button_at(const struct view *view, struct point point)
{
	for (enum button button = BUTTON_WAIT; button < BUTTON_COUNT; button++) {
		const struct box box = view->buttons[button];

		if (point.x >= (float)box.left && point.x < (float)box.right &&
		    point.y >= (float)box.top && point.y < (float)box.bottom)
			return button;
	}
	return BUTTON_NONE;
}

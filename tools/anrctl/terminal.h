/*
 * Formatted text on standard output. It fits the terminal's width, has colour only on a terminal,
 * and is plain ASCII unless the locale is UTF-8.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "macros.h"
#include "text.h"

enum style {
	STYLE_PLAIN,
	STYLE_BOLD,
	STYLE_DIM,
	STYLE_RED,
	STYLE_GREEN,
	STYLE_YELLOW,
	STYLE_BLUE,
	STYLE_CYAN,
};

/* $COLUMNS or else the terminal's width, limited to 40 to 160. 80 if neither is known. */
int terminal_get_width(void);
/* Whether a line of this width fits. Always true for a file or pipe, unless $COLUMNS is set. */
bool terminal_has_room(size_t columns);
/* Returns `unicode` in a UTF-8 locale, and `ascii` otherwise. */
const char *terminal_glyph(const char *unicode, const char *ascii);

/* Like text_escape(), but also escapes non-ASCII bytes unless the locale is UTF-8. Returns out. */
char *terminal_escape(char *out, size_t size, const char *text);

/* All the functions below pass their text through terminal_escape(). */
PRINTF_LIKE(2, 3) void terminal_print(enum style style, const char *format, ...);
/* Prints text, cut with an ellipsis if it is wider than `columns`. Returns the unused columns. */
int terminal_print_cut(enum style style, int columns, const char *text);
/*
 * Prints text and a newline. The cursor must already be in column `indent`, and further lines are
 * indented to that column. Output to a file or pipe is not wrapped, unless $COLUMNS is set.
 */
PRINTF_LIKE(3, 4)
void terminal_print_wrapped(enum style style, int indent, const char *format, ...);
/* Prints an empty line, and then the heading in bold. */
void terminal_print_heading(const char *text);

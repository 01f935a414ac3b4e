/* Text for people: as wide as the terminal, coloured only there, and ASCII outside UTF-8 locales.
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

int terminal_get_width(void);
/* Whether a line of that many columns needs no breaking, as none does in a file. */
bool terminal_has_room(size_t columns);
const char *terminal_glyph(const char *unicode, const char *ascii);

/* As text_escape(), and outside UTF-8 locales every byte past ASCII too. Returns out. */
char *terminal_escape(char *out, size_t size, const char *text);

/* All of these escape what they print. */
PRINTF_LIKE(2, 3) void terminal_print(enum style style, const char *format, ...);
/* Cuts what is wider than columns, with an ellipsis. Returns the columns that are left over. */
int terminal_print_cut(enum style style, int columns, const char *text);
/* Goes on from the column indent, and ends the line. It wraps unless the output is a file. */
PRINTF_LIKE(3, 4)
void terminal_print_wrapped(enum style style, int indent, const char *format, ...);
/* After an empty line. */
void terminal_print_heading(const char *text);

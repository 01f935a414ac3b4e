/* Detects the terminal's width, colour and character set, and prints text to suit them. */
#include "terminal.h"

#include <langinfo.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "anrctl.h"
#include "text.h"

enum {
	MIN_WIDTH = 40,
	DEFAULT_WIDTH = 80,
	MAX_WIDTH = 160,
	MAX_TEXT = 4096,
};

/* The properties of standard output, which are detected on the first call. */
static const struct terminal {
	int width;
	bool wraps, colour, unicode;
} * get_terminal(void)
{
	static struct terminal terminal;

	if (terminal.width)
		return &terminal;

	const char *columns = getenv("COLUMNS"), *type = getenv("TERM");
	const char *no_colour = getenv("NO_COLOR");
	const bool is_terminal = isatty(STDOUT_FILENO);
	long width = columns ? strtol(columns, NULL, 10) : 0;
	struct winsize size;

	if (width <= 0 && ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0)
		width = size.ws_col;
	terminal = (struct terminal){
		.width = width > 0 ? (int)CLAMP(width, MIN_WIDTH, MAX_WIDTH) : DEFAULT_WIDTH,
		.wraps = is_terminal || width > 0,
		.colour = is_terminal && type && strcmp(type, "dumb") != 0 &&
			  !(no_colour && no_colour[0]),
		.unicode = strcmp(nl_langinfo(CODESET), "UTF-8") == 0,
	};
	return &terminal;
}

int terminal_get_width(void)
{
	return get_terminal()->width;
}

bool terminal_has_room(size_t columns)
{
	return !get_terminal()->wraps || columns <= (size_t)terminal_get_width();
}

const char *terminal_glyph(const char *unicode, const char *ascii)
{
	return get_terminal()->unicode ? unicode : ascii;
}

char *terminal_escape(char *out, size_t size, const char *text)
{
	size_t used = 0;

	if (get_terminal()->unicode)
		return text_escape(out, size, text);
	for (; *text && used + 4 < size; text++)
		used += (size_t)snprintf(out + used, 5,
					 *text >= ' ' && *text <= '~' ? "%c" : "\\x%02x",
					 (uint8_t)*text);
	out[used] = '\0';
	return out;
}

static void put(enum style style, const char *escaped, size_t length)
{
	static const char *const codes[] = {
		[STYLE_BOLD] = "1",   [STYLE_DIM] = "2",     [STYLE_RED] = "31",
		[STYLE_GREEN] = "32", [STYLE_YELLOW] = "33", [STYLE_BLUE] = "34",
		[STYLE_CYAN] = "36",
	};

	if (get_terminal()->colour && codes[style] && length > 0)
		printf("\033[%sm%.*s\033[0m", codes[style], (int)length, escaped);
	else
		printf("%.*s", (int)length, escaped);
}

PRINTF_LIKE(2, 0)
static void format_escaped(char out[TEXT_ESCAPED_SIZE(MAX_TEXT)], const char *format,
			   va_list arguments)
{
	char text[MAX_TEXT];

	vsnprintf(text, sizeof(text), format, arguments);
	terminal_escape(out, TEXT_ESCAPED_SIZE((size_t)MAX_TEXT), text);
}

void terminal_print(enum style style, const char *format, ...)
{
	char text[TEXT_ESCAPED_SIZE(MAX_TEXT)];
	va_list arguments;

	va_start(arguments, format);
	format_escaped(text, format, arguments);
	va_end(arguments);
	put(style, text, strlen(text));
}

int terminal_print_cut(enum style style, int columns, const char *text)
{
	char escaped[TEXT_ESCAPED_SIZE(MAX_WIDTH)];
	int used;

	size_t length =
		fit_columns(terminal_escape(escaped, sizeof(escaped), text), columns, &used);
	const bool cut = escaped[length] != '\0';
	if (cut)
		length = fit_columns(escaped, columns - 1, &used);
	put(style, escaped, length);
	fputs(cut ? terminal_glyph("…", "~") : "", stdout);
	return columns - used - cut;
}

void terminal_print_wrapped(enum style style, int indent, const char *format, ...)
{
	const int room = get_terminal()->wraps ? terminal_get_width() - indent : INT32_MAX;
	char text[TEXT_ESCAPED_SIZE(MAX_TEXT)];
	va_list arguments;

	va_start(arguments, format);
	format_escaped(text, format, arguments);
	va_end(arguments);
	for (const char *rest = text;; printf("%*s", indent, "")) {
		size_t length = fit_columns(rest, room, &(int){ 0 });
		const char *blank = rest[length] ? memrchr(rest, ' ', length + 1) : NULL;

		/* Never break a long word: a path must stay whole so that it can be copied. */
		length = blank ? (size_t)(blank - rest) : length + strcspn(rest + length, " ");
		put(style, rest, length);
		putchar('\n');
		rest += length + strspn(rest + length, " ");
		if (!*rest)
			return;
	}
}

void terminal_print_heading(const char *text)
{
	putchar('\n');
	terminal_print(STYLE_BOLD, "%s", text);
	putchar('\n');
}

/*
 * Splits a configuration file into headings and settings, and handles quotes and comments.
 *
 * Each line is trimmed, and is then empty, a comment ('#' or ';'), a heading ("[kind name]"), or a
 * setting ("key = value" or "key: value"). A value never continues on the next line.
 */
#include "syntax.h"

#include <errno.h>
#include <string.h>

/* The most bytes that may come before the '=' or ':' of a setting. A value has no such limit. */
#define MAX_KEY_LENGTH 197

struct parser {
	const struct syntax_handler *handler;
	void *data;
	struct error *error;
};

static char *skip_space(char *text)
{
	return text + strspn(text, SYNTAX_SPACE);
}

/* Whether text has only spaces, or spaces and a comment. */
static bool is_blank(const char *text)
{
	text += strspn(text, SYNTAX_SPACE);
	return *text == '\0' || strchr(SYNTAX_COMMENT, *text);
}

char *syntax_trim(char *text)
{
	size_t length = strlen(text);

	while (length > 0 && strchr(SYNTAX_SPACE, text[length - 1]))
		text[--length] = '\0';
	return skip_space(text);
}

char *syntax_cut_comment(char *text)
{
	for (char *mark = text; (mark = strpbrk(mark, SYNTAX_COMMENT)); mark++) {
		if (mark == text || strchr(SYNTAX_SPACE, mark[-1])) {
			*mark = '\0';
			break;
		}
	}
	return syntax_trim(text);
}

size_t syntax_opening_quote(const char *text, const char **closing)
{
	static const char *const pairs[][2] = {
		{ "\"", "\"" }, { "'", "'" }, { "“", "”" }, { "‘", "’" }, { "„", "“" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(pairs); i++) {
		const size_t length = strlen(pairs[i][0]);

		if (strncmp(text, pairs[i][0], length) == 0) {
			*closing = pairs[i][1];
			return length;
		}
	}
	return 0;
}

/*
 * Returns the position after the quoted string that text starts with, or NULL if there is none.
 * Inside the string, a doubled closing quote means one literal quote.
 */
static char *skip_quoted(char *text)
{
	const char *closing = NULL;
	const size_t opening = syntax_opening_quote(text, &closing);

	if (opening == 0)
		return NULL;

	const size_t length = strlen(closing);
	for (char *at = text + opening; (at = strstr(at, closing)); at += 2 * length)
		if (strncmp(at + length, closing, length) != 0)
			return at + length;
	return NULL;
}

char *syntax_unquote(char *text)
{
	const char *closing = NULL;
	const char *from = text + syntax_opening_quote(text, &closing);
	const char *end = skip_quoted(text);
	char *to = text;

	if (!closing || !end || !is_blank(end))
		return NULL;

	const size_t length = strlen(closing);
	while (from < end - length) {
		const size_t step = strncmp(from, closing, length) == 0 ? length : 0;

		from += step;
		for (size_t i = 0; i < MAX(step, 1); i++)
			*to++ = *from++;
	}
	*to = '\0';
	return text;
}

void syntax_print_text(const char *text, FILE *out)
{
	const char *closing = NULL;
	const size_t length = strlen(text);

	if (length == 0 ||
	    (!strpbrk(text, SYNTAX_COMMENT) && !syntax_opening_quote(text, &closing) &&
	     !strchr(SYNTAX_SPACE, text[0]) && !strchr(SYNTAX_SPACE, text[length - 1]))) {
		fputs(text, out);
		return;
	}

	fputc('"', out);
	for (; *text; text++) {
		if (*text == '"')
			fputc('"', out);
		fputc(*text, out);
	}
	fputc('"', out);
}

/*
 * Replaces U+00A0 and U+202F with a space. Text pasted from a web page or a word processor often
 * has these no-break spaces, and they look like normal spaces.
 */
static void replace_no_break_spaces(char *text)
{
	static const char wide[] = "\u00a0", narrow[] = "\u202f";

	for (const char *from = text; (*text = *from); text++) {
		size_t length = 1;

		if (strncmp(from, wide, strlen(wide)) == 0)
			length = strlen(wide);
		else if (strncmp(from, narrow, strlen(narrow)) == 0)
			length = strlen(narrow);
		if (length > 1)
			*text = ' ';
		from += length;
	}
}

static int parse_heading(struct parser *parser, char *heading)
{
	char *kind = skip_space(heading + 1);
	char *kind_end = kind + strcspn(kind, SYNTAX_SPACE "]");
	char *name = skip_space(kind_end);
	char *after_quotes = skip_quoted(name);
	char *end = strchr(after_quotes ? after_quotes : name, ']');

	if (!end)
		return error_set(parser->error, -EINVAL, "the section's heading has no ']'");
	/*
	 * The name may contain ']', so find the first ']' that only a comment or nothing follows.
	 */
	while (end && !is_blank(end + 1))
		end = strchr(end + 1, ']');
	if (!end)
		return error_set(parser->error, -EINVAL,
				 "only a comment may follow a section's heading");

	*end = *kind_end = '\0';
	name = syntax_trim(name);
	if (after_quotes && *after_quotes == '\0')
		syntax_unquote(name);
	return parser->handler->section(parser->data, kind, name, parser->error);
}

/*
 * Returns the first '=' or ':' of line. Returns NULL if there is none within MAX_KEY_LENGTH bytes,
 * or if a comment that starts with " ;" comes first.
 */
static char *find_separator(char *line)
{
	for (size_t i = 0; line[i] && i <= MAX_KEY_LENGTH; i++) {
		if (line[i] == '=' || line[i] == ':')
			return &line[i];
		if (strchr(SYNTAX_SPACE, line[i]) && line[i + 1] == ';')
			break;
	}
	return NULL;
}

static int parse_setting(struct parser *parser, char *line)
{
	char *separator = find_separator(line);

	if (!separator)
		return error_set(parser->error, -EINVAL,
				 "expected 'key = value', '[section]' or a '#' comment");
	*separator = '\0';
	return parser->handler->setting(parser->data, syntax_trim(line), skip_space(separator + 1),
					parser->error);
}

int syntax_parse(char *text, const struct syntax_handler *handler, void *data, size_t *line,
		 struct error *error)
{
	struct parser parser = { .handler = handler, .data = data, .error = error };
	int result = 0;

	*line = 0;
	replace_no_break_spaces(text);
	while (result == 0 && text) {
		char *current = syntax_trim(strsep(&text, "\n"));

		++*line;
		if (current[0] == '[')
			result = parse_heading(&parser, current);
		else if (!is_blank(current))
			result = parse_setting(&parser, current);
	}
	return result;
}

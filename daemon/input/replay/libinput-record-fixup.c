/*
 * Repairs the text of a `libinput record` file so that libyaml accepts it. The tool does not always
 * write valid YAML, and editors and web pages add tabs and no-break spaces.
 */
#include "recording-parser.h"

#include <stdlib.h>
#include <string.h>

#include "text.h"

#define NO_BREAK_SPACE 0xa0
/* The most leading tabs that are expanded in one line. Real files have up to three. */
#define MAX_TABS 8

static bool starts_with(const char *line, const char *start)
{
	return strncmp(line + strspn(line, " \t"), start, strlen(start)) == 0;
}

static bool is_libinput_event(const char *line)
{
	return starts_with(line, "- {time:") || starts_with(line, "- {type:");
}

/*
 * Comments and libinput's own events are dropped. anrd does not use them, and with --with-libinput
 * and several devices, `libinput record` writes such events without their parent key.
 */
static bool should_drop_line(const char *line, const char *next)
{
	return starts_with(line, "#") || is_libinput_event(line) ||
	       (starts_with(line, "libinput:") && is_libinput_event(next));
}

/*
 * `libinput record` does not escape a device's name. In the name, replace an unescaped double quote
 * with a single quote, and an unescaped backslash with a slash.
 */
static void fixup_name(char *line)
{
	char *first = strchr(line, '"');
	const char *last = strrchr(line, '"');

	/* If there is a '#', the last quote may be part of a comment, so change nothing. */
	if (memchr(first, '#', (size_t)(last - first)))
		return;
	for (char *c = first + 1; c < last; c++)
		if (*c == '\\' && c + 1 < last && strchr("\"\\", c[1]))
			c++;
		else if (*c == '\\')
			*c = '/';
		else if (*c == '"')
			*c = '\'';
}

static bool is_control(uint32_t character)
{
	return character < ' ' || (character >= 0x7f && character <= NO_BREAK_SPACE);
}

static char *copy_line(char *out, const char *line, const char *end, size_t tab_width)
{
	for (unsigned tabs = 0; *line == '\t' && tabs < MAX_TABS; tabs++, line++)
		out = (char *)memset(out, ' ', tab_width) + tab_width;
	while (line < end) {
		uint32_t character = 0;
		const size_t decoded = text_decode(line, (size_t)(end - line), &character);

		if (decoded == 0 || is_control(character))
			*out++ = ' ';
		else
			out = mempcpy(out, line, decoded);
		line += MAX(decoded, 1);
	}
	*out = '\0';
	return out;
}

char *libinput_record_fixup(const char *text)
{
	/*
	 * A tab normally replaces one level of indentation, which is 2 spaces. But if some lines
	 * start with 2 spaces and none starts with 4, an editor has replaced each 4 spaces with a
	 * tab.
	 */
	const size_t tab_width = strstr(text, "\n  ") && !strstr(text, "\n    ") ? 4 : 2;
	size_t size = strlen(text) + 2;
	char *fixed, *out;

	for (const char *tab = text; (tab = strchr(tab, '\t')); tab++)
		size += tab_width - 1;
	out = fixed = malloc(size);
	if (!fixed)
		return NULL;

	for (const char *line = text; *line;) {
		const char *end = strchrnul(line, '\n');
		const char *next = *end ? end + 1 : end;
		char *start = out;

		if (!should_drop_line(line, next)) {
			out = copy_line(out, line, end, tab_width);
			if (starts_with(start, "name: \""))
				fixup_name(start);
		}
		if (*end)
			*out++ = '\n';
		line = next;
	}
	*out = '\0';
	return fixed;
}

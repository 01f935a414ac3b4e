/* The output helpers of anrctl.h: JSON, escaped text, error messages and durations. */
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <wchar.h>

#include "anrctl.h"
#include "jsonx.h"

/* With JSON_ENSURE_ASCII, jansson escapes every control character except DEL, so do that here. */
static int write_escaped(const char *bytes, size_t size, void *out)
{
	for (size_t i = 0; i < size; i++)
		if (bytes[i] == 0x7f)
			fputs("\\u007f", out);
		else
			fputc(bytes[i], out);
	return 0;
}

void write_json(FILE *out, const json_t *value)
{
	json_dump_callback(value, write_escaped, out,
			   JSON_COMPACT | JSON_ENSURE_ASCII | JSON_REAL_PRECISION(15));
	fputc('\n', out);
}

void print_json(const json_t *value)
{
	write_json(stdout, value);
	fflush(stdout);
}

void print_text(const char *text)
{
	char escaped[TEXT_ESCAPED_SIZE(2048)];

	fputs(text_escape(escaped, sizeof(escaped), text), stdout);
}

size_t fit_columns(const char *text, int columns, int *used)
{
	const size_t size = strlen(text);
	size_t at = 0, length;
	uint32_t character;

	for (*used = 0; (length = text_decode(text + at, size - at, &character)) > 0;
	     at += length) {
		const int cells = wcwidth((wchar_t)character), width = cells < 0 ? 1 : cells;

		if (width > columns - *used)
			break;
		*used += width;
	}
	return at;
}

void print_notice(const char *message)
{
	char escaped[TEXT_ESCAPED_SIZE(1024)];

	fflush(stdout);
	fprintf(stderr, "anrctl: %s\n", text_escape(escaped, sizeof(escaped), message));
}

void print_notices(const json_t *messages)
{
	for (size_t i = 0; i < json_array_size(messages); i++)
		print_notice(json_string_value(json_array_get(messages, i)));
}

int fail(const struct invocation *invocation, const char *format, ...)
{
	char message[1024];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(message, sizeof(message), format, arguments);
	va_end(arguments);
	if (invocation->json) {
		json_auto_t *failure =
			json_pack("{sb so}", "ok", false, "error", jsonx_text(message));

		print_json(failure);
	}
	print_notice(message);
	return EXIT_ERROR;
}

const char *format_msec(char out[24], int64_t msec)
{
	const int64_t seconds = msec / 1000;

	if (seconds < 1)
		snprintf(out, 24, "%" PRId64 "ms", msec);
	else if (seconds < 120)
		snprintf(out, 24, "%.1fs", (double)msec / 1000);
	else if (seconds < 7200)
		snprintf(out, 24, "%" PRId64 "min", seconds / 60);
	else
		snprintf(out, 24, "%" PRId64 "h", seconds / 3600);
	return out;
}

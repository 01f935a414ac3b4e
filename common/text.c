/* UTF-8 decoding, the escaping of untrusted text, and two string helpers. */
#include "text.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

size_t text_decode(const char *text, size_t length, uint32_t *character)
{
	static const uint32_t smallest[] = { 0, 0, 0x80, 0x800, 0x10000 };
	const uint8_t *bytes = (const uint8_t *)text;

	if (length == 0)
		return 0;
	if (bytes[0] < 0x80) {
		*character = bytes[0];
		return 1;
	}

	const size_t size = bytes[0] >= 0xf0 ? 4 : bytes[0] >= 0xe0 ? 3 : 2;
	if (bytes[0] < 0xc0 || bytes[0] > 0xf4 || size > length)
		return 0;

	uint32_t value = bytes[0] & (0x7fU >> size);
	for (size_t i = 1; i < size; i++) {
		if ((bytes[i] & 0xc0) != 0x80)
			return 0;
		value = value << 6 | (bytes[i] & 0x3fU);
	}
	if (value < smallest[size] || value > 0x10ffff || (value >= 0xd800 && value <= 0xdfff))
		return 0;
	*character = value;
	return size;
}

/* C0 and C1 controls, DEL, line and paragraph separators, and bidi overrides and isolates. */
static bool is_control(uint32_t character)
{
	return character < 0x20 || (character >= 0x7f && character <= 0x9f) ||
	       (character >= 0x2028 && character <= 0x202e) ||
	       (character >= 0x2066 && character <= 0x2069);
}

static char *copy(char *out, size_t size, const char *text, bool keep_controls)
{
	size_t used = 0;

	for (size_t left = strlen(text); left > 0;) {
		uint32_t character = 0;
		size_t length = text_decode(text, left, &character);
		const bool plain = length > 0 && (keep_controls || !is_control(character));
		const size_t needed = plain ? length : 4;

		if (used + needed >= size)
			break;
		if (plain) {
			memcpy(out + used, text, length);
		} else {
			snprintf(out + used, 5, "\\x%02x", (uint8_t)*text);
			length = 1;
		}
		used += needed;
		text += length;
		left -= length;
	}
	out[used] = '\0';
	return out;
}

char *text_escape(char *out, size_t size, const char *text)
{
	return copy(out, size, text, false);
}

char *text_repair(char *out, size_t size, const char *text)
{
	return copy(out, size, text, true);
}

void text_append(char *text, size_t size, const char *format, ...)
{
	const size_t used = strlen(text);
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text + used, size - used, format, arguments);
	va_end(arguments);
}

const char *text_base_name(const char *path)
{
	const char *slash = strrchr(path, '/');

	return slash ? slash + 1 : path;
}

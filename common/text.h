/*
 * String helpers. Most of them make untrusted text, such as the name of an app or a device, safe to
 * write to a terminal, a log or JSON.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "macros.h"

/* A buffer of this size can hold the escaped form of any string of `size` bytes. */
#define TEXT_ESCAPED_SIZE(size) (4 * (size))

/*
 * Decodes the UTF-8 character at the start of text into *character. Returns its length in bytes, or
 * 0 if it is not valid.
 */
size_t text_decode(const char *text, size_t length, uint32_t *character);

/*
 * Copies text as one line of valid UTF-8 without terminal control sequences. Each byte of a control
 * character, of a bidirectional override or of an invalid sequence becomes \xNN. Text that does not
 * fit is cut between two characters. Escaping the result again does not change it. Returns out.
 */
char *text_escape(char *out, size_t size, const char *text);

/* Copies text as valid UTF-8, for JSON: only broken sequences become \xNN. Returns out. */
char *text_repair(char *out, size_t size, const char *text);

/* Appends to the string in a buffer of this size. What does not fit is cut. */
PRINTF_LIKE(3, 4) void text_append(char *text, size_t size, const char *format, ...);
#define APPEND(array, ...) text_append(array, sizeof(array), __VA_ARGS__)

/* The part of path after its last slash. */
const char *text_base_name(const char *path);

/* Text that apps, devices and files choose must stay text wherever it is written. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "macros.h"

/* The size that holds the escaped form of any string of this size. */
#define TEXT_ESCAPED_SIZE(size) (4 * (size))

/* The length of the valid UTF-8 character at the start of text, or 0. */
size_t text_decode(const char *text, size_t length, uint32_t *character);

/*
 * Copies text as valid UTF-8 that is one line and cannot steer a terminal: each byte of a control
 * character, a direction override or a broken sequence becomes \xNN. What does not fit is cut
 * between characters. Escaping twice changes nothing. Returns out.
 */
char *text_escape(char *out, size_t size, const char *text);

/* Copies text as valid UTF-8, for JSON: only broken sequences become \xNN. Returns out. */
char *text_repair(char *out, size_t size, const char *text);

/* Appends to the string in a buffer of this size. What does not fit is cut. */
PRINTF_LIKE(3, 4) void text_append(char *text, size_t size, const char *format, ...);
#define APPEND(array, ...) text_append(array, sizeof(array), __VA_ARGS__)

/* The part of path after its last slash. */
const char *text_base_name(const char *path);

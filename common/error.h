/* An error message for the user, which a function returns together with its negative errno. */
#pragma once

#include <stdarg.h>
#include <stdio.h>

#include "macros.h"

struct error {
	char message[512];
};

/* Formats the message and returns code, so that a caller can write `return error_set(...)`. */
PRINTF_LIKE(3, 4)
static inline int error_set(struct error *error, int code, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(error->message, sizeof(error->message), format, arguments);
	va_end(arguments);
	return code;
}

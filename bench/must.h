/* MUST(condition) exits with a message and errno if the condition is false. */
#pragma once

#include <err.h>
#include <errno.h>
#include <stdlib.h>

#define MUST(condition) \
	((condition) ? (void)0 : err(EXIT_FAILURE, "%s:%d: %s", __FILE__, __LINE__, #condition))

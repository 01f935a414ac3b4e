/* Names of functions and modules: how they read, and which are not the app's own. */
#pragma once

#include "evidence.h"

enum {
	NAME_MAX_FUNCTION = 400,
	NAME_MAX_LABEL = 160,
};

/* Demangled, and without the suffix of a compiler's clone or of a symbol's version. */
void name_clean(const char *symbol, char *name, size_t size);

/* Without return type, template arguments and parameters. */
void name_shorten(const char *name, char *label, size_t size);

/* The lambda that a library's wrapper, such as std::function's, is made to call; or false. */
bool name_find_lambda(const char *name, char *label, size_t size);

/* Whether a function in the app's own module came from a language's or toolkit's headers. */
bool name_is_from_headers(const char *label, const char *file);

/* Whether the C library that we run on exports it. */
bool name_is_in_c_library(const char *label);

bool name_is_c_library(const char *path);
enum module_role name_get_module_role(const char *path, const char *executable);

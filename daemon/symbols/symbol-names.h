/* Makes function names readable, and decides which functions and modules are the app's own. */
#pragma once

#include "evidence.h"

enum {
	NAME_MAX_FUNCTION = 400,
	NAME_MAX_LABEL = 160,
};

/* Demangles a symbol, and removes suffixes such as ".constprop.0" and "@@GLIBC_2.14". */
void name_clean(const char *symbol, char *name, size_t size);

/* Removes the return type, the template arguments and the parameters from a demangled name. */
void name_shorten(const char *name, char *label, size_t size);

/*
 * If name is a library's wrapper for a lambda, such as that of std::function, writes the lambda's
 * short name to label. Returns false for any other name.
 */
bool name_find_lambda(const char *name, char *label, size_t size);

/*
 * Whether a function in the app's own module comes from the headers or the static code of a
 * language or toolkit. file is its source file, or NULL.
 */
bool name_is_from_headers(const char *label, const char *file);

/*
 * Whether the name starts with '_', or a library loaded in this process exports it. In a static
 * executable, such a function is taken to be the C library's.
 */
bool name_is_in_c_library(const char *label);

bool name_is_c_library(const char *path);
enum module_role name_get_module_role(const char *path, const char *executable);

/* Finds the file that has a module's symbols. It searches local files only, never debuginfod. */
#pragma once

#include <limits.h>
#include <stdbool.h>

struct debug_places {
	const char *dirs;    /* separated by colons; or NULL */
	const char *sysroot; /* or NULL */
};

struct debug_file {
	char path[PATH_MAX]; /* empty if there is none */
	/* A file that has the module's name but another build id; or empty. */
	char other_build[PATH_MAX];
};

/*
 * module is an absolute path, and build_id is lower-case hex or empty. A file with debug info is
 * preferred to a file with only a symbol table. A module without a build id is matched by its name
 * alone, and only in the given places.
 */
void debug_file_find(const struct debug_places *places, const char *module, const char *build_id,
		     struct debug_file *file);

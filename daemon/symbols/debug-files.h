/* Finds the file that has a module's symbols. It looks on local disks only. */
#pragma once

#include <limits.h>
#include <stdbool.h>

struct debug_places {
	const char *dirs;    /* separated by colons; or NULL */
	const char *sysroot; /* or NULL */
};

struct debug_file {
	char path[PATH_MAX];        /* empty if there is none */
	char other_build[PATH_MAX]; /* one of the module's name that was passed over; or empty */
};

/*
 * One with debug info is taken before one with only a symbol table. A module without a build id
 * is found by its name alone, and only in the places given.
 */
void debug_file_find(const struct debug_places *places, const char *module, const char *build_id,
		     struct debug_file *file);

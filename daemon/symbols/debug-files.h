/* Finds the file that has a module's symbols. It searches local files only, never debuginfod. */
#pragma once

#include <limits.h>
#include <stdbool.h>

struct debug_search_paths {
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
void debug_file_find(const struct debug_search_paths *places, const char *module,
		     const char *build_id, struct debug_file *file);

struct debug_link {
	const char *module;   /* the module's path */
	const char *name;     /* from the module's .gnu_debuglink section */
	const char *build_id; /* lower-case hex; if it is empty, no file is found */
};

/* Returns a descriptor for reading the file, or -1. */
typedef int debug_file_opener(const void *data, const char *path);

/*
 * Looks for link->name beside the module, in .debug there, and in the module's directory below
 * /usr/lib/debug. Files are opened only through open_file, which is passed data. Returns the
 * descriptor of the first file that has the module's build id, or -1. On success *found is that
 * file's path, or NULL without memory. The caller closes the descriptor and frees the path.
 */
int debug_file_open_linked(const struct debug_link *link, debug_file_opener *open_file,
			   const void *data, char **found);

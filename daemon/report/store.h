/*
 * The store: the reports in a state directory, one file each. docs/report-format.md describes them.
 * Reading takes no lock, and needs only permission to read the files. Any call may block on the
 * disk. Every function returns 0 or a negative errno.
 */
#pragma once

#include <jansson.h>
#include <stddef.h>
#include <stdint.h>

#include "error.h"

enum {
	REPORT_FORMAT = 1,
	REPORT_ID_SIZE = 40,
	REPORT_SIGNATURE_SIZE = 17,
	REPORT_MAX_BYTES = 8 << 20,
};

/*
 * The daemon's two folders. A report goes to `fallback`, which is usually in memory, if `state`
 * cannot take it. The reports of both are numbered in one series.
 */
struct store_dirs {
	const char *state;
	const char *fallback; /* or NULL */
};

struct store_entry {
	const char *dir;         /* the caller's string that names the report's folder */
	char id[REPORT_ID_SIZE]; /* "<number>-<signature>" */
	char signature[REPORT_SIGNATURE_SIZE];
	uint64_t number; /* grows with each report, even if the wall clock is set back */
	uint64_t bytes;
};

struct store_limits {
	uint32_t max_count;
	uint64_t max_bytes;
};

/*
 * Lists the reports, newest first, without opening them. The caller frees *entries. A folder that
 * does not exist gives an empty list.
 */
int store_list(const char *dir, struct store_entry **entries, size_t *count, struct error *error);

/*
 * Finds a report by its id or its number, or the newest if name is NULL. -ENOENT if there is none.
 */
int store_find(const char *dir, const char *name, struct store_entry *entry, struct error *error);

/* Like store_list() and store_find(), for the reports of both folders together. */
int store_list_all(const struct store_dirs *dirs, struct store_entry **entries, size_t *count,
		   struct error *error);
int store_find_any(const struct store_dirs *dirs, const char *name, struct store_entry *entry,
		   struct error *error);

/*
 * Writes the path of a report's file. Returns -EINVAL if id is not a well-formed id, so that a
 * client's request cannot name any other file.
 */
int store_get_path(const char *dir, const char *id, char *path, size_t size);

/*
 * Sets *report to a new reference. Returns -ENOENT if the file does not exist, -EBADMSG if it is
 * damaged, and -EPROTONOSUPPORT if its format is newer than REPORT_FORMAT. Only the members that
 * the format calls required are checked for presence and type. A string may hold any UTF-8,
 * including control characters.
 */
int store_load(const char *dir, const char *id, json_t **report, struct error *error);

/* Like store_load(), for bytes in memory. name is used in error messages in place of a path. */
int store_parse(const char *name, const void *data, size_t size, json_t **report,
		struct error *error);

/*
 * Sets the report's "id" and "repeats", and writes it, in brief if necessary (which changes
 * `report`). Only then are old reports removed to meet the limits. If the file system is full, old
 * reports are removed first, but only if that is expected to make enough room. On failure id is "".
 * The report's number is higher than `last`, and than every number in dir.
 */
int store_add(const char *dir, uint64_t last, const struct store_limits *limits, json_t *report,
	      char id[REPORT_ID_SIZE], struct error *error);

/*
 * Rewrites a stored report with the outcome of its hang. duration is in nanoseconds. If the file
 * system is full, other reports may be removed, as in store_add().
 */
int store_set_outcome(const char *dir, const char *id, const char *result, uint64_t duration,
		      struct error *error);

/*
 * Loads a report (fetch.c) and reads its members (read.c). A report may be damaged, so any member
 * may be absent, or have any type and value.
 */
#pragma once

#include <string.h>

#include "anrctl.h"
#include "jsonx.h"

enum {
	LABEL_SIZE = 200,
};

/* The flags and the help text that show and export have in common. */
#define REPORT_FLAGS "state-dir=", "debug-dir=", "sysroot="
#define REPORT_HELP                                                                         \
	"ID is an id or number from `anrctl list`, a report's file, or - for standard\n"    \
	"input. The default is the newest report.\n\n"                                      \
	"  --state-dir DIR   read the reports from DIR instead of asking anrd\n"            \
	"  --debug-dir DIR   look for the symbols of stripped programs in and below DIR;\n" \
	"                    separate several folders with colons\n"                        \
	"  --sysroot DIR     look for symbols in DIR, a copy of the device's root folder\n"

/*
 * Both return a new reference, or print an error and return NULL. report_fetch() loads the report
 * that the command's first argument names, or the newest report if there is no argument.
 */
json_t *report_fetch_list(const struct invocation *invocation);
json_t *report_fetch(const struct invocation *invocation);

static inline const json_t *get_item(const json_t *object, const char *key, size_t index)
{
	return json_array_get(json_object_get(object, key), index);
}

static inline size_t get_length(const json_t *object, const char *key)
{
	return json_array_size(json_object_get(object, key));
}

static inline bool has_text(const json_t *object, const char *key, const char *text)
{
	return strcmp(jsonx_get_text(object, key), text) == 0;
}

/*
 * Reads a number of milliseconds, limited to about plus or minus 3 years so that arithmetic cannot
 * overflow.
 */
int64_t get_msec(const json_t *object, const char *key);

/* Returns at_ms + duration_ms of a sample or task. A negative duration counts as 0. */
int64_t get_end(const json_t *item);

/* The time of the ANR, in milliseconds since the start of the wait (like at_ms). At least 1. */
int64_t report_get_anr_time(const json_t *report);

/* Writes a text such as "recovered after 8.0s", or "" if the report has no outcome. Returns out. */
const char *report_describe_outcome(const json_t *report, char out[LABEL_SIZE]);

/* Returns the element of "threads" that has this tid, or NULL. */
const json_t *report_find_thread(const json_t *report, int64_t tid);

/* A new array of the sample's frames, innermost first. */
json_t *report_get_sample_frames(const json_t *report, const json_t *sample);

/*
 * Returns the innermost frame of the app's own code, preferring one that is not inlined. If no
 * frame is the app's own, returns the innermost that is not inlined, or NULL.
 */
const json_t *frames_find_own(const json_t *frames);

/*
 * Writes the frame's label, in the form that a report's "culprit" has: the function's name without
 * parameters or, if it has no name, module+address. Returns out.
 */
const char *frame_get_label(const json_t *frame, char out[LABEL_SIZE]);

/* Writes file:line or, without debug info, module+offset. Returns out. */
const char *frame_get_place(const json_t *frame, char *out, size_t size);

/* Gets a report, and reads it. Any member may be absent, or have any type and value. */
#pragma once

#include <string.h>

#include "anrctl.h"
#include "jsonx.h"

enum {
	LABEL_SIZE = 200,
};

/* What show and export have in common. */
#define REPORT_FLAGS "state-dir=", "debug-dir=", "sysroot="
#define REPORT_HELP                                                                       \
	"ID is an id or number from `anrctl list`, a report's file, or - for standard\n"  \
	"input. Without it, the newest is taken.\n\n"                                     \
	"  --state-dir DIR   read the reports there, without anrd\n"                      \
	"  --debug-dir DIR   name the functions of stripped programs from the files in\n" \
	"                    or below DIR; separate several with colons\n"                \
	"  --sysroot DIR     the same from a copy of the device's root, with symbols\n"

/* Each returns NULL when it has said why. The second takes the report that the arguments name. */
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

/* Within bounds that keep sums and products from overflowing. */
int64_t get_msec(const json_t *object, const char *key);

/* When something with at_ms and duration_ms ends; never before it begins. */
int64_t get_end(const json_t *item);

/* The ANR's place on the at_ms scale. */
int64_t report_get_anr_time(const json_t *report);

/* Such as "recovered after 8.0s"; "" without an outcome. Returns out. */
const char *report_describe_outcome(const json_t *report, char out[LABEL_SIZE]);

const json_t *report_find_thread(const json_t *report, int64_t tid);

/* A new array of the sample's frames, innermost first. */
json_t *report_get_sample_frames(const json_t *report, const json_t *sample);

/* The innermost function of the app's own, or else of anybody's, by preference not inlined. */
const json_t *frames_find_own(const json_t *frames);

/* The function without parameters, or else module+entry, as a culprit reads. Returns out. */
const char *frame_get_label(const json_t *frame, char out[LABEL_SIZE]);

/* file:line, or else module+offset. Returns out. */
const char *frame_get_place(const json_t *frame, char *out, size_t size);

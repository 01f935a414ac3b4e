/* Reads times, threads, stacks and frames from the JSON of a report, for show, list and export. */
#include "read.h"

#include <inttypes.h>
#include <stdio.h>

#include "symbol-names.h"

/* The limit of get_msec(), a little over three years. */
#define MAX_MSEC INT64_C(100000000000)

int64_t get_msec(const json_t *object, const char *key)
{
	const int64_t msec = jsonx_get_number(object, key);

	return CLAMP(msec, -MAX_MSEC, MAX_MSEC);
}

int64_t get_end(const json_t *item)
{
	const int64_t duration = get_msec(item, "duration_ms");

	return get_msec(item, "at_ms") + MAX(duration, 0);
}

int64_t report_get_anr_time(const json_t *report)
{
	const int64_t time = get_msec(report, json_object_get(report, "duration_ms") ? "duration_ms"
										     : "waited_ms");

	return MAX(time, 1);
}

const char *report_describe_outcome(const json_t *report, char out[LABEL_SIZE])
{
	const json_t *outcome = json_object_get(report, "outcome");
	char duration[24];

	out[0] = '\0';
	if (json_is_object(outcome))
		snprintf(out, LABEL_SIZE, "%s after %s", jsonx_get_text(outcome, "result"),
			 format_msec(duration, get_msec(outcome, "duration_ms")));
	return out;
}

const json_t *report_find_thread(const json_t *report, int64_t tid)
{
	for_each_in(thread, report, "threads")
		if (jsonx_get_number(thread, "tid") == tid)
			return thread;
	return NULL;
}

/* Returns report[table][index], or NULL if index is not a valid JSON integer for that array. */
static json_t *look_up(const json_t *report, const char *table, const json_t *index)
{
	const json_int_t number = json_is_integer(index) ? json_integer_value(index) : -1;

	return number >= 0 && number <= INT32_MAX
		       ? json_array_get(json_object_get(report, table), (size_t)number)
		       : NULL;
}

json_t *report_get_sample_frames(const json_t *report, const json_t *sample)
{
	const json_t *stack = look_up(report, "stacks", json_object_get(sample, "stack"));
	json_t *frames = json_array();

	for_each_in(index, stack, "frames")
		json_array_append(frames, look_up(report, "frames", index));
	return frames;
}

const json_t *frames_find_own(const json_t *frames)
{
	const json_t *own = NULL, *innermost = NULL;

	/*
	 * Inlined frames come before the real function that contains them. Prefer the real
	 * function. If that is a library's, such as a C++ template, use the outermost of the app's
	 * functions that were inlined into it.
	 */
	for (size_t i = 0; i < json_array_size(frames); i++) {
		const json_t *frame = json_array_get(frames, i);

		if (is_set(frame, "own"))
			own = frame;
		if (!innermost && !is_set(frame, "inlined"))
			innermost = frame;
		if (own && !is_set(frame, "inlined"))
			break;
	}
	return own ? own : innermost;
}

static const char *get_address(const json_t *frame, const char *key, char *out, size_t size)
{
	const char *module = text_base_name(jsonx_get_text(frame, "module"));

	snprintf(out, size, "%s%s%s", module, module[0] ? "+" : "", jsonx_get_text(frame, key));
	return out;
}

const char *frame_get_label(const json_t *frame, char out[LABEL_SIZE])
{
	const char *function = jsonx_get_text(frame, "function");

	if (!function[0])
		return get_address(frame, json_object_get(frame, "entry") ? "entry" : "offset", out,
				   LABEL_SIZE);
	name_shorten(function, out, NAME_MAX_LABEL);
	return out;
}

const char *frame_get_place(const json_t *frame, char *out, size_t size)
{
	const char *file = jsonx_get_text(frame, "file");

	if (!file[0])
		return get_address(frame, "offset", out, size);
	/*
	 * A leading "../" or "./" is relative to the build folder, so it is useless to the reader.
	 */
	while (strncmp(file, "../", 3) == 0 || strncmp(file, "./", 2) == 0)
		file = strchr(file, '/') + 1;
	snprintf(out, size, "%s:%" PRId64, file, jsonx_get_number(frame, "line"));
	return out;
}

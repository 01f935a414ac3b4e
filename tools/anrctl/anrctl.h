/* What every verb gets and shares. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stddef.h>

#include "macros.h"

enum {
	EXIT_NOT_RESPONDING = 1,
	EXIT_ERROR = 2,
	MAX_FLAGS = 8,
};

struct invocation;

struct verb {
	const char *name, *usage, *summary;
	const char *help;                 /* what `anrctl VERB --help` adds; or NULL */
	int min_arguments, max_arguments; /* -1 for any number */
	const char *flags[MAX_FLAGS];     /* without the dashes; "name=" takes a value */
	int (*run)(const struct invocation *invocation); /* returns the exit code */
};

struct invocation {
	const struct verb *verb;
	bool json;
	const char *runtime_dir; /* or NULL */
	char **arguments;
	int count;
	const char *values[MAX_FLAGS];
};

/* Over the array that is the object's member key. */
// NOLINTBEGIN(bugprone-macro-parentheses): a declaration cannot be parenthesised
#define for_each_in(item, object, key)                                                    \
	for (size_t item##_index = 0, item##_more = 1; item##_more; item##_more = 0)      \
		for (const json_t *item;                                                  \
		     (item = json_array_get(json_object_get(object, key), item##_index)); \
		     item##_index++)
// NOLINTEND(bugprone-macro-parentheses)

static inline bool is_set(const json_t *object, const char *key)
{
	return json_is_true(json_object_get(object, key));
}

/* The value of one of the verb's flags: "" for one that takes none, NULL if it was not given. */
const char *invocation_get(const struct invocation *invocation, const char *flag);

/* Says what went wrong, also as JSON with --json, and returns EXIT_ERROR. */
PRINTF_LIKE(2, 3) int fail(const struct invocation *invocation, const char *format, ...);

/* These write to standard error, for what is no failure. The second takes an array of strings. */
void print_notice(const char *message);
void print_notices(const json_t *messages);

/* One line. */
void write_json(FILE *out, const json_t *value);
/* The same to standard output, flushed. */
void print_json(const json_t *value);
/* Escaped, so that it cannot steer the terminal. */
void print_text(const char *text);
/* How many bytes of the text fit in that many columns of a terminal, and how many they use. */
size_t fit_columns(const char *text, int columns, int *used);
/* Such as "850ms", "5.2s" or "3min". Returns out. */
const char *format_msec(char out[24], int64_t msec);

extern const struct verb verb_status, verb_dump, verb_devices, verb_monitor, verb_metrics;
extern const struct verb verb_list, verb_show, verb_export, verb_doctor;
extern const struct verb verb_events, verb_inject, verb_wait, verb_close;
extern const struct verb verb_start_service, verb_stop_service, verb_broadcast, verb_provider;

/*
 * What all of anrctl's verbs (its subcommands) share: the parsed command line and output helpers.
 */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "macros.h"

enum {
	EXIT_NOT_RESPONDING = 1,
	EXIT_ERROR = 2,
	MAX_FLAGS = 8,
};

struct invocation;

struct verb {
	const char *name, *usage, *summary;
	const char *help;                 /* extra text for `anrctl VERB --help`; or NULL */
	int min_arguments, max_arguments; /* max_arguments is -1 for no limit */
	const char *flags[MAX_FLAGS];     /* without the dashes; "name=" takes a value */
	int (*run)(const struct invocation *invocation); /* returns the exit code */
};

/* The parsed command line. */
struct invocation {
	const struct verb *verb;
	bool json;
	const char *runtime_dir; /* or NULL */
	/* The words after the verb that are not options, and their number. */
	char **arguments;
	int count;
	/* The value of each of verb->flags. Read them with invocation_get(). */
	const char *values[MAX_FLAGS];
};

/*
 * Loops over the JSON array object[key], and does nothing if there is no such array. It declares
 * `item` for the element and `item_index` (the first argument plus "_index") for its index.
 */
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

/*
 * Returns the value of one of the verb's flags: NULL if the flag was not given, and "" if it was
 * given and takes no value.
 */
const char *invocation_get(const struct invocation *invocation, const char *flag);

/* Prints an error to standard error and, with --json, to standard output. Returns EXIT_ERROR. */
PRINTF_LIKE(2, 3) int fail(const struct invocation *invocation, const char *format, ...);

/* Print "anrctl: MESSAGE" to standard error. print_notices() takes a JSON array of strings. */
void print_notice(const char *message);
void print_notices(const json_t *messages);

/* Writes the value as one line of ASCII. */
void write_json(FILE *out, const json_t *value);
/* Calls write_json() on standard output, and flushes it. */
void print_json(const json_t *value);
/* Prints text with control characters escaped, so that an app cannot send terminal commands. */
void print_text(const char *text);
/* Returns how many bytes of text fit in `columns` terminal columns. *used gets their width. */
size_t fit_columns(const char *text, int columns, int *used);
/* Formats a duration, such as "850ms", "5.2s" or "3min". Returns out. */
const char *format_msec(char out[24], int64_t msec);

extern const struct verb verb_status, verb_dump, verb_devices, verb_monitor, verb_metrics;
extern const struct verb verb_list, verb_show, verb_export, verb_doctor;
extern const struct verb verb_events, verb_inject, verb_wait, verb_close;
extern const struct verb verb_start_service, verb_stop_service, verb_broadcast, verb_provider;

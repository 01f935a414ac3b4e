/* The sections of `anrctl show`, and helpers that they share. show.c lists their order. */
#pragma once

#include "read.h"
#include "terminal.h"

/* Prints "  Label: text", with the colons in one column. Prints nothing if text is empty. */
void show_fact(const char *label, enum style style, const char *text);

/* Returns the words for a thread's activity, such as "runs" for "running". */
const char *show_get_verb(const char *activity);

/* Each prints its section, or nothing if the report has no data for it. */
void show_timeline(const json_t *report);
void show_chain(const json_t *report);
void show_stacks(const json_t *report);
void show_system(const json_t *report);

/*
 * Looks at the sampled stacks that contain the report's "function". Returns the frames of the stack
 * with the most time, as a new array, or NULL if there is no such stack. *msec gets the total time
 * of all those stacks.
 */
json_t *show_find_culprit_stack(const json_t *report, int64_t *msec);

/* The innermost frame that has this label, or NULL. */
const json_t *show_find_frame(const json_t *frames, const char *label);

/* The parts of what `anrctl show` prints. Each leaves out what the report does not hold. */
#pragma once

#include "read.h"
#include "terminal.h"

/* A line of the form "  Label: text", with the colons in one column. None for an empty text. */
void show_fact(const char *label, enum style style, const char *text);

/* Such as "computes" for "running". */
const char *show_get_verb(const char *activity);

void show_timeline(const json_t *report);
void show_chain(const json_t *report);
void show_stacks(const json_t *report);
void show_system(const json_t *report);

/*
 * The frames of the stack that the culprit's function spent the most time with, as a new array, and
 * the time of all its stacks. NULL if no sample has it.
 */
json_t *show_find_culprit_stack(const json_t *report, int64_t *msec);

/* The innermost frame that has this label, or NULL. */
const json_t *show_find_frame(const json_t *frames, const char *label);

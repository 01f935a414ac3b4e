/* Builds the JSON of a report, which docs/report-format.md describes. */
#pragma once

#include <jansson.h>

#include "classify.h"
#include "evidence.h"

/*
 * Returns a new report with the cause "unknown" and a copy of the members of context, which is what
 * the daemon knows of the ANR (app, pid, reason and so on). NULL if memory is short.
 */
json_t *report_create(const json_t *context);

/* Adds the evidence, and replaces the cause, the summary, the culprit and the signature. */
void report_add_evidence(json_t *report, const struct evidence *evidence,
			 const struct classification *classification);
/* Appends {what, why} to the report's "missing" array. */
void report_add_missing(json_t *report, const char *what, const char *why);

/* Appends the frame to a JSON array, in the format of a report. */
void report_append_frame(json_t *frames, const struct stack_frame *frame);

/* Makes the JSON that docs/report-format.md describes. */
#pragma once

#include <jansson.h>

#include "classify.h"
#include "evidence.h"

/* A report of the dispatcher's context alone, with the cause unknown. NULL without memory. */
json_t *report_create(const json_t *context);

void report_add_evidence(json_t *report, const struct evidence *evidence,
			 const struct classification *classification);
void report_add_missing(json_t *report, const char *what, const char *why);

void report_append_frame(json_t *frames, const struct stack_frame *frame);

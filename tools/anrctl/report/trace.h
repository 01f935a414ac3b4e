/* Converts a report to a trace, for `anrctl export`. */
#pragma once

#include <jansson.h>

/* Returns a new object in Chrome's JSON trace format, or NULL if memory is short. */
json_t *trace_create(const json_t *report);

#pragma once

#include <jansson.h>

/* The report in Chrome's JSON trace format, which Perfetto opens. NULL without memory. */
json_t *trace_create(const json_t *report);

/* One app as JSON, for `anrctl monitor` and for reports. apps.h has the functions for status. */
#pragma once

#include <jansson.h>

#include "app.h"

/* Adds the app's pid and state, and the reasons for that state. */
void app_json_add_state(json_t *object, struct app *app);

/*
 * The fields of a report that only the daemon knows: see probe_report(). Returns NULL if memory
 * runs out.
 */
json_t *app_json_report_context(struct app *app, const struct app_wait *wait);

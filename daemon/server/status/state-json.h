/* The daemon's state as JSON, for status, dump and reports. docs/status.md lists the fields. */
#pragma once

#include <jansson.h>

#include "apps/app.h"

/* Adds its name, pid, state and why. */
void state_json_add_app_state(json_t *object, struct app *app);

/* With detail, every queue's entries are there too. */
void state_json_add_status(json_t *object, struct server *server, bool detail);
int state_json_add_devices(json_t *object, struct server *server);

/* The dispatcher's side of a report. NULL without memory. */
json_t *state_json_report_context(struct app *app, const struct app_wait *wait);

/* Announces changes of apps. The status socket sends them to `anrctl monitor`. */
#pragma once

#include <jansson.h>

#include "app.h"

/*
 * Announces `event` for the app that `about` names. `details` is a JSON object or NULL. Its members
 * are added to the announcement, and the caller's reference to it is released.
 */
void notify(struct apps *apps, const char *event, const struct journal_fields *about,
	    json_t *details);
/* Like notify(), with the app's current state as the details. */
void notify_state(struct app *app, const char *event);

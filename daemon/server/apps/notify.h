/* Announces changes of apps. The status socket sends them to `anrctl monitor`. */
#pragma once

#include <jansson.h>

#include "app.h"

/* Takes over details, which is an object or NULL, and adds its members to the line. */
void notify(struct apps *apps, const char *event, const struct journal_fields *about,
	    json_t *details);
/* The same, with the app's present state as the details. */
void notify_state(struct app *app, const char *event);

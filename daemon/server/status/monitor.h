/* Lines for the connections that have asked to be told of changes. */
#pragma once

#include <jansson.h>

#include "apps/app.h"

/* Takes over details, an object or NULL, and adds its members to the line. */
void monitor_tell(struct server *server, const char *event, const struct journal_fields *about,
		  json_t *details);
void monitor_tell_state(struct app *app, const char *event);

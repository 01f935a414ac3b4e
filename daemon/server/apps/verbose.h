/* The lines of --verbose. They give an event's type, but never its key code or its position. */
#pragma once

#include "app.h"

/* The dispatcher's `routed` hook. */
void verbose_log_routing(const struct window *window, const struct event *event,
			 enum routing routing);

/* Logs each part of the app's state that has changed since the last call. */
void verbose_log_changes(struct app *app, enum lateness lateness);

/* Texts for status, the log and reports. None of them contains a key code or a position. */
#pragma once

#include "app.h"

enum {
	WAIT_REASON_SIZE = 320
};

/* NULL for an app that is not suspended. */
const char *describe_suspension(enum suspension suspension);

const char *describe_kind(const struct app_wait *wait);
/* The name of the window that the wait is for, or NULL. */
const char *describe_window(const struct app *app, const struct app_wait *wait);
const char *describe_reason(const struct app *app, const struct app_wait *wait, char *out,
			    size_t size);

/* Why events cannot be sent to the window now, with its queue lengths. NULL if they can. */
const char *describe_wait_reason(const struct window *window, uint64_t now,
				 char out[WAIT_REASON_SIZE]);
const char *describe_app_wait_reason(const struct app *app, const struct app_wait *wait,
				     char out[WAIT_REASON_SIZE]);

/* Such as "2 events (the oldest: key in main, 3200ms)". Empty if the app has nothing unfinished. */
void describe_unfinished(const struct app *app, char *out, size_t size);

/* The words for an app's state. None of them tells which key was pressed, or where a finger was. */
#pragma once

#include "app.h"

enum {
	WAIT_REASON_SIZE = 320
};

/* NULL for an app that is running. */
const char *describe_suspension(enum suspension suspension);

const char *describe_kind(const struct app_wait *wait);
/* The name of the window that is late, or NULL. */
const char *describe_window(const struct app *app, const struct app_wait *wait);
const char *describe_reason(const struct app *app, const struct app_wait *wait, char *out,
			    size_t size);

/* Why delivery is held up; NULL if it is not. */
const char *describe_wait_reason(const struct window *window, uint64_t now,
				 char out[WAIT_REASON_SIZE]);
const char *describe_app_wait_reason(const struct app *app, const struct app_wait *wait,
				     char out[WAIT_REASON_SIZE]);

/* Such as "2 events (the oldest: key in main, 3200ms)"; empty if the app owes nothing. */
void describe_unfinished(const struct app *app, char *out, size_t size);

/*
 * Finds out whether an app is stopped, frozen or debugged, without waiting for the probe.
 *
 * The daemon normally opens the app's files in /proc for each check. If /proc is mounted with
 * hidepid, it may not. It then asks the probe once to open them, and keeps the descriptors.
 */
#pragma once

#include "apps-private.h"

struct app_suspension {
	enum suspension last;
	uint64_t read_at;
	struct suspension_files files; /* from the probe */
	enum {
		APP_FILES_UNASKED, /* or answered with files */
		APP_FILES_WANTED,  /* the request could not be sent yet */
		APP_FILES_ASKED,
		APP_FILES_REFUSED, /* the probe cannot open them either */
	} request;
};

/* Reads /proc unless the last result is younger than max_age. */
enum suspension app_get_suspension(struct app *app, uint64_t max_age);

/*
 * Whether the app's clock must be paused. That is also so while the probe's answer is awaited,
 * because an app that may be stopped must get no ANR.
 */
bool app_may_be_suspended(struct app *app);

/* Takes over the files of a PROBE_RESULT_FILES. */
void app_take_suspension_files(struct app *app, const struct probe_result *result);

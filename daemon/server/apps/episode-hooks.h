/*
 * The hooks through which daemon/episode/ acts: they call the probe, write to the journal, notify
 * `anrctl monitor` and send signals.
 */
#pragma once

#include "app.h"

#define SLOW_AFTER (2 * SEC)

extern const struct episode_hooks app_episode_hooks;

/*
 * Counts an event that took over SLOW_AFTER. `what` names the kind of event, and must be a static
 * string. The log line about the event is delayed until the hang ends, so that it can name the
 * function that the samples show most often.
 */
void hang_note_slow(struct app *app, const char *window, const char *what, uint64_t duration);
/*
 * Writes the log line that hang_note_slow() has delayed, if the app is not being sampled, if it has
 * an ANR, or if the line has been delayed for 10 s.
 */
void hang_log_slow(struct app *app);

/* Logs, counts and announces a kill only if the PROBE_RESULT_SIGNAL says that it was sent. */
void hang_take_signal_result(struct app *app, const struct probe_result *result);

void hang_app_gone(struct app *app);

void hangs_take_result(struct apps *apps, const struct probe_result *result);
void hangs_finish(struct apps *apps);

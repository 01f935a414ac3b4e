/* The server's side of daemon/episode: the probe, the journal, the monitors and the signals. */
#pragma once

#include "app.h"

#define SLOW_AFTER (2 * SEC)

extern const struct episode_hooks app_episode_hooks;

/*
 * Counts an event that took over SLOW_AFTER. what must be a static string. The log line waits for
 * the end of the hang, so that it can name the function that the samples show most often.
 */
void hang_note_slow(struct app *app, const char *window, const char *what, uint64_t duration);
/* Writes that line now if the app is not sampled, has an ANR, or has waited 10 s for the end. */
void hang_log_slow(struct app *app);

void hang_app_gone(struct app *app);

void hangs_take_result(struct apps *apps, const struct probe_result *result);
void hangs_finish(struct apps *apps);

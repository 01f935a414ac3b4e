/* What an episode sets going: the probe, the journal, the monitors and the signals. */
#pragma once

#include "app.h"

#define SLOW_AFTER (2 * SEC)

extern const struct episode_hooks app_episode_hooks;

/* what is static. The line waits for the end of the hang, to name its top function. */
void hang_note_slow(struct app *app, const char *window, const char *what, uint64_t duration);
/* Writes that line if there is nothing more to wait for. */
void hang_log_slow(struct app *app);

void hang_app_gone(struct app *app);

void hangs_take_result(struct apps *apps, const struct probe_result *result);
void hangs_finish(struct apps *apps);

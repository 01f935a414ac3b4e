/* The functions that episode.c calls in the other files of daemon/episode/. */
#pragma once

#include "episode.h"
#include "macros.h"

/* paused-time.c */
/*
 * Pauses or resumes the app's clock as needed, and returns whether it did either. If check_now is
 * true and a hang is open, it calls hooks->is_suspended() at once instead of at the next poll.
 */
bool paused_time_update(struct episode *episode, bool check_now, uint64_t now);
/* The next poll for suspension or the end of the busy period, whichever is first; or NEVER. */
uint64_t paused_time_deadline(const struct episode *episode, uint64_t now);

/* action.c */
/* Records the time of the ANR that is being declared, and starts the wait for its report. */
void action_begin(struct episode *episode, uint64_t now);
/* Asks the user or kills the app if that is due. Returns the next deadline, or NEVER. */
uint64_t action_update(struct episode *episode, const struct episode_facts *facts, uint64_t now);

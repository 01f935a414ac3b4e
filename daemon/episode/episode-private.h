/* What the files of this folder share. */
#pragma once

#include "episode.h"
#include "macros.h"

/* excuse.c */
/* Holds or releases the app's clock; returns whether it did. With look, it asks the kernel now. */
bool paused_time_update(struct episode *episode, bool check_now, uint64_t now);
uint64_t paused_time_deadline(const struct episode *episode, uint64_t now);

/* remedy.c */
void action_begin(struct episode *episode, uint64_t now);
uint64_t action_update(struct episode *episode, const struct episode_facts *facts, uint64_t now);

/* Plays one recording through the direct decoder, at the pace at which it was made. */
#pragma once

#include "device.h"
#include "nsec.h"

/* Longer pauses in a recording are cut to this, before the speed is applied. */
#define REPLAY_MAX_GAP (10 * SEC)

struct replay;

int replay_create(const char *path, double speed, struct registry *registry, struct replay **result,
		  struct error *error);
void replay_destroy(struct replay *replay);

/* After the registry's settings have changed. */
void replay_configure(struct replay *replay);

/*
 * Plays some of what is due; the first call starts it. Returns when to call again, or NEVER once
 * it has ended and what it held is cancelled.
 */
uint64_t replay_run(struct replay *replay, uint64_t now);

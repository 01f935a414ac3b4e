/* Plays one recording through the direct decoder, with the recorded timing divided by a speed. */
#pragma once

#include "device.h"
#include "nsec.h"

/* A longer pause in a recording is shortened to this, before the speed is applied. */
#define REPLAY_MAX_GAP (10 * SEC)

struct replay;

int replay_create(const char *path, double speed, struct registry *registry, struct replay **result,
		  struct error *error);
void replay_destroy(struct replay *replay);

/* Applies the registry's settings to the replay's devices. Call it after they have changed. */
void replay_configure(struct replay *replay);

/*
 * Plays up to 64 frames that are due. The first call starts the replay. Returns the time for the
 * next call. At the end it cancels the held keys and touches, and returns NEVER.
 */
uint64_t replay_run(struct replay *replay, uint64_t now);

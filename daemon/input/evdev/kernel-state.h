/* A device's description and state, asked of its node through libevdev. */
#pragma once

#include "direct/decoder.h"

struct libevdev;

/*
 * Discards the events that wait on fd, and takes the state that they led to. libevdev reads no
 * events for us: it would follow each read with another that finds nothing.
 */
int kernel_state_take(int fd, struct libevdev **state);

void kernel_state_describe(const struct libevdev *state, struct description *description);
void kernel_state_feed(const struct libevdev *state, struct decoder *decoder,
		       enum frame_origin origin);

/* udev's hardware database corrects ranges after the node appears. Returns whether any changed. */
bool kernel_update_ranges(int fd, struct description *description);

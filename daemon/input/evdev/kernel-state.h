/* Reads a device's description and current state from the kernel, using libevdev. */
#pragma once

#include "direct/decoder.h"

struct libevdev;

/*
 * Discards the unread events on fd, and then reads the device's state into a new *state, which the
 * caller frees with libevdev_free(). Returns 0 or -errno.
 *
 * anrd does not use libevdev to read events, because libevdev would follow each read() with a
 * second read() that finds nothing.
 */
int kernel_state_take(int fd, struct libevdev **state);

void kernel_state_describe(const struct libevdev *state, struct description *description);
/* Passes the state of all keys, switches, axes and slots to the decoder, as one frame. */
void kernel_state_feed(const struct libevdev *state, struct decoder *decoder,
		       enum frame_origin origin);

/*
 * Reads the axis ranges with EVIOCGABS, and returns whether any changed. They can change after the
 * node appears, when udev applies corrections from its hardware database.
 */
bool kernel_update_ranges(int fd, struct description *description);

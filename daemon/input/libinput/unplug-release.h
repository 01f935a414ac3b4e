/*
 * The kernel releases the keys of a device that is being unplugged, and libinput passes that on as
 * a click. A second descriptor, never polled, sees the mark that the kernel puts on such a frame.
 * It sees nothing of a grabbed device, and then knows only whether the device has already gone.
 */
#pragma once

#include <stdbool.h>

struct unplug_detector {
	int fd;
	bool last_key_was_release; /* the last key event was a release */
	bool synthetic;
};

int unplug_detector_open(struct unplug_detector *detector, const char *path);
void unplug_detector_close(struct unplug_detector *detector);

/* Whether the device's latest release was not the user's. */
bool unplug_detector_is_synthetic_release(struct unplug_detector *detector);

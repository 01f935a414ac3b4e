/*
 * Detects the synthetic releases of an unplugged device that libinput decodes.
 *
 * At an unplug, the kernel releases all held keys, in a frame whose SYN_REPORT has the value 1.
 * libinput passes these on as normal releases, so an app would see a click. To see the value, anrd
 * opens the node a second time, and reads that descriptor only when libinput reports a release.
 *
 * If the device is grabbed, the second descriptor gets no events. The only evidence is then whether
 * read() already fails with ENODEV.
 */
#pragma once

#include <stdbool.h>

struct unplug_detector {
	int fd;
	bool last_key_was_release;
	bool synthetic; /* The last frame ended with a SYN_REPORT of value 1, after a release. */
};

/* Returns 0 or -errno. */
int unplug_detector_open(struct unplug_detector *detector, const char *path);
void unplug_detector_close(struct unplug_detector *detector);

/* Whether the kernel, not the user, made the device's most recent release. */
bool unplug_detector_is_synthetic_release(struct unplug_detector *detector);

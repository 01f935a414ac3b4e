/*
 * The kernel releases the keys of a device that is being unplugged, and libinput passes that on as
 * a click. A second descriptor, never polled, sees the mark that the kernel puts on such a frame.
 * It sees nothing of a grabbed device, and then knows only whether the device has already gone.
 */
#pragma once

#include <stdbool.h>

struct witness {
	int fd;
	bool releasing; /* the last key event was a release */
	bool made_up;
};

int witness_open(struct witness *witness, const char *path);
void witness_close(struct witness *witness);

/* Whether the device's latest release was not the user's. */
bool witness_denies_release(struct witness *witness);

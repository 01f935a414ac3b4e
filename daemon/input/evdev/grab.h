/*
 * Grabs a device with EVIOCGRAB, so that only anrd gets its events. The grab waits until no key is
 * down: a program that saw a press, such as the console that started anrd, must see the release.
 */
#pragma once

#include "device.h"
#include "source.h"

struct grab {
	struct reader_source source;
	struct device *device;
	int epoll_fd;
	int fd; /* the descriptor that gets the grab; the caller owns it */
	/*
	 * A second descriptor for EVIOCGKEY, open only while the grab waits. EVIOCGKEY discards the
	 * unread key events of its descriptor, so it cannot be used on grab->fd.
	 */
	int key_state_fd;
};

void grab_init(struct grab *grab, struct device *device, int epoll_fd);
/* Grabs the device on fd, at once or when its last key is released. Failures are only logged. */
void grab_take(struct grab *grab, int fd);
/* Ends the grab, or the wait for it. Call it before closing the fd given to grab_take(). */
void grab_release(struct grab *grab);

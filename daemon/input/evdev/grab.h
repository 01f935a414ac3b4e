/*
 * Takes a device for anrd alone, once no key is down: whoever saw a press, such as the console
 * that started us, must see its release.
 */
#pragma once

#include "device.h"
#include "source.h"

struct grab {
	struct reader_source source;
	struct device *device;
	int epoll_fd;
	int fd; /* the one that grabs; the caller's */
	/* Open while it waits. Asking for the keys discards a descriptor's unread key events. */
	int key_state_fd;
};

void grab_init(struct grab *grab, struct device *device, int epoll_fd);
void grab_take(struct grab *grab, int fd);
/* Call it before fd is closed. */
void grab_release(struct grab *grab);

/* One /dev/input/event* node: opening it, choosing its decoder, and reading it. */
#pragma once

#include <sys/stat.h>

#include "grab.h"
#include "libinput/decoder.h"

/* What the nodes share. */
struct node_host {
	struct registry *registry;
	int epoll_fd;
	struct libinput_decoder libinput;
	uint64_t due; /* at or before the earliest due time of all nodes */
};

struct node {
	struct list link;
	struct node_host *host;
	struct device device;
	dev_t number;
	ino_t inode;  /* changes if a device is plugged in again and gets the same number */
	uint64_t due; /* when to call node_update(), or NEVER */
	bool gone;    /* unplugged; hotplug_run() will destroy the node */

	struct reader_source source;
	int fd;
	struct libevdev *state; /* the kernel's state, kept from opening until a decoder starts */
	uint64_t udev_deadline; /* when to stop waiting for udev; 0 after the wait */
	bool wants_libinput;
	struct libinput_member member;
	struct grab grab;
};

/* The file is opened later, by node_update(). Returns NULL if memory runs out. */
struct node *node_create(struct node_host *host, const char *path, const struct stat *status,
			 uint64_t now);
void node_destroy(struct node *node);

/*
 * Opens, reconfigures or closes the device, according to the file's permissions, udev's properties
 * and the settings. It can block in open().
 */
void node_update(struct node *node, uint64_t now);

static inline void node_schedule(struct node *node, uint64_t due)
{
	node->due = MIN(node->due, due);
	node->host->due = MIN(node->host->due, due);
}

static inline void node_mark_gone(struct node *node)
{
	node->gone = true;
	node_schedule(node, 0);
}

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
	uint64_t due; /* no later than any node's */
};

struct node {
	struct list link;
	struct node_host *host;
	struct device device;
	dev_t number;
	ino_t inode;  /* a device that returns under its old number has a new one */
	uint64_t due; /* when to call node_update(), or NEVER */
	bool gone;    /* it is to be destroyed */

	struct reader_source source;
	int fd;
	struct libevdev *state; /* from the opening, until a decoder starts from it */
	uint64_t udev_deadline;
	bool wants_libinput;
	struct libinput_member member;
	struct grab grab;
};

/* Opens nothing. NULL without memory. */
struct node *node_create(struct node_host *host, const char *path, const struct stat *status,
			 uint64_t now);
void node_destroy(struct node *node);

/* Brings it in line with its permissions, udev and the settings. It can block while it opens. */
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

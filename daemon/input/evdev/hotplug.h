/* Keeps a node for each event* file of a folder, which need not exist, through inotify. */
#pragma once

#include "device.h"

struct hotplug;

/* Opens no device. NULL without memory. */
struct hotplug *hotplug_create(const char *folder, struct registry *registry, int epoll_fd);
void hotplug_destroy(struct hotplug *hotplug);

/* After the registry's settings have changed. */
void hotplug_configure(struct hotplug *hotplug);

/* When to call hotplug_run(), or NEVER. */
uint64_t hotplug_due(const struct hotplug *hotplug);
/* Opens or closes at most one device, so that the others are read in between. */
void hotplug_run(struct hotplug *hotplug, uint64_t now);

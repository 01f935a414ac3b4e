/*
 * Finds input devices as they are plugged and unplugged. It keeps one struct node for each event*
 * file in a folder, usually /dev/input. The folder need not exist yet.
 */
#pragma once

#include "device.h"

struct hotplug;

/* Devices are opened later, by hotplug_run(). Returns NULL if memory runs out. */
struct hotplug *hotplug_create(const char *folder, struct registry *registry, int epoll_fd);
void hotplug_destroy(struct hotplug *hotplug);

/* Schedules an update of every node. Call it after the registry's settings have changed. */
void hotplug_configure(struct hotplug *hotplug);

/* When to call hotplug_run(), or NEVER. */
uint64_t hotplug_due(const struct hotplug *hotplug);
/* Opens or closes at most one device, so that the others are read in between. */
void hotplug_run(struct hotplug *hotplug, uint64_t now);

/* What the service manager is told, and what it hands over. Without one, these do nothing. */
#pragma once

#include <stdint.h>

void systemd_notify(const char *state);

/* How often to tell it "WATCHDOG=1", or NEVER. */
uint64_t systemd_watchdog_interval(void);

/* The listening socket of this type that it has passed, or -1. */
int systemd_find_socket(int type);

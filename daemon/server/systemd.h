/* The daemon's link to systemd. Outside a systemd service, these functions do nothing. */
#pragma once

#include <stdint.h>

void systemd_notify(const char *state);

/* How often to send "WATCHDOG=1": a third of WatchdogSec=, or NEVER. */
uint64_t systemd_watchdog_interval(void);

/* The listening Unix socket of this type (SOCK_STREAM, ...) that systemd has passed, or -1. */
int systemd_find_socket(int type);

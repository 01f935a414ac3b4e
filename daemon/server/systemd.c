/*
 * sd_notify(), the watchdog and socket activation; empty functions in a build without libsystemd.
 */
#include "systemd.h"

#include "macros.h"
#include "nsec.h"

#if HAVE_SYSTEMD
#include <systemd/sd-daemon.h>

void systemd_notify(const char *state)
{
	sd_notify(0, state);
}

uint64_t systemd_watchdog_interval(void)
{
	uint64_t usec;

	return sd_watchdog_enabled(0, &usec) > 0 ? usec * USEC / 3 : NEVER;
}

int systemd_find_socket(int type)
{
	const int count = sd_listen_fds(0);

	for (int fd = SD_LISTEN_FDS_START; fd < SD_LISTEN_FDS_START + count; fd++)
		if (sd_is_socket_unix(fd, type, 1, NULL, 0) > 0)
			return fd;
	return -1;
}
#else
void systemd_notify(const char *state UNUSED)
{
}

uint64_t systemd_watchdog_interval(void)
{
	return NEVER;
}

int systemd_find_socket(int type UNUSED)
{
	return -1;
}
#endif

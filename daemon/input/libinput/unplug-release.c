/* Reads key events from a second descriptor, to find a SYN_REPORT of value 1 after a release. */
#include "unplug-release.h"

#include <fcntl.h>
#include <linux/input.h>
#include <stdint.h>
#include <sys/ioctl.h>

#include "cleanup.h"

int unplug_detector_open(struct unplug_detector *detector, const char *path)
{
	const unsigned long types = 1UL << EV_KEY;
	const struct input_mask mask = { EV_SYN, sizeof(types), (uintptr_t)&types };

	*detector = (struct unplug_detector){ .fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC) };
	if (detector->fd < 0)
		return -errno;
	/*
	 * Ask for EV_KEY events only. This just saves work, so a failure does not matter: motion
	 * would overflow the kernel's buffer, but an overflow keeps the newest events.
	 */
	ioctl(detector->fd, EVIOCSMASK, &mask);
	return 0;
}

void unplug_detector_close(struct unplug_detector *detector)
{
	close_fd(&detector->fd);
}

bool unplug_detector_is_synthetic_release(struct unplug_detector *detector)
{
	struct input_event events[64];
	ssize_t size;

	do {
		size = read(detector->fd, events, sizeof(events));
		for (ssize_t i = 0; i < size / (ssize_t)sizeof(events[0]); i++)
			if (events[i].type == EV_KEY)
				detector->last_key_was_release = events[i].value == 0;
			else if (events[i].type == EV_SYN && events[i].code == SYN_REPORT)
				detector->synthetic =
					detector->last_key_was_release && events[i].value == 1;
	} while (size == (ssize_t)sizeof(events));
	return detector->synthetic || (size < 0 && errno == ENODEV);
}

#include "unplug-release.h"

#include <fcntl.h>
#include <linux/input.h>
#include <stdint.h>
#include <sys/ioctl.h>

#include "cleanup.h"

int witness_open(struct witness *witness, const char *path)
{
	const unsigned long types = 1UL << EV_KEY;
	const struct input_mask mask = { EV_SYN, sizeof(types), (uintptr_t)&types };

	*witness = (struct witness){ .fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC) };
	if (witness->fd < 0)
		return -errno;
	/* Only to save work: motion would fill its buffer, but the newest events always stay. */
	ioctl(witness->fd, EVIOCSMASK, &mask);
	return 0;
}

void witness_close(struct witness *witness)
{
	close_fd(&witness->fd);
}

bool witness_denies_release(struct witness *witness)
{
	struct input_event events[64];
	ssize_t size;

	do {
		size = read(witness->fd, events, sizeof(events));
		for (ssize_t i = 0; i < size / (ssize_t)sizeof(events[0]); i++)
			if (events[i].type == EV_KEY)
				witness->releasing = events[i].value == 0;
			else if (events[i].type == EV_SYN && events[i].code == SYN_REPORT)
				witness->made_up = witness->releasing && events[i].value == 1;
	} while (size == (ssize_t)sizeof(events));
	return witness->made_up || (size < 0 && errno == ENODEV);
}

/* Checks the device's keys with EVIOCGKEY after each event, and grabs it when none is down. */
#include "grab.h"

#include <fcntl.h>
#include <limits.h>
#include <sys/ioctl.h>

#include "cleanup.h"
#include "codes.h"
#include "log.h"

static bool any_key_down(int fd)
{
	unsigned long down[(KEY_CNT + LONG_BIT - 1) / LONG_BIT] = { 0 };

	if (ioctl(fd, EVIOCGKEY(sizeof(down)), down) < 0)
		return false;
	/* Ignore the BTN_TOOL_ codes: a pen that lies on its tablet keeps one down for days. */
	for (unsigned code = 0; code < KEY_CNT; code++)
		if ((down[code / LONG_BIT] >> (code % LONG_BIT) & 1) && !code_is_tool(code))
			return true;
	return false;
}

static void warn(const struct grab *grab)
{
	log_warning("Cannot grab %s: %m", grab->device->info.path);
}

static void try_grab(struct reader_source *source)
{
	struct grab *grab = container_of(source, struct grab, source);

	if (grab->key_state_fd < 0 || any_key_down(grab->key_state_fd))
		return;
	if (ioctl(grab->fd, EVIOCGRAB, 1) < 0)
		warn(grab);
	else
		device_status_set_grabbed(grab->device, true);
	reader_source_close(grab->epoll_fd, &grab->key_state_fd);
}

void grab_init(struct grab *grab, struct device *device, int epoll_fd)
{
	*grab = (struct grab){
		.source.ready = try_grab,
		.device = device,
		.epoll_fd = epoll_fd,
		.fd = -1,
		.key_state_fd = -1,
	};
}

void grab_take(struct grab *grab, int fd)
{
	if (grab->device->info.grabbed || grab->key_state_fd >= 0)
		return;
	grab->fd = fd;
	grab->key_state_fd = open(grab->device->info.path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	if (grab->key_state_fd < 0 || reader_source_add(grab->epoll_fd, grab->key_state_fd,
							EPOLLIN | EPOLLET, &grab->source) < 0) {
		warn(grab);
		close_fd(&grab->key_state_fd);
	}
	try_grab(&grab->source);
}

void grab_release(struct grab *grab)
{
	reader_source_close(grab->epoll_fd, &grab->key_state_fd);
	if (!grab->device->info.grabbed)
		return;
	ioctl(grab->fd, EVIOCGRAB, 0);
	device_status_set_grabbed(grab->device, false);
}

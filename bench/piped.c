/*
 * Linked with anrd's objects, this file makes anrd-piped, for a machine without input devices.
 * anrd-piped reads the named pipes in $ANR_PIPE_DIR as if they were evdev nodes: event-touch* is a
 * touchscreen, and any other event* is a keyboard. The file replaces stat() and the evdev ioctls,
 * which are used to open a device. Events do not pass through it.
 */
#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "device.h"
#include "hub.h"

__typeof__(hub_create) __real_hub_create, __wrap_hub_create;
__typeof__(stat64) __real_stat64, __wrap_stat64;

int __wrap_hub_create(const struct hub_options *options, const struct hub_settings *settings,
		      struct hub **result, struct error *error)
{
	struct hub_options piped = *options;

	piped.device_dir = getenv("ANR_PIPE_DIR");
	return __real_hub_create(&piped, settings, result, error);
}

/*
 * Makes a pipe look like a character device. The major number is 0, which no real device has, so
 * udev knows nothing about it.
 */
int __wrap_stat64(const char *path, struct stat64 *status)
{
	const int result = __real_stat64(path, status);

	if (result == 0 && S_ISFIFO(status->st_mode)) {
		status->st_mode ^= S_IFIFO ^ S_IFCHR;
		status->st_rdev = makedev(0, (unsigned)status->st_ino);
	}
	return result;
}

/* One bit of the reply to EVIOCGPROP or EVIOCGBIT. number is the _IOC_NR() of the ioctl. */
static bool has_bit(const struct libevdev *model, unsigned number, unsigned bit)
{
	const unsigned type = number - _IOC_NR(EVIOCGBIT(0, 0));

	if (number == _IOC_NR(EVIOCGPROP(0)))
		return libevdev_has_property(model, bit);
	if (type > EV_MAX)
		return false;
	return type == 0 ? libevdev_has_event_type(model, bit)
			 : libevdev_has_event_code(model, type, bit);
}

static void fill_slots(int32_t *values, size_t count)
{
	for (size_t i = 1; i < count; i++)
		values[i] = values[0] == ABS_MT_TRACKING_ID ? -1 : 0;
}

/*
 * Writes the reply to an evdev ioctl. No key or touch is down, and all that the model does not
 * define is zero.
 */
static void fill_reply(const struct libevdev *model, unsigned number, void *out, size_t size)
{
	const struct input_absinfo *axis =
		libevdev_get_abs_info(model, number - (unsigned)_IOC_NR(EVIOCGABS(0)));
	unsigned long *words = out;

	if (number == _IOC_NR(EVIOCGMTSLOTS(0))) {
		fill_slots(out, size / sizeof(int32_t));
		return;
	}
	memset(out, 0, size);
	if (number == _IOC_NR(EVIOCGNAME(0)))
		snprintf(out, size, "%s", libevdev_get_name(model));
	else if (axis)
		memcpy(out, axis, sizeof(*axis));
	for (unsigned bit = 0; bit < size * CHAR_BIT; bit++)
		if (has_bit(model, number, bit))
			words[bit / LONG_BIT] |= 1UL << (bit % LONG_BIT);
}

static bool is_touchscreen(int fd)
{
	char link[32], path[PATH_MAX] = "";

	snprintf(link, sizeof(link), "/proc/self/fd/%d", fd);
	return readlink(link, path, sizeof(path) - 1) > 0 && strstr(path, "/event-touch");
}

/* Replaces libc's ioctl(). It is exported so that libevdev's calls come here too. */
// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): libc's are reserved
__attribute__((visibility("default"))) int ioctl(int fd, unsigned long request, ...)
{
	va_list arguments;

	va_start(arguments, request);
	void *argument = va_arg(arguments, void *);
	va_end(arguments);

	if (_IOC_TYPE(request) != _IOC_TYPE(EVIOCGVERSION))
		return (int)syscall(SYS_ioctl, fd, request, argument);
	if (!(_IOC_DIR(request) & _IOC_READ))
		return 0;

	struct libevdev *model = device_describe(is_touchscreen(fd));
	if (!model) {
		errno = ENOMEM;
		return -1;
	}
	fill_reply(model, _IOC_NR(request), argument, _IOC_SIZE(request));
	libevdev_free(model);
	return 0;
}

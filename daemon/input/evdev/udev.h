/* What sysfs and udev's database say of a device node. Both may be absent. */
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <sys/types.h>

/* udev keeps a file here for each device that it has dealt with, such as c13:64. */
#define UDEV_DATABASE "/run/udev/data"

struct udev_info {
	bool initialized;   /* udev has dealt with it */
	bool udevd_running; /* udevd */
	bool ignore;
	char calibration[128];
	char name[256], phys[256];
	char sysfs[PATH_MAX];
};

void udev_info_read(dev_t number, struct udev_info *info);

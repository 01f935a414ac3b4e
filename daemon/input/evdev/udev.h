/* Information about a device node from sysfs and udev's database. A system may have neither. */
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <sys/types.h>

/* udev writes a file here for each device that it has processed, with a name such as c13:64. */
#define UDEV_DATABASE "/run/udev/data"

struct udev_info {
	bool initialized;      /* udev has processed the device */
	bool udevd_running;    /* udevd's control socket exists */
	bool ignore;           /* LIBINPUT_IGNORE_DEVICE is set and is not "0" */
	char calibration[128]; /* LIBINPUT_CALIBRATION_MATRIX */
	char name[256], phys[256];
	char sysfs[PATH_MAX];
};

/* number is the node's st_rdev. Fields that cannot be read are false or empty. */
void udev_info_read(dev_t number, struct udev_info *info);

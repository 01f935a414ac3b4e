/* Reads a device's udev properties and sysfs attributes with libudev. */
#include "udev.h"

#include <libudev.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define UDEV_CONTROL "/run/udev/control"

static void copy(char *out, size_t size, const char *text)
{
	snprintf(out, size, "%s", text ? text : "");
}

static void read_device(struct udev_device *device, struct udev_info *info)
{
	struct udev_device *parent =
		udev_device_get_parent_with_subsystem_devtype(device, "input", NULL);
	const char *ignore = udev_device_get_property_value(device, "LIBINPUT_IGNORE_DEVICE");

	info->initialized = udev_device_get_is_initialized(device) > 0;
	info->udevd_running = access(UDEV_CONTROL, F_OK) == 0;
	info->ignore = ignore && strcmp(ignore, "0") != 0;
	copy(info->calibration, sizeof(info->calibration),
	     udev_device_get_property_value(device, "LIBINPUT_CALIBRATION_MATRIX"));
	copy(info->sysfs, sizeof(info->sysfs), udev_device_get_syspath(device));
	if (!parent)
		return;
	copy(info->name, sizeof(info->name), udev_device_get_sysattr_value(parent, "name"));
	copy(info->phys, sizeof(info->phys), udev_device_get_sysattr_value(parent, "phys"));
}

void udev_info_read(dev_t number, struct udev_info *info)
{
	struct udev *udev = udev_new();
	struct udev_device *device = udev ? udev_device_new_from_devnum(udev, 'c', number) : NULL;

	*info = (struct udev_info){ 0 };
	if (device)
		read_device(device, info);
	udev_device_unref(device);
	udev_unref(udev);
}

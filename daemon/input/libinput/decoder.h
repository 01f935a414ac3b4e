/*
 * The libinput decoder, which is the default for mice, touchpads and pens. All its devices share
 * one libinput context, which exists only while there is at least one device.
 */
#pragma once

#include "device.h"
#include "source.h"
#include "unplug-release.h"

struct libinput;
struct libinput_device;
struct libinput_event;

struct libinput_decoder {
	struct reader_source source;
	int epoll_fd;
	struct libinput *context;
	struct list members;
	int opening_fd; /* for libinput's open callback, while a device is added */
};

/* The libinput decoder's state for one device. */
struct libinput_member {
	struct list link;
	struct device *device;
	struct libinput_device *handle; /* NULL while libinput does not have the device */
	struct unplug_detector unplug_detector;
};

void libinput_decoder_init(struct libinput_decoder *decoder, int epoll_fd);

/*
 * Adds a device. libinput reads from a duplicate of fd. udev must have processed the device, or
 * libinput blocks for seconds. Returns 0, -ENOTSUP if libinput refuses the device or does not
 * support its main function, or another -errno.
 */
int libinput_decoder_add(struct libinput_decoder *decoder, struct libinput_member *member,
			 struct device *device, int fd);
/* Does nothing if the device was not added. The caller cancels the held keys and touches. */
void libinput_decoder_remove(struct libinput_decoder *decoder, struct libinput_member *member);

/* Passes one libinput event to the device's emitter. It is defined in events.c. */
void libinput_translate(struct libinput_event *event, struct libinput_member *member);

/* The decoder for mice, touchpads and pens. Its context exists only while it has a device. */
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
	int opening_fd;
};

/* One device's place in it. */
struct libinput_member {
	struct list link;
	struct device *device;
	struct libinput_device *handle; /* NULL while it is no member */
	struct unplug_detector unplug_detector;
};

void libinput_decoder_init(struct libinput_decoder *decoder, int epoll_fd);

/*
 * libinput reads from a duplicate of fd. udev must know the device, or this blocks for seconds.
 * Returns -ENOTSUP when libinput would give nothing for it.
 */
int libinput_decoder_add(struct libinput_decoder *decoder, struct libinput_member *member,
			 struct device *device, int fd);
/* Safe on one that is no member. The caller cancels what the device held. */
void libinput_decoder_remove(struct libinput_decoder *decoder, struct libinput_member *member);

/* Turns one of libinput's events into ours. */
void libinput_translate(struct libinput_event *event, struct libinput_member *member);

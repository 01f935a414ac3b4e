/*
 * The input hub: the reader thread, which reads all devices and replays, and the inbound queue that
 * it fills. This is the server's interface to input. Only the dispatcher thread calls it.
 *
 * Events have positions on the display and CLOCK_MONOTONIC times. For each device, every press and
 * touch gets exactly one release or cancel, even after a kernel buffer overrun (SYN_DROPPED), an
 * unplug, a reload or the end of a replay. The kernel's key repeats are dropped. When the queue is
 * full, the reader thread waits, so the queue itself loses no event.
 */
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "device-rule.h"
#include "error.h"
#include "event.h"

struct hub;

struct hub_settings {
	uint32_t width, height;
	const struct device_rule *rules; /* copied */
	size_t rule_count;
};

struct hub_options {
	const char *device_dir; /* NULL to open no devices */
	const char *const *replays;
	size_t replay_count;
	double replay_speed;
};

struct hub_device {
	uint32_t id;
	char name[256];
	char path[256];
	uint16_t bus, vendor, product;
	char kind[64];     /* such as "touchscreen" or "keyboard, mouse" */
	char decoder[16];  /* "direct", "libinput", or empty when it is ignored */
	char ignored[160]; /* why the device is ignored, or empty */
	bool replay, grabbed;
	uint64_t events, drops; /* drops counts the kernel's buffer overruns */
	uint64_t last_event;    /* the time of the last event, or 0 */
};

/* Loads the recordings to replay, but starts no thread. Returns 0, or -errno and sets error. */
int hub_create(const struct hub_options *options, const struct hub_settings *settings,
	       struct hub **result, struct error *error);
void hub_destroy(struct hub *hub);

/* Starts the reader thread, which inherits the caller's signal mask and scheduling. */
int hub_start(struct hub *hub);
/* Returns the reader thread. Valid only after hub_start(). */
pthread_t hub_get_thread(const struct hub *hub);
/* Copies the settings; the reader thread applies them later. Returns 0 or -ENOMEM. */
int hub_configure(struct hub *hub, const struct hub_settings *settings);
void hub_start_replays(struct hub *hub);

/*
 * Returns an eventfd. Add it to epoll with EPOLLIN | EPOLLET, and never read it. After each
 * wake-up, call hub_read() until it returns fewer events than its capacity.
 */
int hub_get_fd(const struct hub *hub);
/* Returns how many events it copied. It makes no system call unless the queue was full. */
size_t hub_read(struct hub *hub, struct event *events, size_t capacity);
size_t hub_queue_length(const struct hub *hub);

/*
 * Copies the list of devices to a new array, which the caller frees. It does not block while the
 * reader thread opens or reads a device. Returns the count or -errno.
 */
int hub_list_devices(struct hub *hub, struct hub_device **devices);

/*
 * For the watchdog. Sends the reader thread a request, and returns whether the thread has handled
 * the request of the previous call.
 */
bool hub_check_alive(struct hub *hub);

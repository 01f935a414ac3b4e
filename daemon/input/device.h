/* What a real device and a recorded one have in common, and the list that status is read from. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "device-settings.h"
#include "direct/decoder.h"
#include "hub.h"
#include "list.h"

/* The reader thread's, but for registry_snapshot(). */
struct registry {
	pthread_mutex_t lock; /* the list and each device's info; never held across a system call */
	struct list devices;
	uint32_t last_id;
	struct seat seat;
	struct device_rule *rules;
	size_t rule_count;
};

struct device {
	struct list link;
	struct registry *registry;
	struct hub_device info; /* but for the counters */
	bool in_status;         /* it is listed once it is in use, or known not to be */
	_Atomic uint64_t events, drops, last_event;

	struct description description;
	struct kind kind;
	struct device_settings settings;
	uint32_t width, height; /* of the display that it was set up for */
	char ignore_reason[sizeof(
		((struct hub_device *)0)->ignored)]; /* why the settings leave it out */
	struct emitter emitter;
	struct decoder *decoder; /* NULL unless the direct decoder runs */
};

int registry_snapshot(struct registry *registry, struct hub_device **devices);

/* The device must be zeroed, but for its description. */
void device_add(struct device *device, struct registry *registry, const char *path, bool replay);
void device_remove(struct device *device);

/*
 * Works out the device's settings: the rules, over the defaults given. Returns whether they differ
 * from those in use, in which case the device has been stopped.
 */
bool device_configure(struct device *device, const struct device_paths *paths,
		      struct device_settings defaults);

/* On failure the device is shown as ignored. */
int device_start_direct(struct device *device);
/* Cancels what is held, and ends the direct decoder. */
void device_stop(struct device *device);

/* These change what status shows. */
void device_status_set_decoder(struct device *device, const char *decoder);
void device_status_set_ignored(struct device *device, const char *why);
void device_status_set_grabbed(struct device *device, bool grabbed);

/* After a batch of the device's own events. */
static inline void device_note_activity(struct device *device)
{
	atomic_store_explicit(&device->events, device->emitter.count, memory_order_relaxed);
	atomic_store_explicit(&device->last_event, device->emitter.time, memory_order_relaxed);
}

static inline void device_note_overrun(struct device *device)
{
	atomic_fetch_add_explicit(&device->drops, 1, memory_order_relaxed);
}

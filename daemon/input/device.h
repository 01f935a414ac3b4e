/*
 * struct device, the state that real and replayed devices have in common, and struct registry, the
 * list of all devices, from which the status socket reports.
 */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "device-settings.h"
#include "direct/decoder.h"
#include "hub.h"
#include "list.h"

/* Belongs to the reader thread. Other threads use only `lock` and registry_snapshot(). */
struct registry {
	/*
	 * Protects `devices`, each device's `info`, and the pending settings in struct hub. It is
	 * never held while a device is opened or read.
	 */
	pthread_mutex_t lock;
	struct list devices;
	uint32_t last_id;
	struct seat seat;
	struct device_rule *rules;
	size_t rule_count;
};

struct device {
	struct list link;
	struct registry *registry;
	struct hub_device info; /* what status shows, except the three counters below */
	bool in_status;         /* false until the device has a decoder or is ignored */
	_Atomic uint64_t events, drops, last_event;

	struct description description;
	struct kind kind;
	struct device_settings settings;
	uint32_t width, height; /* the display size at the last device_configure() */
	/* Why the device's settings or kind make anrd ignore it; empty if they do not. */
	char ignore_reason[sizeof(((struct hub_device *)0)->ignored)];
	struct emitter emitter;
	struct decoder *decoder; /* NULL unless the direct decoder runs */
};

/*
 * Copies the devices' status to a new array, which the caller frees. Returns the count or -ENOMEM.
 */
int registry_snapshot(struct registry *registry, struct hub_device **devices);

/*
 * Gives the device an id and adds it to the registry. Every member of *device except `description`
 * must be zero.
 */
void device_add(struct device *device, struct registry *registry, const char *path, bool replay);
void device_remove(struct device *device);

/*
 * Works out the device's settings and kind: it starts from `defaults` and applies the [device]
 * sections in registry->rules. If the result changes how events are decoded, or the display size
 * changed for a device with a position, it calls device_stop() and returns true.
 */
bool device_configure(struct device *device, const struct device_paths *paths,
		      struct device_settings defaults);

/* Starts the direct decoder. On -ENOMEM, status shows the device as ignored. */
int device_start_direct(struct device *device);
/* Cancels the device's held keys and touches, and destroys its direct decoder if it has one. */
void device_stop(struct device *device);

/* These change what status shows for the device. The first two also log a change. */
void device_status_set_decoder(struct device *device, const char *decoder);
void device_status_set_ignored(struct device *device, const char *why);
void device_status_set_grabbed(struct device *device, bool grabbed);

/* Updates the event count and last event time in status. Call it after each batch of events. */
static inline void device_note_activity(struct device *device)
{
	atomic_store_explicit(&device->events, device->emitter.count, memory_order_relaxed);
	atomic_store_explicit(&device->last_event, device->emitter.time, memory_order_relaxed);
}

static inline void device_note_overrun(struct device *device)
{
	atomic_fetch_add_explicit(&device->drops, 1, memory_order_relaxed);
}

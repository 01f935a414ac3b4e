/* Keeps the registry of devices, applies settings to a device, and updates its status. */
#include "device.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "clock.h"
#include "log.h"

int registry_snapshot(struct registry *registry, struct hub_device **devices)
{
	size_t count = 0;

	pthread_mutex_lock(&registry->lock);
	list_for_each(struct device, device, &registry->devices, link)
		count += device->in_status;
	*devices = calloc(MAX(count, 1), sizeof(**devices));
	if (*devices) {
		struct hub_device *info = *devices;

		list_for_each(struct device, device, &registry->devices, link) {
			if (!device->in_status)
				continue;
			*info = device->info;
			info->events = atomic_load_explicit(&device->events, memory_order_relaxed);
			info->drops = atomic_load_explicit(&device->drops, memory_order_relaxed);
			info->last_event =
				atomic_load_explicit(&device->last_event, memory_order_relaxed);
			info++;
		}
	}
	pthread_mutex_unlock(&registry->lock);
	return *devices ? (int)count : -ENOMEM;
}

void device_add(struct device *device, struct registry *registry, const char *path, bool replay)
{
	device->registry = registry;
	device->info.id = ++registry->last_id;
	device->info.replay = replay;
	snprintf(device->info.path, sizeof(device->info.path), "%s", path);
	emitter_init(&device->emitter, &registry->seat, device->info.id);

	pthread_mutex_lock(&registry->lock);
	list_append(&registry->devices, &device->link);
	pthread_mutex_unlock(&registry->lock);
}

void device_remove(struct device *device)
{
	device_stop(device);
	pthread_mutex_lock(&device->registry->lock);
	list_remove(&device->link);
	pthread_mutex_unlock(&device->registry->lock);
}

static void set_status(struct device *device, const char *decoder, const char *ignored)
{
	const struct description *description = &device->description;
	struct hub_device *info = &device->info;
	const bool changed =
		strcmp(info->decoder, decoder) != 0 || strcmp(info->ignored, ignored) != 0;

	pthread_mutex_lock(&device->registry->lock);
	device->in_status = true;
	snprintf(info->name, sizeof(info->name), "%s", description->name);
	info->bus = description->bus;
	info->vendor = description->vendor;
	info->product = description->product;
	kind_format(&device->kind, info->kind, sizeof(info->kind));
	snprintf(info->decoder, sizeof(info->decoder), "%s", decoder);
	snprintf(info->ignored, sizeof(info->ignored), "%s", ignored);
	pthread_mutex_unlock(&device->registry->lock);

	if (changed && *decoder)
		log_info("%s (%s): %s, %s decoder", info->name, info->path, info->kind, decoder);
	else if (changed)
		log_write(device->ignore_reason[0] ? LOG_LEVEL_INFO : LOG_LEVEL_WARNING,
			  "%s (%s) is ignored: %s", info->name, info->path, ignored);
}

void device_status_set_decoder(struct device *device, const char *decoder)
{
	set_status(device, decoder, "");
}

void device_status_set_ignored(struct device *device, const char *why)
{
	set_status(device, "", why);
}

void device_status_set_grabbed(struct device *device, bool grabbed)
{
	pthread_mutex_lock(&device->registry->lock);
	device->info.grabbed = grabbed;
	pthread_mutex_unlock(&device->registry->lock);
}

static void set_ignore_reason(struct device *device, const struct device_rule *ignore_rule)
{
	const char *unusable = kind_unusable_reason(&device->kind);

	if (device->settings.ignore && ignore_rule)
		snprintf(device->ignore_reason, sizeof(device->ignore_reason),
			 "[device %s] sets ignore", ignore_rule->label);
	else if (device->settings.ignore)
		snprintf(device->ignore_reason, sizeof(device->ignore_reason),
			 "udev sets LIBINPUT_IGNORE_DEVICE");
	else
		snprintf(device->ignore_reason, sizeof(device->ignore_reason), "%s",
			 unusable ? unusable : "");
}

bool device_configure(struct device *device, const struct device_paths *paths,
		      struct device_settings defaults)
{
	const struct registry *registry = device->registry;
	struct device_settings settings = defaults;
	const struct device_rule *ignore_rule = settings_apply_rules(
		registry->rules, registry->rule_count, &device->description, paths, &settings);
	const struct kind kind = kind_of(&device->description, settings.given & DEVICE_SET_AXES);

	/*
	 * A real touchpad moves the pointer even when it falls back to the direct decoder, unless
	 * the configuration sets "decoder = direct" or "relative".
	 */
	if (!device->info.replay && kind.axes_role == AXES_ROLE_TOUCHPAD &&
	    settings.decoder != DEVICE_DECODER_DIRECT && !(settings.given & DEVICE_SET_RELATIVE))
		settings.relative = true;

	const bool resized =
		device->width != registry->seat.width || device->height != registry->seat.height;
	const bool changed = (resized && kind_has_position(&kind)) ||
			     !settings_same_decoding(&settings, &device->settings);

	if (changed)
		device_stop(device);
	device->settings = settings;
	device->width = registry->seat.width;
	device->height = registry->seat.height;
	device->kind = kind;
	emitter_configure(&device->emitter, &settings);
	set_ignore_reason(device, ignore_rule);
	if (device->ignore_reason[0])
		device_status_set_ignored(device, device->ignore_reason);
	return changed;
}

int device_start_direct(struct device *device)
{
	device->decoder = decoder_create(&device->description, &device->kind, &device->settings,
					 &device->emitter);
	if (!device->decoder) {
		device_status_set_ignored(device, "out of memory");
		return -ENOMEM;
	}
	device_status_set_decoder(device, "direct");
	return 0;
}

void device_stop(struct device *device)
{
	decoder_destroy(device->decoder);
	device->decoder = NULL;
	device->emitter.time = clock_now();
	emit_reset(&device->emitter);
	device->emitter.cancelling = false;
	atomic_store_explicit(&device->events, device->emitter.count, memory_order_relaxed);
}

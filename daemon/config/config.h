/*
 * anrd's configuration. It is read from anrd.conf, and then from anrd.conf.d/NAME.conf in the order
 * of the file names. Times are in nanoseconds. The sample anrd.conf explains each setting.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include "action.h"
#include "device-rule.h"
#include "error.h"
#include "keymap-names.h"

enum config_trigger {
	CONFIG_TRIGGER_NEXT_EVENT,
	CONFIG_TRIGGER_DEADLINE,
};

enum config_grant {
	CONFIG_GRANT_SYSTEM_LAYER = 1 << 0,
	CONFIG_GRANT_SPY = 1 << 1,
	CONFIG_GRANT_DIALOG = 1 << 2,
	CONFIG_GRANT_START_SERVICE = 1 << 3,
	CONFIG_GRANT_BROADCAST = 1 << 4,
	CONFIG_GRANT_USE_PROVIDER = 1 << 5,
};

struct config_words {
	char **items; /* NULL-terminated; items itself is NULL if count is 0 */
	size_t count;
};

struct config_receiver {
	char action[64];
	int32_t priority;
};

struct config_receivers {
	struct config_receiver *items;
	size_t count;
};

/*
 * The settings of [defaults], which an [app NAME] or [watch NAME] section can override. In
 * config.defaults, config_app.policy and config_watch.policy, the timeouts are already multiplied
 * by timeout-multiplier.
 */
struct config_policy {
	uint64_t timeout;
	enum config_trigger trigger;
	uint64_t drop_input_after; /* or NEVER */
	enum action action;
	enum action background_action; /* used instead of ask if no window is visible */
	uint64_t kill_after;
	uint64_t starved_kill_after;
	int kill_signal;
	uint64_t kill_grace;
	uint64_t max_busy;
	uint64_t service_timeout, background_service_timeout, start_foreground_timeout;
	uint64_t broadcast_timeout, background_broadcast_timeout;
	uint64_t publish_timeout, provider_timeout, launch_timeout;
};

struct config_app {
	char *name;
	char *user;      /* a user name or UID; NULL if any user may use the app's name */
	uint32_t grants; /* enum config_grant */
	char *unit;      /* or NULL */
	struct config_receivers receivers;
	struct config_words providers;
	struct config_policy policy;
	struct config_policy as_written; /* not scaled; for config_print() */
};

/*
 * A program that reads /dev/input itself. A process must match each of exe, unit and user that is
 * set.
 */
struct config_watch {
	char *name;
	char *exe;         /* may be empty if unit is set */
	char *unit, *user; /* or NULL */
	/* Comma-separated patterns. If empty, the devices that anrd sees the program read. */
	char *devices;
	struct config_policy policy;
	struct config_policy as_written; /* not scaled; for config_print() */
};

struct config {
	uint32_t width, height; /* the display size in pixels; 0 for auto */
	struct config_policy defaults;
	struct config_policy defaults_as_written; /* not scaled; for config_print() */
	double timeout_multiplier;
	struct config_words focus_users; /* if empty, every user may take focus */

	struct {
		char *layout, *variant, *model, *options; /* never NULL */
		uint64_t repeat_delay;                    /* or NEVER */
		uint64_t repeat_interval;
		uint16_t system_keys[16];
		size_t system_key_count;
	} keyboard;

	struct {
		uint32_t max_count;
		uint64_t max_bytes;
		struct config_words on_report;
	} reports;

	struct {
		uint32_t realtime_priority; /* the SCHED_FIFO priority; 0 for normal scheduling */
		bool lock_memory;
	} daemon;

	struct config_app *apps;
	size_t app_count;
	struct config_watch *watches;
	size_t watch_count;
	struct device_rule *devices;
	size_t device_count;
};

/*
 * Reads the file `path`, and the drop-in files in the folder "PATH.d". It is an error for that file
 * to be missing only if `required` is true. Returns 0, or -errno with the file, line and cause in
 * *error.
 */
int config_load(const char *path, bool required, struct config **config, struct error *error);
void config_destroy(struct config *config);

/* Returns the [app NAME] section of this name, or NULL. */
const struct config_app *config_find_app(const struct config *config, const char *name);
/* Returns the app's policy, or that of [defaults] if the app has no section. */
const struct config_policy *config_get_policy(const struct config *config, const char *name);

/* Returns the [watch NAME] section of this name, or NULL. */
const struct config_watch *config_find_watch(const struct config *config, const char *name);

/* Returns the section of the app that lists this provider, or NULL. */
const struct config_app *config_find_provider(const struct config *config, const char *name);

/* The strings belong to config, and are valid until config_destroy(). */
static inline struct keymap_names config_get_keymap_names(const struct config *config)
{
	return (struct keymap_names){
		.layout = config->keyboard.layout,
		.variant = config->keyboard.variant,
		.model = config->keyboard.model,
		.options = config->keyboard.options,
	};
}

/* Prints all settings, as a configuration file that gives the same settings when loaded. */
void config_print(const struct config *config, FILE *out);

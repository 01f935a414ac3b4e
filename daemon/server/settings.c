/* Applies the configuration at the start, and again at SIGHUP. */
#include "settings.h"

#include <string.h>

#include "display.h"
#include "journal.h"
#include "systemd.h"

int settings_load_keymap(const struct config *config, struct keymap **keymap, struct error *error)
{
	const struct keymap_names names = config_get_keymap_names(config);
	const int result = keymap_create(&names, keymap, error);

	if (result >= 0 || !keymap_names_are_default(&names))
		return result;
	log_warning("%s; keys will have no keysym or text", error->message);
	*keymap = NULL;
	return 0;
}

static bool same_keyboard(const struct config *a, const struct config *b)
{
	return strcmp(a->keyboard.layout, b->keyboard.layout) == 0 &&
	       strcmp(a->keyboard.variant, b->keyboard.variant) == 0 &&
	       strcmp(a->keyboard.model, b->keyboard.model) == 0 &&
	       strcmp(a->keyboard.options, b->keyboard.options) == 0;
}

struct hub_settings settings_for_hub(const struct config *config)
{
	struct hub_settings settings = {
		.width = config->width,
		.height = config->height,
		.rules = config->devices,
		.rule_count = config->device_count,
	};

	if (settings.width == 0)
		display_detect("/sys/class", &settings.width, &settings.height);
	return settings;
}

void settings_apply(struct server *server, const struct hub_settings *display)
{
	const struct config *config = server->config;
	const struct probe_store_settings store = {
		.max_count = config->reports.max_count,
		.max_bytes = config->reports.max_bytes,
		.on_report =
			config->reports.on_report.count ? config->reports.on_report.items : NULL,
	};

	access_init(&server->access, server->account.uid);

	const int result = probe_configure(server->probe, &store);
	if (result < 0)
		log_warning("cannot give the probe its settings: %s", strerror(-result));
	apps_configure(server->apps, config, display->width, display->height);
}

static int adopt(struct server *server, struct config *config, struct error *error)
{
	const bool new_keymap = !same_keyboard(config, server->config);
	const struct hub_settings settings = settings_for_hub(config);
	struct keymap *keymap = NULL;

	int result = new_keymap ? settings_load_keymap(config, &keymap, error) : 0;
	if (result < 0)
		return result;
	result = hub_configure(server->hub, &settings);
	if (result < 0) {
		keymap_destroy(keymap);
		return error_set(error, result, "cannot set up the devices: %s", strerror(-result));
	}

	if (new_keymap) {
		keymap_destroy(server->keymap);
		server->keymap = keymap;
	}
	config_destroy(server->config);
	server->config = config;
	settings_apply(server, &settings);
	realtime_apply(&server->realtime, config, hub_get_thread(server->hub));
	return 0;
}

void settings_reload(struct server *server)
{
	const struct options *options = server->options;
	struct config *config = NULL;
	struct error error;

	systemd_notify("RELOADING=1");
	if (config_load(options->config, options->config_given, &config, &error) < 0 ||
	    adopt(server, config, &error) < 0) {
		config_destroy(config);
		journal_write(JOURNAL_RELOAD_FAILED, NULL, "%s; keeping the running settings",
			      error.message);
	} else {
		journal_write(JOURNAL_RELOADED, NULL, "the configuration is reloaded");
	}
	systemd_notify("READY=1");
}

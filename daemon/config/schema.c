/* Defines every section and key, with its type, default and limits, and checks whole sections. */
#include "schema.h"

#include <errno.h>
#include <string.h>

#include "nsec.h"

#define LONGEST_TIME (UINT64_C(1000) * 3600 * SEC)
#define LONGEST_STRING 255

/* clang-format off */
#define KEY(name_, type_, container, member) \
	.name = (name_), .type = &(type_), .offset = offsetof(struct container, member)
#define POLICY(name, type, member) KEY(name, type, config_policy, member)
#define GLOBAL(name, type, member) KEY(name, type, config, member)
#define APP(name, type, member) KEY(name, type, config_app, member)
#define WATCH(name, type, member) KEY(name, type, config_watch, member)
#define DEVICE(name, type, member, setting) \
	KEY(name, type, device_rule, member), .device_setting = DEVICE_SET_##setting
#define PATTERN(name, member) \
	KEY(name, value_buffer, device_rule, member), \
	.max = sizeof(((struct device_rule *)NULL)->member) - 1
#define AT_LEAST(time) .min = (time), .max = LONGEST_TIME
#define TIMEOUT(name, member, initial) \
	POLICY(name, value_time, member), initial, AT_LEAST(MSEC), .scaled = true
#define CHOICES(...) .choices = (const struct choice[]){ __VA_ARGS__, { 0 } }

#define ARRAY(type, array, count) \
	.array_offset = offsetof(struct config, array), \
	.count_offset = offsetof(struct config, count), .item_size = sizeof(struct type)
#define WITH_POLICY(type, policy, as_written) \
	.has_policy = true, .policy_offset = offsetof(struct type, policy), \
	.as_written_offset = offsetof(struct type, as_written)

const struct key policy_keys[] = {
	{ TIMEOUT("timeout", timeout, "5s") },
	{ POLICY("trigger", value_choice, trigger), "next-event",
	  CHOICES({ "next-event", CONFIG_TRIGGER_NEXT_EVENT },
		  { "deadline", CONFIG_TRIGGER_DEADLINE }) },
	/* "timeout" is stored as 0, which load.c replaces with the section's timeout. */
	{ POLICY("drop-input-after", value_time, drop_input_after), "timeout", AT_LEAST(USEC),
	  CHOICES({ "never", NEVER }, { "timeout", 0 }) },
	{ POLICY("action", value_choice, action), "ask",
	  CHOICES({ "ask", ACTION_ASK }, { "report", ACTION_REPORT },
		  { "kill", ACTION_KILL }) },
	{ POLICY("background-action", value_choice, background_action), "report",
	  CHOICES({ "report", ACTION_REPORT }, { "kill", ACTION_KILL }) },
	{ POLICY("kill-after", value_time, kill_after), "10s", AT_LEAST(0) },
	{ POLICY("starved-kill-after", value_time, starved_kill_after), "60s", AT_LEAST(0) },
	{ POLICY("kill-signal", value_signal, kill_signal), .initial = "SIGTERM" },
	{ POLICY("kill-grace", value_time, kill_grace), "3s", AT_LEAST(0) },
	{ POLICY("max-busy", value_time, max_busy), "60s", AT_LEAST(0) },
	{ TIMEOUT("service-timeout", service_timeout, "20s") },
	{ TIMEOUT("background-service-timeout", background_service_timeout, "200s") },
	{ TIMEOUT("start-foreground-timeout", start_foreground_timeout, "10s") },
	{ TIMEOUT("broadcast-timeout", broadcast_timeout, "10s") },
	{ TIMEOUT("background-broadcast-timeout", background_broadcast_timeout, "60s") },
	{ TIMEOUT("publish-timeout", publish_timeout, "10s") },
	{ TIMEOUT("provider-timeout", provider_timeout, "20s") },
	{ TIMEOUT("launch-timeout", launch_timeout, "20s") },
	{ 0 },
};

static const struct key display_keys[] = {
	{ .name = "size", .type = &value_size, .initial = "auto", .min = 1, .max = 32767 },
	{ 0 },
};

static const struct key defaults_keys[] = {
	{ GLOBAL("timeout-multiplier", value_factor, timeout_multiplier), "1", .max = 100 },
	{ 0 },
};

static const struct key access_keys[] = {
	{ GLOBAL("focus-users", value_users, focus_users), .max = LONGEST_STRING },
	{ 0 },
};

static const struct key keyboard_keys[] = {
	{ GLOBAL("layout", value_layout, keyboard.layout), "", .max = LONGEST_STRING },
	{ GLOBAL("variant", value_string, keyboard.variant), "", .max = LONGEST_STRING },
	{ GLOBAL("model", value_string, keyboard.model), "", .max = LONGEST_STRING },
	{ GLOBAL("options", value_string, keyboard.options), "", .max = LONGEST_STRING },
	{ GLOBAL("repeat-delay", value_time, keyboard.repeat_delay), "500ms", AT_LEAST(MSEC),
	  CHOICES({ "never", NEVER }) },
	{ GLOBAL("repeat-interval", value_time, keyboard.repeat_interval), "50ms",
	  AT_LEAST(MSEC) },
	{ .name = "system-keys", .type = &value_system_keys, .initial = "KEY_HOMEPAGE KEY_POWER" },
	{ 0 },
};

static const struct key reports_keys[] = {
	{ GLOBAL("max-count", value_count, reports.max_count), "64", .min = 1, .max = 100000 },
	{ GLOBAL("max-size", value_bytes, reports.max_bytes), "8M",
	  .min = 4096, .max = UINT64_C(1) << 40 },
	{ GLOBAL("on-report", value_command, reports.on_report) },
	{ 0 },
};

static const struct key daemon_keys[] = {
	{ GLOBAL("realtime-priority", value_count, daemon.realtime_priority), "0", .max = 99 },
	{ GLOBAL("lock-memory", value_bool, daemon.lock_memory), .initial = "no" },
	{ 0 },
};

static const struct key app_keys[] = {
	{ APP("user", value_user, user), .max = LONGEST_STRING },
	{ APP("grants", value_flags, grants),
	  CHOICES({ "system-layer", CONFIG_GRANT_SYSTEM_LAYER }, { "spy", CONFIG_GRANT_SPY },
		  { "dialog", CONFIG_GRANT_DIALOG },
		  { "start-service", CONFIG_GRANT_START_SERVICE },
		  { "broadcast", CONFIG_GRANT_BROADCAST },
		  { "use-provider", CONFIG_GRANT_USE_PROVIDER }) },
	{ APP("unit", value_unit, unit), .max = LONGEST_STRING },
	{ APP("receivers", value_receivers, receivers) },
	{ APP("providers", value_names, providers) },
	{ 0 },
};

static const struct key watch_keys[] = {
	{ WATCH("exe", value_string, exe), "", .max = LONGEST_STRING },
	{ WATCH("unit", value_unit, unit), .max = LONGEST_STRING },
	{ WATCH("user", value_user, user), .max = LONGEST_STRING },
	{ WATCH("devices", value_string, devices), "", .max = LONGEST_STRING },
	{ 0 },
};

static const struct key device_keys[] = {
	{ PATTERN("match-name", name) },
	{ .name = "match-id", .type = &value_device_id, .initial = "" },
	{ PATTERN("match-path", path) },
	{ DEVICE("ignore", value_bool, settings.ignore, IGNORE) },
	{ DEVICE("grab", value_bool, settings.grab, GRAB) },
	{ DEVICE("decoder", value_choice, settings.decoder, DECODER),
	  CHOICES({ "auto", DEVICE_DECODER_AUTO }, { "direct", DEVICE_DECODER_DIRECT },
		  { "libinput", DEVICE_DECODER_LIBINPUT }) },
	{ DEVICE("rotation", value_choice, settings.rotation, ROTATION),
	  CHOICES({ "0", 0 }, { "90", 90 }, { "180", 180 }, { "270", 270 }, { "-90", 270 },
		  { "0°", 0 }, { "90°", 90 }, { "180°", 180 }, { "270°", 270 }) },
	{ DEVICE("flip-x", value_bool, settings.flip_x, FLIP_X) },
	{ DEVICE("flip-y", value_bool, settings.flip_y, FLIP_Y) },
	{ DEVICE("calibration", value_matrix, settings.calibration, CALIBRATION) },
	{ DEVICE("axes", value_axes, settings, AXES) },
	{ DEVICE("relative", value_bool, settings.relative, RELATIVE) },
	{ 0 },
};
/* clang-format on */

static int finish_app(void *item, const char **key, struct error *error)
{
	const struct config_app *app = item;

	if (app->user || (app->grants == 0 && app->providers.count == 0))
		return 0;
	*key = app->grants ? "grants" : "providers";
	return error_set(error, -EINVAL,
			 "[app %s] also needs 'user =', or any user could take the name and its "
			 "%s",
			 app->name, *key);
}

static int finish_watch(void *item, const char **key, struct error *error)
{
	const struct config_watch *watch = item;

	if (!watch->exe[0] && !watch->unit)
		return error_set(error, -EINVAL,
				 "[watch %s] needs 'exe =' or 'unit =', to say which program",
				 watch->name);
	if (watch->exe[0] && watch->exe[0] != '/') {
		*key = "exe";
		return error_set(error, -EINVAL,
				 "'%.60s' is not a whole path, such as /usr/bin/legacy-ui",
				 watch->exe);
	}
	if (watch->unit && !strstr(watch->unit, ".service") && !strstr(watch->unit, ".scope")) {
		*key = "unit";
		return error_set(error, -EINVAL, "no program runs in '%.60s'; name its service",
				 watch->unit);
	}
	return 0;
}

/* A [device NAME] section without match- keys matches the devices that are called NAME. */
static int finish_device(void *item, const char **key UNUSED, struct error *error UNUSED)
{
	struct device_rule *rule = item;

	if (!rule->name[0] && !rule->path[0] && rule->vendor < 0 && rule->product < 0)
		memcpy(rule->name, rule->label, sizeof(rule->label));
	return 0;
}

/* clang-format off */
const struct section_kind section_kinds[] = {
	{ .name = "display", .keys = display_keys },
	{ .name = "defaults", .keys = defaults_keys,
	  WITH_POLICY(config, defaults, defaults_as_written) },
	{ .name = "access", .keys = access_keys },
	{ .name = "keyboard", .keys = keyboard_keys },
	{ .name = "reports", .keys = reports_keys },
	{ .name = "daemon", .keys = daemon_keys },
	{ .name = "app", .keys = app_keys,
	  .label = { APP("name", value_string, name), .max = 63 },
	  ARRAY(config_app, apps, app_count), WITH_POLICY(config_app, policy, as_written),
	  .finish = finish_app },
	{ .name = "watch", .keys = watch_keys,
	  .label = { WATCH("name", value_string, name), .max = 63 },
	  ARRAY(config_watch, watches, watch_count), WITH_POLICY(config_watch, policy, as_written),
	  .finish = finish_watch },
	{ .name = "device", .keys = device_keys, .label = { PATTERN("label", label) },
	  ARRAY(device_rule, devices, device_count), .finish = finish_device },
	{ 0 },
};
/* clang-format on */

/* The doctor's checks of the configuration, the input devices, the display size and the keymap. */
#include <glob.h>
#include <inttypes.h>
#include <string.h>

#include "cleanup.h"
#include "config.h"
#include "defaults.h"
#include "display.h"
#include "doctor.h"
#include "jsonx.h"
#include "keymap.h"

#define FIX_NO_DEVICE                                                                    \
	"Load evdev (CONFIG_INPUT_EVDEV) and the device's driver. In a container, pass " \
	"/dev/input in."
#define FIX_DEVICE_ACCESS \
	"Put anrd's user into the group of /dev/input/event*: `usermod -aG input USER`."

static void check_config(struct doctor *doctor)
{
	const char *path = doctor_get_path(doctor, "config", "config", DEFAULT_CONFIG);
	struct error error;
	const int result =
		config_load(path, strcmp(path, DEFAULT_CONFIG) != 0, &doctor->config, &error);

	if (result == -EACCES)
		doctor_note(doctor, "configuration", FINDING_UNKNOWN,
			    "Run `anrctl doctor` as root.", "%s.", error.message);
	else if (result < 0)
		doctor_note(
			doctor, "configuration", FINDING_FAILURE,
			"Correct the file, or anrd will not start. `anrd --check-config` prints "
			"the settings that anrd would use.",
			"%s", error.message);
	else if (access(path, F_OK) == 0)
		doctor_note(doctor, "configuration", FINDING_OK, NULL, "%s is valid.", path);
	else
		doctor_note(doctor, "configuration", FINDING_OK, NULL,
			    "There is no %s, and none is needed.", path);
}

static void note_devices(struct doctor *doctor, size_t all, size_t usable, const char *denied)
{
	if (all == 0)
		doctor_note(doctor, "devices", FINDING_FAILURE, FIX_NO_DEVICE,
			    "There is no /dev/input/event*.");
	else if (denied)
		doctor_note(doctor, "devices", usable ? FINDING_WARNING : FINDING_FAILURE,
			    FIX_DEVICE_ACCESS,
			    "%zu of %zu are usable; permission to open %s is denied.", usable, all,
			    denied);
	else if (usable == 0)
		doctor_note(doctor, "devices", FINDING_FAILURE,
			    "`anrctl devices` says why each device is ignored.",
			    "0 of %zu are usable.", all);
	else
		doctor_note(doctor, "devices", FINDING_OK, NULL, "%zu of %zu are usable.", usable,
			    all);
}

/* Checks the devices that the running anrd has listed. */
static void check_listed_devices(struct doctor *doctor)
{
	const char *denied = NULL;
	size_t all = 0, usable = 0;

	for_each_in(device, doctor->dump, "devices") {
		const char *ignored = jsonx_get_text(device, "ignored");

		all += !is_set(device, "replay");
		usable += !is_set(device, "replay") && !ignored[0];
		if (strcasestr(ignored, "permission"))
			denied = jsonx_get_text(device, "path");
	}
	note_devices(doctor, all, usable, denied);
}

/*
 * Checks the device nodes when anrd has not answered. It uses access(), because open() may power a
 * device up.
 */
static void check_device_nodes(struct doctor *doctor)
{
	const char *denied = NULL;
	glob_t nodes = { 0 };
	size_t usable = 0;

	glob("/dev/input/event*", 0, NULL, &nodes);
	for (size_t i = 0; i < nodes.gl_pathc; i++) {
		if (access(nodes.gl_pathv[i], R_OK) == 0)
			usable++;
		else
			denied = nodes.gl_pathv[i];
	}
	if (denied && doctor->daemon_unreachable)
		doctor_note(doctor, "devices", FINDING_UNKNOWN, NULL,
			    "Found %zu, but without an answer from anrd it is unknown whether anrd "
			    "can read them.",
			    nodes.gl_pathc);
	else
		note_devices(doctor, nodes.gl_pathc, usable, denied);
	globfree(&nodes);
}

static void check_devices(struct doctor *doctor)
{
	if (!doctor->daemon)
		check_device_nodes(doctor);
	else if (is_set(doctor->daemon, "reads_devices"))
		check_listed_devices(doctor);
	else
		doctor_note(doctor, "devices", FINDING_WARNING, "Start anrd without --no-devices.",
			    "anrd runs with --no-devices.");
}

static void check_display(struct doctor *doctor)
{
	const json_t *running = json_object_get(doctor->dump, "display");
	const bool configured = doctor->config && doctor->config->width > 0;
	uint32_t width, height;
	const bool detected = display_detect("/sys/class", &width, &height);

	if (configured) {
		width = doctor->config->width;
		height = doctor->config->height;
	}
	if (!doctor->config && !detected)
		doctor_note(doctor, "display", FINDING_UNKNOWN, NULL,
			    "The kernel reports no size, and the configuration cannot be loaded.");
	else if (!configured && !detected)
		doctor_note(doctor, "display", FINDING_WARNING,
			    "Set `size = WIDTHxHEIGHT` under [display].",
			    "Neither DRM nor fbdev reports a size, so touches are scaled to %ux%u.",
			    width, height);
	else if (running && doctor->config &&
		 (jsonx_get_number(running, "width") != width ||
		  jsonx_get_number(running, "height") != height))
		doctor_note(doctor, "display", FINDING_WARNING, "Run `systemctl reload anrd`.",
			    "The size is %ux%u, but anrd still goes by %" PRId64 "x%" PRId64 ".",
			    width, height, jsonx_get_number(running, "width"),
			    jsonx_get_number(running, "height"));
	else
		doctor_note(doctor, "display", FINDING_OK, NULL, "%ux%u, according to the %s.",
			    width, height, configured ? "configuration" : "kernel");
}

static void check_keymap(struct doctor *doctor)
{
	const struct config *config = doctor->config;
	struct keymap_names names = { "", "", "", "" };
	struct keymap *keymap = NULL;
	struct error error;

	if (config)
		names = config_get_keymap_names(config);
	if (keymap_create(&names, &keymap, &error) == 0)
		doctor_note(doctor, "keymap", FINDING_OK, NULL, "The layout \"%s\" compiles.",
			    names.layout[0] ? names.layout : "us");
	else if (keymap_names_are_default(&names))
		doctor_note(doctor, "keymap", FINDING_WARNING,
			    "Install xkeyboard-config (xkb-data), unless there is no keyboard.",
			    "Keys will have no text: %s.", error.message);
	else
		doctor_note(doctor, "keymap", FINDING_FAILURE,
			    "Correct the names under [keyboard], or install xkeyboard-config "
			    "(xkb-data).",
			    "anrd will not start: %s.", error.message);
	keymap_destroy(keymap);
}

void doctor_check_setup(struct doctor *doctor)
{
	check_config(doctor);
	check_devices(doctor);
	check_display(doctor);
	check_keymap(doctor);
}

/* From the [device] sections to one device's settings. */
#pragma once

#include <sys/types.h>

#include "description.h"
#include "device-rule.h"

/* The names by which a rule's path can reach a device. */
struct device_paths {
	const char *node, *sysfs, *phys; /* any may be NULL */
	dev_t number;                    /* for links to the node; 0 for a recording */
};

/*
 * Lays each matching rule over *settings, in order. Returns the last that sets ignore, or NULL.
 * Axes that the device does not have are left out, with a warning.
 */
const struct device_rule *settings_apply_rules(const struct device_rule *rules, size_t count,
					       const struct description *description,
					       const struct device_paths *paths,
					       struct device_settings *settings);

/* Takes a LIBINPUT_CALIBRATION_MATRIX, which may be NULL or empty. Warns of a bad one. */
void settings_parse_calibration(struct device_settings *settings, const char *text,
				const char *device_name);

/* Whether the device's events come out the same under both. */
bool settings_same_decoding(const struct device_settings *a, const struct device_settings *b);

/* Works out one device's settings from the [device] sections of the configuration. */
#pragma once

#include <sys/types.h>

#include "description.h"
#include "device-rule.h"

/* The paths that a section's match-path is compared with. */
struct device_paths {
	const char *node, *sysfs, *phys; /* any may be NULL */
	/* The node's st_rdev, to recognise links; 0 for a recording. */
	dev_t number;
};

/*
 * A rule is one [device] section. Applies each matching rule to *settings, in order, so a later
 * rule overrides an earlier one. Returns the last matching rule that has the key `ignore`, or NULL.
 * An `axes` setting that names an axis which the device does not have is skipped with a warning.
 */
const struct device_rule *settings_apply_rules(const struct device_rule *rules, size_t count,
					       const struct description *description,
					       const struct device_paths *paths,
					       struct device_settings *settings);

/*
 * Sets the calibration from the text of udev's LIBINPUT_CALIBRATION_MATRIX. Does nothing if text is
 * NULL or empty. Only logs a warning if text is not six numbers.
 */
void settings_parse_calibration(struct device_settings *settings, const char *text,
				const char *device_name);

/* Whether a and b decode a device's events in the same way. The setting `grab` is not compared. */
bool settings_same_decoding(const struct device_settings *a, const struct device_settings *b);

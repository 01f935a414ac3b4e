/* Matches [device] sections against a device by name, ids and path, and merges their settings. */
#include "device-settings.h"

#include <fnmatch.h>
#include <glob.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "log.h"

static bool matches(const char *pattern, const char *text, int flags)
{
	/*
	 * Compare literally first, because fnmatch() would read brackets in a device's name, as in
	 * "Panel [rev 2]", as a set of characters.
	 */
	return text && (strcmp(pattern, text) == 0 || fnmatch(pattern, text, flags) == 0);
}

/*
 * Some drivers pad the name with spaces, and the configuration drops the spaces around an unquoted
 * value. So try the name both without and with the padding.
 */
static bool matches_name(const char *pattern, const struct description *description)
{
	char name[sizeof(description->name)];
	const char *start = description->name + strspn(description->name, " ");
	size_t length = strlen(start);

	while (length > 0 && start[length - 1] == ' ')
		length--;
	memcpy(name, start, length);
	name[length] = '\0';
	return matches(pattern, name, FNM_CASEFOLD) ||
	       matches(pattern, description->name, FNM_CASEFOLD);
}

/*
 * Whether any file that matches pattern is, or links to, the character device of this number. It
 * uses glob() and stat() instead of asking udev, so links made by mdev or by hand work too.
 */
static bool matches_link(const char *pattern, dev_t number)
{
	bool found = false;
	glob_t links;

	if (number == 0 || pattern[0] != '/' || glob(pattern, GLOB_NOSORT, NULL, &links) != 0)
		return false;
	for (size_t i = 0; i < links.gl_pathc && !found; i++) {
		struct stat status;

		found = stat(links.gl_pathv[i], &status) == 0 && S_ISCHR(status.st_mode) &&
			status.st_rdev == number;
	}
	globfree(&links);
	return found;
}

static bool rule_matches(const struct device_rule *rule, const struct description *description,
			 const struct device_paths *paths)
{
	if ((rule->vendor >= 0 && rule->vendor != description->vendor) ||
	    (rule->product >= 0 && rule->product != description->product) ||
	    (rule->name[0] && !matches_name(rule->name, description)))
		return false;
	return !rule->path[0] || matches(rule->path, paths->node, 0) ||
	       matches(rule->path, paths->sysfs, FNM_LEADING_DIR) ||
	       matches(rule->path, paths->phys, 0) || matches_link(rule->path, paths->number);
}

static void override_settings(struct device_settings *settings,
			      const struct device_settings *overrides, uint32_t given)
{
	settings->given |= given;
	if (given & DEVICE_SET_IGNORE)
		settings->ignore = overrides->ignore;
	if (given & DEVICE_SET_GRAB)
		settings->grab = overrides->grab;
	if (given & DEVICE_SET_DECODER)
		settings->decoder = overrides->decoder;
	if (given & DEVICE_SET_ROTATION)
		settings->rotation = overrides->rotation;
	if (given & DEVICE_SET_FLIP_X)
		settings->flip_x = overrides->flip_x;
	if (given & DEVICE_SET_FLIP_Y)
		settings->flip_y = overrides->flip_y;
	if (given & DEVICE_SET_CALIBRATION)
		memcpy(settings->calibration, overrides->calibration,
		       sizeof(overrides->calibration));
	if (given & DEVICE_SET_RELATIVE)
		settings->relative = overrides->relative;
	if (given & DEVICE_SET_AXES) {
		settings->axis_x = overrides->axis_x;
		settings->axis_y = overrides->axis_y;
	}
}

static bool has_axis(const struct description *description, unsigned code)
{
	return code < ABS_CNT && has_abs(description, code);
}

const struct device_rule *settings_apply_rules(const struct device_rule *rules, size_t count,
					       const struct description *description,
					       const struct device_paths *paths,
					       struct device_settings *settings)
{
	const struct device_rule *ignore_rule = NULL;

	for (size_t i = 0; i < count; i++) {
		const struct device_settings *overrides = &rules[i].settings;
		uint32_t given = overrides->given;

		if (!rule_matches(&rules[i], description, paths))
			continue;
		if ((given & DEVICE_SET_AXES) && !(has_axis(description, overrides->axis_x) &&
						   has_axis(description, overrides->axis_y))) {
			log_warning("[device %s]: %s does not have the axes that the section names",
				    rules[i].label, description->name);
			given &= ~(uint32_t)DEVICE_SET_AXES;
		}
		override_settings(settings, overrides, given);
		if (given & DEVICE_SET_IGNORE)
			ignore_rule = &rules[i];
	}
	return ignore_rule;
}

void settings_parse_calibration(struct device_settings *settings, const char *text,
				const char *device_name)
{
	float matrix[ARRAY_LENGTH(settings->calibration)];
	const char *rest = text;
	size_t count = 0;

	if (!text || !*text)
		return;
	while (count < ARRAY_LENGTH(matrix)) {
		char *end;

		matrix[count] = strtof(rest, &end);
		if (end == rest || !isfinite(matrix[count]))
			break;
		rest = end;
		count++;
	}
	if (count < ARRAY_LENGTH(matrix) || rest[strspn(rest, " \t")]) {
		log_warning("%s: LIBINPUT_CALIBRATION_MATRIX \"%s\" is not six numbers",
			    device_name, text);
		return;
	}
	memcpy(settings->calibration, matrix, sizeof(matrix));
	settings->given |= DEVICE_SET_CALIBRATION;
}

bool settings_same_decoding(const struct device_settings *a, const struct device_settings *b)
{
	for (size_t i = 0; i < ARRAY_LENGTH(a->calibration); i++)
		if (a->calibration[i] != b->calibration[i])
			return false;
	return !((a->given ^ b->given) & (DEVICE_SET_CALIBRATION | DEVICE_SET_AXES)) &&
	       a->ignore == b->ignore && a->decoder == b->decoder && a->flip_x == b->flip_x &&
	       a->flip_y == b->flip_y && a->rotation == b->rotation && a->axis_x == b->axis_x &&
	       a->axis_y == b->axis_y && a->relative == b->relative;
}

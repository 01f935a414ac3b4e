/* Tests how a device's kind is detected, and which [device] settings apply to it. */
#include <string.h>
#include <sys/stat.h>

#include "rig.h"

static const struct {
	const char *device, *kind;
} kinds[] = {
	{ "KEY_Q KEY_W KEY_E KEY_R KEY_T KEY_Y KEY_U KEY_I KEY_O KEY_P " MOUSE, "keyboard, mouse" },
	{ "KEY_POWER SW_LID", "keys, switch" },
	{ "REL_DIAL BTN_0", "keys, encoder" },
	{ "BTN_TOUCH BTN_TOOL_FINGER ABS_X ABS_Y", "touchscreen" },
	{ "BTN_TOUCH BTN_TOOL_PEN BTN_LEFT BTN_RIGHT ABS_X ABS_Y", "touchscreen" },
	{ "INPUT_PROP_DIRECT " TOUCHPAD, "touchscreen" },
	{ TOUCHPAD, "touchpad" },
	{ PEN, "pen" },
	{ "BTN_LEFT BTN_MIDDLE BTN_TOUCH REL_WHEEL ABS_X ABS_Y", "absolute pointer" },
	{ "BTN_LEFT REL_X REL_Y ABS_X ABS_Y", "mouse, absolute pointer" },
	{ MOUSE "ABS_MT_POSITION_X ABS_MT_POSITION_Y ABS_MT_SLOT", "mouse" },
	{ "KEY_MUTE ABS_RESERVED ABS_MT_SLOT ABS_MT_POSITION_X ABS_MT_POSITION_Y", "keys" },
	{ GAMEPAD, "gamepad" },
	{ "ABS_X ABS_Y", "gamepad" },
	{ "ABS_X ABS_Y ABS_Z", "sensor" },
	{ "MSC_SCAN", "other" },
};

TEST_LOOP(the_kind_follows_from_the_declared_codes, ARRAY_LENGTH(kinds))
{
	const struct description description = rig_describe(kinds[_i].device);
	const struct kind kind = kind_of(&description, false);
	const bool useless = !strcmp(kinds[_i].kind, "sensor") || !strcmp(kinds[_i].kind, "other");
	char text[64];

	kind_format(&kind, text, sizeof(text));
	ck_assert_str_eq(text, kinds[_i].kind);
	ck_assert_int_eq(kind_unusable_reason(&kind) != NULL, useless);
}

#define ANY_IDS .vendor = -1, .product = -1

static const struct {
	struct device_rule rule;
	bool matches;
} rules[] = {
	{ { ANY_IDS }, true },
	{ { ANY_IDS, .name = "acme*" }, true },
	{ { ANY_IDS, .name = "ACME Panel [2]" }, true },
	{ { ANY_IDS, .name = "ACME" }, false },
	{ { .vendor = 1, .product = 2 }, true },
	{ { .vendor = 1, .product = 3 }, false },
	{ { .vendor = 2, .product = -1, .name = "ACME*" }, false },
	{ { ANY_IDS, .path = "/dev/input/event7" }, true },
	{ { ANY_IDS, .path = "/dev/input/event" }, false },
	{ { ANY_IDS, .path = "usb-*-1.2/input0" }, true },
	{ { ANY_IDS, .path = "/sys/devices/platform/i2c-1" }, true },
	{ { ANY_IDS, .path = "/sys/devices/platform/i2c" }, false },
	/*
	 * The test gives the device the number of /dev/null, so that path matches as a link would.
	 */
	{ { ANY_IDS, .path = "/dev/nul?" }, true },
	{ { ANY_IDS, .path = "/dev/zero" }, false },
};

TEST_LOOP(a_rule_matches_by_name_ids_or_path, ARRAY_LENGTH(rules))
{
	struct description description = { .name = " ACME Panel [2]  ", .vendor = 1, .product = 2 };
	struct device_paths paths = { "/dev/input/event7", "/sys/devices/platform/i2c-1/event7",
				      "usb-0000:00:14.0-1.2/input0", 0 };
	struct device_rule rule = rules[_i].rule;
	struct device_settings settings = { 0 };
	struct stat status;

	ck_assert_int_eq(stat("/dev/null", &status), 0);
	paths.number = status.st_rdev;
	rule.settings = (struct device_settings){ .given = DEVICE_SET_GRAB, .grab = true };
	settings_apply_rules(&rule, 1, &description, &paths, &settings);
	ck_assert_int_eq(settings.grab, rules[_i].matches);
}

TEST(the_last_rule_to_give_a_setting_wins)
{
	const struct device_rule layers[] = {
		{ ANY_IDS, .settings = { DEVICE_SET_ROTATION | DEVICE_SET_IGNORE, .ignore = true,
					 .rotation = 90 } },
		{ ANY_IDS, .settings = { DEVICE_SET_IGNORE, .ignore = false } },
		{ ANY_IDS, .settings = { DEVICE_SET_AXES, .axis_x = ABS_X, .axis_y = ABS_GAS } },
	};
	const struct description description = rig_describe(SINGLE_TOUCH);
	struct device_settings settings = { 0 };

	rig_registry();
	settings_apply_rules(layers, 3, &description, &(struct device_paths){ 0 }, &settings);
	ck_assert_uint_eq(settings.rotation, 90);
	ck_assert(!settings.ignore);
	ck_assert(!(settings.given & DEVICE_SET_AXES));
}

TEST(a_bad_calibration_matrix_is_left_out)
{
	static const char *const bad[] = { "", "1 0 0 0 1", "1 0 0 0 1 0 0", "1 0 0 0 nan 0", "x" };
	struct device_settings settings = { 0 };

	rig_registry();
	for (size_t i = 0; i < ARRAY_LENGTH(bad); i++)
		settings_parse_calibration(&settings, bad[i], "Rig");
	ck_assert_uint_eq(settings.given, 0);
	settings_parse_calibration(&settings, " 1 0 0 0 1 -0.5 ", "Rig");
	ck_assert_float_eq(settings.calibration[5], -0.5F);
}

TEST(only_a_change_in_decoding_cancels_a_touch)
{
	struct device *device = rig_plug(SINGLE_TOUCH, NO_SETTINGS);
	const struct device_paths paths = { 0 };

	rig_send("BTN_TOUCH=1");
	ck_assert(!device_configure(device, &paths, (struct device_settings){ .grab = true }));
	expect("down 0 0,0");
	ck_assert(device_configure(device, &paths, (struct device_settings){ .rotation = 90 }));
	expect("cancel 0 0,0");
}

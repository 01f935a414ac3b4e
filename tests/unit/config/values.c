/* Tests the values that correct configuration files give, and that printed settings load again. */
#include <linux/input.h>
#include <signal.h>

#include "support.h"

TEST(no_file_gives_the_defaults)
{
	AUTO_CONFIG struct config *config = load_good(NULL);
	const struct config_policy *policy = config_get_policy(config, "any");

	ck_assert_uint_eq(policy->timeout, 5 * SEC);
	ck_assert_int_eq(policy->trigger, CONFIG_TRIGGER_NEXT_EVENT);
	ck_assert_uint_eq(policy->drop_input_after, 5 * SEC);
	ck_assert_int_eq(policy->action, ACTION_ASK);
	ck_assert_int_eq(policy->background_action, ACTION_REPORT);
	ck_assert_uint_eq(policy->kill_after, 10 * SEC);
	ck_assert_uint_eq(policy->starved_kill_after, 60 * SEC);
	ck_assert_int_eq(policy->kill_signal, SIGTERM);
	ck_assert_uint_eq(policy->kill_grace, 3 * SEC);
	ck_assert_uint_eq(policy->max_busy, 60 * SEC);
	ck_assert_double_eq(config->timeout_multiplier, 1);
	ck_assert_uint_eq(config->width, 0);
	ck_assert_uint_eq(config->focus_users.count, 0);
	ck_assert_str_eq(config->keyboard.layout, "");
	ck_assert_str_eq(config->keyboard.options, "");
	ck_assert_uint_eq(config->keyboard.repeat_delay, 500 * MSEC);
	ck_assert_uint_eq(config->keyboard.repeat_interval, 50 * MSEC);
	ck_assert_uint_eq(config->keyboard.system_key_count, 2);
	ck_assert_uint_eq(config->keyboard.system_keys[0], KEY_HOMEPAGE);
	ck_assert_uint_eq(config->keyboard.system_keys[1], KEY_POWER);
	ck_assert_uint_eq(config->reports.max_count, 64);
	ck_assert_uint_eq(config->reports.max_bytes, 8 << 20);
	ck_assert_uint_eq(config->reports.on_report.count, 0);
	ck_assert_ptr_null(config_find_app(config, "any"));
}

TEST(global_keys_set_their_fields)
{
	AUTO_CONFIG struct config *config =
		load_good("[display]\nsize = 800x480\n"
			  "[access]\nfocus-users = kiosk 1001\n"
			  "[keyboard]\nlayout = de,us\nvariant = T3,\nmodel = pc104\n"
			  "options = caps:escape\nrepeat-delay = never\nrepeat-interval = 20ms\n"
			  "system-keys = BTN_0\n"
			  "[reports]\nmax-count = 3\nmax-size = 1.5M\n");

	ck_assert_uint_eq(config->width, 800);
	ck_assert_uint_eq(config->height, 480);
	ck_assert_uint_eq(config->focus_users.count, 2);
	ck_assert_str_eq(config->focus_users.items[1], "1001");
	ck_assert_str_eq(config->keyboard.layout, "de,us");
	ck_assert_str_eq(config->keyboard.variant, "T3,");
	ck_assert_str_eq(config->keyboard.model, "pc104");
	ck_assert_str_eq(config->keyboard.options, "caps:escape");
	ck_assert_uint_eq(config->keyboard.repeat_delay, NEVER);
	ck_assert_uint_eq(config->keyboard.repeat_interval, 20 * MSEC);
	ck_assert_uint_eq(config->keyboard.system_key_count, 1);
	ck_assert_uint_eq(config->keyboard.system_keys[0], BTN_0);
	ck_assert_uint_eq(config->reports.max_count, 3);
	ck_assert_uint_eq(config->reports.max_bytes, 1572864);
}

TEST(an_app_overrides_every_default)
{
	AUTO_CONFIG struct config *config = load_good(
		"[app Kiosk]\nuser = kiosk\ngrants = spy dialog\ntimeout = 8s\ntrigger = deadline\n"
		"drop-input-after = never\naction = kill\nbackground-action = kill\n"
		"kill-after = 1s\nstarved-kill-after = 2s\nkill-signal = SIGABRT\n"
		"kill-grace = 4s\nmax-busy = 6s\n");
	const struct config_app *app = config_find_app(config, "Kiosk");

	ck_assert_str_eq(app->user, "kiosk");
	ck_assert_uint_eq(app->grants, CONFIG_GRANT_SPY | CONFIG_GRANT_DIALOG);
	ck_assert_uint_eq(app->policy.timeout, 8 * SEC);
	ck_assert_int_eq(app->policy.trigger, CONFIG_TRIGGER_DEADLINE);
	ck_assert_uint_eq(app->policy.drop_input_after, NEVER);
	ck_assert_int_eq(app->policy.action, ACTION_KILL);
	ck_assert_int_eq(app->policy.background_action, ACTION_KILL);
	ck_assert_uint_eq(app->policy.kill_after, 1 * SEC);
	ck_assert_uint_eq(app->policy.starved_kill_after, 2 * SEC);
	ck_assert_int_eq(app->policy.kill_signal, SIGABRT);
	ck_assert_uint_eq(app->policy.kill_grace, 4 * SEC);
	ck_assert_uint_eq(app->policy.max_busy, 6 * SEC);
	ck_assert_uint_eq(config_get_policy(config, "kiosk")->timeout, 5 * SEC);
}

TEST(a_watch_overrides_the_defaults_but_not_for_an_app_of_the_same_name)
{
	AUTO_CONFIG struct config *config =
		load_good("[watch a]\nexe = \"/opt/My UI/ui\"\nuser = kiosk\ntimeout = 8s\n"
			  "devices = Panel*, /dev/input/event3\n[watch b]\nunit = ui\n"
			  "[defaults]\naction = kill\n");
	const struct config_watch *a = config_find_watch(config, "a");
	const struct config_watch *b = config_find_watch(config, "b");

	ck_assert_str_eq(a->exe, "/opt/My UI/ui");
	ck_assert_str_eq(a->user, "kiosk");
	ck_assert_str_eq(a->devices, "Panel*, /dev/input/event3");
	ck_assert_uint_eq(a->policy.timeout, 8 * SEC);
	ck_assert_int_eq(a->policy.action, ACTION_KILL);
	ck_assert_str_eq(b->unit, "ui.service");
	ck_assert_uint_eq(b->policy.timeout, 5 * SEC);
	ck_assert_uint_eq(config_get_policy(config, "a")->timeout, 5 * SEC);
	ck_assert_ptr_null(config_find_watch(config, "c"));
}

TEST(the_multiplier_scales_timeouts_and_the_default_drop_time)
{
	AUTO_CONFIG struct config *config =
		load_good("[app a]\ntimeout = 2s\n[app b]\ndrop-input-after = 1s\n"
			  "[defaults]\ntimeout-multiplier = 1.5\n");
	AUTO_FREE char *text = printed(config);

	ck_assert_uint_eq(config->defaults.timeout, 7500 * MSEC);
	ck_assert_uint_eq(config->defaults.kill_after, 10 * SEC);
	ck_assert_uint_eq(config_get_policy(config, "a")->timeout, 3 * SEC);
	ck_assert_uint_eq(config_get_policy(config, "a")->drop_input_after, 3 * SEC);
	ck_assert_uint_eq(config_get_policy(config, "b")->timeout, 7500 * MSEC);
	ck_assert_uint_eq(config_get_policy(config, "b")->drop_input_after, 1 * SEC);
	ck_assert_ptr_nonnull(strstr(text, "\ntimeout = 2s  # effective: 3s\n"));
}

TEST(drop_input_after_is_inherited_unless_the_app_overrides_it)
{
	AUTO_CONFIG struct config *config =
		load_good("[defaults]\ndrop-input-after = 1s\n[app a]\ntimeout = 2s\n"
			  "[app b]\ntimeout = 3s\ndrop-input-after = timeout\n");

	ck_assert_uint_eq(config_get_policy(config, "a")->drop_input_after, 1 * SEC);
	ck_assert_uint_eq(config_get_policy(config, "b")->drop_input_after, 3 * SEC);
}

TEST(long_names_that_differ_at_the_end_stay_apart)
{
	char first[64] = "", second[64] = "", text[256];

	memset(first, 'n', 63);
	memset(second, 'n', 62);
	second[62] = 'N';
	snprintf(text, sizeof(text), "[app %s]\n[app %s]\ntimeout = 1s\n", first, second);

	AUTO_CONFIG struct config *config = load_good(text);
	ck_assert_uint_eq(config_find_app(config, first)->policy.timeout, 5 * SEC);
	ck_assert_uint_eq(config_find_app(config, second)->policy.timeout, 1 * SEC);
}

TEST(a_device_section_records_which_settings_it_has)
{
	AUTO_CONFIG struct config *config = load_good(
		"[device all]\nmatch-name = eGalax*\nmatch-id = 0eef:a001\nmatch-path = /dev/x\n"
		"ignore = yes\ngrab = yes\ndecoder = libinput\nrotation = 270\nflip-x = yes\n"
		"flip-y = no\ncalibration = 1 2 3 4 5 -0.5\naxes = ABS_Z ABS_RX\nrelative = yes\n"
		"[device Power Button]\ngrab = no\n[device by-id]\nmatch-id = 0000:*\n");
	const struct device_rule *rules = config->devices;
	const struct device_settings *all = &rules[0].settings;

	ck_assert_uint_eq(config->device_count, 3);
	ck_assert_str_eq(rules[0].name, "eGalax*");
	ck_assert_str_eq(rules[0].path, "/dev/x");
	ck_assert_int_eq(rules[0].vendor, 0x0eef);
	ck_assert_int_eq(rules[0].product, 0xa001);
	ck_assert_uint_eq(all->given, 0x1ff);
	ck_assert(all->ignore && all->grab && all->flip_x && !all->flip_y && all->relative);
	ck_assert_int_eq(all->decoder, DEVICE_DECODER_LIBINPUT);
	ck_assert_uint_eq(all->rotation, 270);
	ck_assert_float_eq(all->calibration[5], -0.5F);
	ck_assert_uint_eq(all->axis_x, ABS_Z);
	ck_assert_uint_eq(all->axis_y, ABS_RX);

	ck_assert_str_eq(rules[1].name, "Power Button");
	ck_assert_int_eq(rules[1].vendor, -1);
	ck_assert_uint_eq(rules[1].settings.given, DEVICE_SET_GRAB);

	ck_assert_str_eq(rules[2].name, "");
	ck_assert_int_eq(rules[2].vendor, 0);
	ck_assert_int_eq(rules[2].product, -1);
}

static const struct {
	const char *line, *words[5];
} commands[] = {
	{ "/bin/up -v $HOME # why", { "/bin/up", "-v", "$HOME" } },
	{ "sh -c 'a | b ; c' \"\" ; why", { "sh", "-c", "a | b ; c", "" } },
	{ "up --to=\"a \\\" #b\" it\\'s x#y", { "up", "--to=a \" #b", "it's", "x#y" } },
	{ "\"/bin/up -m 'a b'\" # why", { "/bin/up", "-m", "a b" } },
	{ "\"./my tool\"", { "./my tool" } },
	{ "'/no such/tool' -v", { "/no such/tool", "-v" } },
	{ "/no\\ such/tool", { "/no such/tool" } },
	{ "up \"it's \"", { "up", "it's " } },
	{ "up “a b”", { "up", "a b" } },
};

TEST_LOOP(a_command_is_split_into_words_and_printed_as_the_same, ARRAY_LENGTH(commands))
{
	char text[128];

	write_text("my tool", "");
	snprintf(text, sizeof(text), "[reports]\non-report = %s\n", commands[_i].line);

	AUTO_CONFIG struct config *config = load_good(text);
	AUTO_FREE char *again = printed(config);
	AUTO_CONFIG struct config *reloaded = load_good(again);

	for (size_t i = 0; i <= config->reports.on_report.count; i++) {
		ck_assert_pstr_eq(config->reports.on_report.items[i], commands[_i].words[i]);
		ck_assert_pstr_eq(reloaded->reports.on_report.items[i], commands[_i].words[i]);
	}
}

TEST(lines_of_1000_bytes_are_read_whole)
{
	char word[1000] = "", text[3000];

	memset(word, 'w', sizeof(word) - 1);
	snprintf(text, sizeof(text), "# %s\n[reports]\non-report = up %s end\n", word, word);

	AUTO_CONFIG struct config *config = load_good(text);
	ck_assert_str_eq(config->reports.on_report.items[1], word);
	ck_assert_str_eq(config->reports.on_report.items[2], "end");
}

TEST(what_is_printed_loads_to_the_same)
{
	AUTO_CONFIG struct config *config = load_good(
		"[defaults]\ntimeout-multiplier = 1.337\ntimeout = 1234567us\n"
		"[keyboard]\nsystem-keys =\n[reports]\nmax-size = 5001\n"
		"[app \" a] #\"\"b\"\" \"]\nuser = u\ngrants = spy\n[app [x]]\ntimeout = 1000h\n"
		"[device 'Pad #2']\ncalibration = 0.1 0 1e-7 0 1.0000001 0\n");
	AUTO_FREE char *first = printed(config);
	AUTO_CONFIG struct config *reloaded = load_good(first);
	AUTO_FREE char *second = printed(reloaded);

	ck_assert_str_eq(first, second);
	ck_assert_uint_eq(reloaded->defaults.timeout, 1650616079);
	ck_assert_uint_eq(reloaded->keyboard.system_key_count, 0);
	ck_assert_uint_eq(reloaded->reports.max_bytes, 5001);
	ck_assert_str_eq(reloaded->apps[0].name, " a] #\"b\" ");
	ck_assert_str_eq(reloaded->apps[1].name, "[x]");
	ck_assert_uint_eq(reloaded->apps[1].policy.drop_input_after, SEC * 3600 * 1337);
	ck_assert_str_eq(reloaded->devices[0].name, "Pad #2");
	ck_assert_uint_eq(reloaded->devices[0].settings.given, DEVICE_SET_CALIBRATION);
	ck_assert_float_eq(reloaded->devices[0].settings.calibration[4], 1.0000001F);
}

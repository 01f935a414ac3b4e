/* Tests drop-in files, and that the sample anrd.conf and docs/configuration.md match the schema. */
#include <ctype.h>
#include <limits.h>

#include "schema.h"
#include "support.h"
#include "textfile.h"

TEST(only_a_required_file_must_exist)
{
	struct config *config = NULL;
	struct error error;

	write_text("anrd.conf.d/a.conf", "[defaults]\ntimeout = 1s");
	ck_assert_int_eq(config_load("anrd.conf", true, &config, &error), -ENOENT);
	ck_assert_str_eq(error.message, "anrd.conf: No such file or directory");

	config = load_good(NULL);
	ck_assert_uint_eq(config->defaults.timeout, 1 * SEC);
	config_destroy(config);
}

TEST(drop_ins_apply_by_name_and_inheritance_comes_last)
{
	write_text("anrd.conf.d/20-b.conf", "[defaults]\naction = kill\n[app a]\nuser = u");
	write_text("anrd.conf.d/10-a.conf", "[defaults]\naction = report\ntimeout = 1s");
	write_text("anrd.conf.d/30-c.conf~", "broken");
	write_text("anrd.conf.d/.#30-c.conf", "broken");

	AUTO_CONFIG struct config *config = load_good("[app a]\ntimeout = 5s\ngrants = spy");
	const struct config_app *app = config_find_app(config, "a");

	ck_assert_uint_eq(config->app_count, 1);
	ck_assert_int_eq(app->policy.action, ACTION_KILL);
	ck_assert_uint_eq(app->policy.timeout, 5 * SEC);
	ck_assert_uint_eq(app->grants, CONFIG_GRANT_SPY);
	ck_assert_str_eq(app->user, "u");
}

TEST(a_drop_in_starts_outside_any_section)
{
	write_text("anrd.conf.d/a.conf", "\ntimeout = 1s");
	ck_assert_str_eq(load_bad("[app a]"),
			 "anrd.conf.d/a.conf:2: 'timeout' belongs under [defaults]");
}

TEST(a_drop_in_cannot_leave_grants_without_their_user)
{
	write_text("anrd.conf.d/a.conf", "[app a]\nuser =");
	ck_assert_ptr_nonnull(strstr(load_bad("[app a]\nuser = u\ngrants = spy"),
				     "anrd.conf:3: grants: [app a] also needs 'user ='"));
}

static char *read_source(const char *name)
{
	char path[PATH_MAX], *text = NULL;
	struct error error;

	ck_assert_ptr_nonnull(getenv("ANR_SOURCE_DIR"));
	snprintf(path, sizeof(path), "%s/%s", getenv("ANR_SOURCE_DIR"), name);
	ck_assert_msg(textfile_read(path, 1 << 20, &text, &error) == 0, "%s", error.message);
	return text;
}

static void assert_names(const char *text, const char *before, const struct key *keys,
			 const char *after)
{
	for (size_t i = 0; keys[i].name; i++) {
		char wanted[64];

		snprintf(wanted, sizeof(wanted), "%s%s%s", before, keys[i].name, after);
		ck_assert_msg(strstr(text, wanted), "%s is not described", keys[i].name);
		ck_assert_uint_lt(i, SCHEMA_MAX_KEYS);
	}
}

TEST(sample_and_manual_name_every_key)
{
	AUTO_FREE char *sample = read_source("daemon/config/anrd.conf");
	AUTO_FREE char *manual = read_source("docs/configuration.md");

	assert_names(sample, "\n#", policy_keys, " =");
	assert_names(manual, "`", policy_keys, "`");
	for (const struct section_kind *kind = section_kinds; kind->name; kind++) {
		assert_names(sample, "\n#", kind->keys, " =");
		assert_names(manual, "`", kind->keys, "`");
	}
}

TEST(the_sample_loads_and_shows_the_true_defaults)
{
	AUTO_FREE char *sample = read_source("daemon/config/anrd.conf");
	AUTO_CONFIG struct config *empty = load_good("");
	AUTO_CONFIG struct config *shipped = load_good(sample);
	AUTO_FREE char *defaults = printed(empty);
	AUTO_FREE char *as_shipped = printed(shipped);

	ck_assert_str_eq(as_shipped, defaults);

	for (char *at = sample; (at = strstr(at, "\n#")); at++)
		if (!isspace((unsigned char)at[2]))
			at[1] = ' ';

	/* The example sections are printed last, so compare only the text before them. */
	AUTO_CONFIG struct config *uncommented = load_good(sample);
	AUTO_FREE char *with_examples = printed(uncommented);
	ck_assert_uint_gt(uncommented->app_count, 0);
	with_examples[strlen(defaults)] = '\0';
	ck_assert_str_eq(with_examples, defaults);
}

/* Tests of the report store: order, repeats, limits, failed writes and damaged files. */
#include "store.h"

#include <limits.h>
#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include "cleanup.h"
#include "jsonx.h"
#include "report.h"
#include "scratch.h"
#include "unit.h"

enum {
	BULK = 20000,
	DAY = 24 * 60 * 60,
};

static const char *dir;
static struct store_limits limits = { 50, 1 << 20 };
static int64_t unix_time = 1000000;
static char id[REPORT_ID_SIZE];
static struct error error;

/* Stores a report of about BULK bytes. Reports of the same app have the same signature. */
static int add(const char *app)
{
	static char bulk[BULK];
	json_auto_t *context = json_pack("{sssI}", "app", app, "unix_time", (json_int_t)unix_time);
	json_auto_t *report = report_create(context);

	dir = dir ? dir : scratch_create();
	memset(bulk, 'x', sizeof(bulk) - 1);
	json_object_set_new(report, "dispatcher", json_pack("{ss}", "bulk", bulk));
	return store_add(dir, 0, &limits, report, id, &error);
}

/* Stores one report for each character, which is used as the app's name. */
static void add_each(const char *apps)
{
	for (; *apps; apps++)
		ck_assert_msg(add((char[]){ *apps, '\0' }) == 0, "%s", error.message);
}

/*
 * Lists the store, newest first, as in "b3- a1": each report's app ("?" if the file is damaged) and
 * number, with "-" after a brief report.
 */
static const char *describe(void)
{
	static char text[512];
	AUTO_FREE struct store_entry *entries = NULL;
	size_t count, used = 0;

	ck_assert_int_eq(store_list(dir, &entries, &count, &error), 0);
	text[0] = '\0';
	for (size_t i = 0; i < count; i++) {
		json_auto_t *report = NULL;

		store_load(dir, entries[i].id, &report, &error);
		used += (size_t)snprintf(text + used, sizeof(text) - used, "%s%s%d%s", i ? " " : "",
					 report ? jsonx_get_text(report, "app") : "?",
					 (int)entries[i].number,
					 json_object_get(report, "brief") ? "-" : "");
	}
	return text;
}

TEST(the_order_does_not_follow_the_wall_clock)
{
	struct store_entry entry;

	add_each("a");
	unix_time -= 1000;
	add_each("b");
	scratch_write(dir, "notes.json", "{}");
	ck_assert_str_eq(describe(), "b2 a1");
	ck_assert(store_find(dir, NULL, &entry, &error) == 0 && strcmp(entry.id, id) == 0);
	ck_assert(store_find(dir, "1", &entry, &error) == 0 && entry.number == 1);
	ck_assert_int_eq(store_find(dir, "3", &entry, &error), -ENOENT);
}

TEST(two_folders_are_listed_as_one_series)
{
	char fallback[PATH_MAX];
	const struct store_dirs dirs = { scratch_create(), fallback };
	json_auto_t *report = report_create(NULL);
	AUTO_FREE struct store_entry *both = NULL, *same = NULL;
	size_t count;

	dir = dirs.state;
	snprintf(fallback, sizeof(fallback), "%s/fallback", dir);
	ck_assert_int_eq(mkdir(fallback, 0700), 0);
	add_each("ab");
	ck_assert_int_eq(store_add(dirs.fallback, 2, &limits, report, id, &error), 0);
	ck_assert_int_eq(store_list_all(&dirs, &both, &count, &error), 0);
	ck_assert(count == 3 && both[0].number == 3 && both[0].dir == dirs.fallback);
	ck_assert(both[1].number == 2 && both[1].dir == dirs.state);

	/* --state-dir may name the fallback folder itself. */
	ck_assert_int_eq(store_list_all(&(struct store_dirs){ dir, dir }, &same, &count, &error),
			 0);
	ck_assert_uint_eq(count, 2);
}

TEST(a_path_is_rejected_as_an_id)
{
	json_t *report;

	ck_assert_int_eq(store_load("/tmp", "../notes", &report, &error), -EINVAL);
	ck_assert_int_eq(store_load("/tmp", "1-0000000000000000/..", &report, &error), -EINVAL);
}

TEST(repeats_are_brief_counted_and_keep_their_outcomes)
{
	struct store_entry newest;

	add_each("a");
	for (int i = 0; i < 20; i++) {
		add_each("b");
		ck_assert_int_eq(
			store_set_outcome(dir, id, i % 4 ? "recovered" : "killed", SEC, &error), 0);
	}
	ck_assert_str_eq(describe(), "b21- b4 b3 b2 a1");
	ck_assert(store_find(dir, NULL, &newest, &error) == 0 && newest.bytes < 4096);

	json_auto_t *report = scratch_load(dir, NULL);
	const json_t *repeats = json_object_get(report, "repeats");
	ck_assert_int_eq(jsonx_get_number(repeats, "count"), 20);
	ck_assert_int_eq(jsonx_get_number(json_object_get(repeats, "outcomes"), "killed"), 5);
	ck_assert_int_eq(jsonx_get_number(json_object_get(repeats, "outcomes"), "recovered"), 14);
	ck_assert_str_eq(jsonx_get_text(json_object_get(report, "outcome"), "result"), "recovered");

	unix_time += DAY;
	add_each("bb");
	ck_assert_str_eq(describe(), "b23- b22 b3 b2 a1");
}

TEST(repeats_are_removed_before_the_reports_of_other_hangs)
{
	limits.max_count = 3;
	add_each("abcccccc");
	ck_assert_str_eq(describe(), "c8 b2 a1");
	add_each("d");
	ck_assert_str_eq(describe(), "d9 c8 b2");
}

TEST(the_size_limit_holds)
{
	limits.max_bytes = BULK * 5 / 2;
	add_each("abc");
	ck_assert_str_eq(describe(), "c3 b2");
	limits.max_bytes = BULK;
	add_each("d");
	ck_assert_str_eq(describe(), "d4-");
}

/*
 * Calls add() with RLIMIT_FSIZE set to `bytes`. The limit is restored afterwards, because the check
 * framework writes files too.
 */
static int add_with_file_limit(const char *app, rlim_t bytes)
{
	struct rlimit before;

	getrlimit(RLIMIT_FSIZE, &before);
	setrlimit(RLIMIT_FSIZE, &(struct rlimit){ bytes, before.rlim_max });

	const int result = add(app);
	setrlimit(RLIMIT_FSIZE, &before);
	return result;
}

TEST(a_failed_write_keeps_the_old_reports)
{
	limits.max_count = 2;
	add_each("ab");
	signal(SIGXFSZ, SIG_IGN);
	ck_assert_int_eq(add_with_file_limit("c", 100), -EFBIG);
	ck_assert_str_eq(id, "");
	ck_assert_str_eq(describe(), "b2 a1");
	ck_assert_int_eq(add_with_file_limit("c", 4096), 0);
	ck_assert_str_eq(describe(), "c3- b2");
}

TEST(a_kill_in_the_middle_of_a_write_loses_nothing)
{
	char leftover[PATH_MAX];
	struct stat file;
	int status;

	limits.max_count = 2;
	add_each("ab");
	if (fork() == 0) {
		setrlimit(RLIMIT_CORE, &(struct rlimit){ 0, 0 });
		signal(SIGXFSZ, SIG_DFL);
		_exit(add_with_file_limit("c", BULK / 2));
	}
	ck_assert(wait(&status) > 0 && WTERMSIG(status) == SIGXFSZ);
	snprintf(leftover, sizeof(leftover), "%s/.incoming", dir);
	ck_assert(stat(leftover, &file) == 0 && file.st_size == BULK / 2);
	ck_assert_str_eq(describe(), "b2 a1");
	add_each("c");
	ck_assert_str_eq(describe(), "c3 b2");
	ck_assert_int_lt(stat(leftover, &file), 0);
}

static const struct {
	const char *text, *message;
	int result;
} damages[] = {
	{ "", "is damaged", -EBADMSG },
	{ "{\"format\":1,\"time\":\"20", "is damaged: premature end", -EBADMSG },
	{ "[1]", "no valid \"format\"", -EBADMSG },
	{ "{\"format\":1,\"time\":\"\",\"app\":7}", "no valid \"app\"", -EBADMSG },
	{ "{\"format\":2}", "its format is 2", -EPROTONOSUPPORT },
};

TEST_LOOP(a_damaged_report_gives_an_error_with_its_name_and_adding_still_works,
	  ARRAY_LENGTH(damages))
{
	char name[64];
	json_t *report;

	add_each("a");
	snprintf(name, sizeof(name), "%s.json", id);
	scratch_write(dir, name, damages[_i].text);
	ck_assert_int_eq(store_load(dir, id, &report, &error), damages[_i].result);
	ck_assert_msg(strstr(error.message, name) && strstr(error.message, damages[_i].message),
		      "%s", error.message);
	add_each("a");
	ck_assert_str_eq(describe(), "a2 ?1");
}

TEST(a_report_of_the_first_release_loads)
{
	char folder[PATH_MAX];

	snprintf(folder, sizeof(folder), "%s/tests/unit/report/format-1", getenv("ANR_SOURCE_DIR"));

	json_auto_t *report = scratch_load(folder, NULL);
	const json_t *chain = json_object_get(report, "wait_chain");
	ck_assert_str_eq(jsonx_get_text(report, "cause"), "lock-wait");
	ck_assert_str_eq(jsonx_get_text(report, "culprit"), "load_prices");
	ck_assert_str_eq(jsonx_get_text(json_array_get(chain, 2), "name"), "pricesd");
}

/* Loads a report or the list of reports: from anrd, from a state directory, or from a file. */
#include <sys/stat.h>

#include "cleanup.h"
#include "overview.h"
#include "query.h"
#include "read.h"
#include "store.h"
#include "textfile.h"

/* `show --json` escapes all non-ASCII text, so its output can be larger than the stored file. */
#define MAX_FILE_BYTES ((size_t)4 * REPORT_MAX_BYTES)

/*
 * store_list() treats a missing folder as empty. But a --state-dir that does not exist is probably
 * a typing error, so this reports it.
 */
static int check_dir(const char *dir, struct error *error)
{
	struct stat status;

	return stat(dir, &status) < 0 ? error_set(error, -errno, "%s: %s", dir, strerror(errno))
				      : 0;
}

json_t *report_fetch_list(const struct invocation *invocation)
{
	const char *dir = invocation_get(invocation, "state-dir");
	struct error error;

	if (!dir)
		return query(invocation, query_new("list"), QUERY_WITH_TIMEOUT);

	json_auto_t *list = json_pack("{sb}", "ok", true);
	if (check_dir(dir, &error) == 0 &&
	    overview_add(list, &(struct store_dirs){ .state = dir }, &error) == 0)
		return json_incref(list);
	fail(invocation, "%s", error.message);
	return NULL;
}

static int load_file(const char *path, json_t **report, struct error *error)
{
	const bool is_input = strcmp(path, "-") == 0;
	const char *name = is_input ? "standard input" : path;
	AUTO_FCLOSE FILE *file = is_input ? fdopen(dup(STDIN_FILENO), "r") : fopen(path, "re");
	AUTO_FREE char *data = file ? malloc(MAX_FILE_BYTES) : NULL;
	const size_t size = data ? fread(data, 1, MAX_FILE_BYTES, file) : 0;

	if (!data || ferror(file))
		return error_set(error, -errno, "%s: %s%s", name, strerror(errno),
				 errno == EISDIR ? "; a folder of reports goes after --state-dir"
						 : "");
	if (size == MAX_FILE_BYTES)
		return error_set(error, -EFBIG, "%s is too large to be a report", name);

	/* A shell or editor may have saved the report as UTF-16, or with a byte order mark. */
	AUTO_FREE char *text = NULL;
	const int result = textfile_decode(name, data, size, &text, error);
	return result < 0 ? result : store_parse(name, text, strlen(text), report, error);
}

static int load_stored(const char *dir, const char *name, json_t **report, struct error *error)
{
	struct store_entry entry;

	int result = check_dir(dir, error);
	if (result == 0)
		result = store_find(dir, name, &entry, error);
	return result < 0 ? result : store_load(dir, entry.id, report, error);
}

static json_t *ask_daemon(const struct invocation *invocation, const char *name)
{
	json_t *request = query_new("show");

	if (name)
		json_object_set_new(request, "id", jsonx_text(name));

	json_auto_t *reply = query(invocation, request, QUERY_WITH_TIMEOUT);
	if (reply && !json_object_get(reply, "report"))
		fail(invocation, "anrd's answer holds no report");
	return json_incref(json_object_get(reply, "report"));
}

/*
 * Whether the argument names a file. An argument that looks like a report's id is taken as an id,
 * even if a file has that name.
 */
static bool names_file(const char *name)
{
	if (name[0] >= '0' && name[0] <= '9' && !name[strspn(name, "0123456789abcdef-")])
		return false;
	return strpbrk(name, "/.") || strcmp(name, "-") == 0 || access(name, F_OK) == 0;
}

json_t *report_fetch(const struct invocation *invocation)
{
	const char *name = invocation->count > 0 ? invocation->arguments[0] : NULL;
	const char *dir = invocation_get(invocation, "state-dir");
	const bool is_file = name && names_file(name);
	json_t *report = NULL;
	struct error error;

	if (!is_file && !dir)
		return ask_daemon(invocation, name);
	if ((is_file ? load_file(name, &report, &error) : load_stored(dir, name, &report, &error)) <
	    0)
		fail(invocation, "%s", error.message);
	return report;
}

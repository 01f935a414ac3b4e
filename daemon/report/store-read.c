/* The reading half of store.h: lists, finds, loads and validates report files. */
#include <dirent.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdbool.h>
#include <string.h>
#include <sys/stat.h>

#include "cleanup.h"
#include "jsonx.h"
#include "store.h"

#define DIGITS "0123456789"

enum {
	MAX_NUMBER_LENGTH = 18,
};

/* If text is "<number>-<signature>" followed by suffix, fills in entry and returns true. */
static bool parse_id(const char *text, const char *suffix, struct store_entry *entry)
{
	const size_t digits = strspn(text, DIGITS);

	if (digits == 0 || digits > MAX_NUMBER_LENGTH || text[digits] != '-')
		return false;

	const char *signature = text + digits + 1;
	const size_t length = strspn(signature, DIGITS "abcdef");
	if (length != REPORT_SIGNATURE_SIZE - 1 || strcmp(signature + length, suffix) != 0)
		return false;
	*entry = (struct store_entry){ .number = strtoull(text, NULL, 10) };
	memcpy(entry->id, text, digits + 1 + length);
	memcpy(entry->signature, signature, length);
	return true;
}

static int newest_first(const void *left, const void *right)
{
	const struct store_entry *a = left, *b = right;

	return a->number == b->number ? strcmp(a->id, b->id) : a->number < b->number ? 1 : -1;
}

int store_list(const char *dir, struct store_entry **entries, size_t *count, struct error *error)
{
	AUTO_CLOSEDIR DIR *folder = opendir(dir);
	AUTO_FREE struct store_entry *found = NULL;
	size_t used = 0, capacity = 0;

	*entries = NULL;
	*count = 0;
	if (!folder)
		return errno == ENOENT ? 0
				       : error_set(error, -errno, "%s: %s", dir, strerror(errno));
	for (const struct dirent *file; (file = readdir(folder));) {
		struct store_entry entry;
		struct stat status;

		if (!parse_id(file->d_name, ".json", &entry) ||
		    fstatat(dirfd(folder), file->d_name, &status, AT_SYMLINK_NOFOLLOW) < 0 ||
		    !S_ISREG(status.st_mode))
			continue;
		if (used == capacity) {
			capacity = 2 * capacity + 32;

			struct store_entry *grown = reallocarray(found, capacity, sizeof(*found));
			if (!grown)
				return error_set(error, -ENOMEM, "%s: out of memory", dir);
			found = grown;
		}
		entry.dir = dir;
		entry.bytes = (uint64_t)status.st_size;
		found[used++] = entry;
	}
	if (used > 0)
		qsort(found, used, sizeof(*found), newest_first);
	*entries = TAKE(found);
	*count = used;
	return 0;
}

int store_list_all(const struct store_dirs *dirs, struct store_entry **entries, size_t *count,
		   struct error *error)
{
	AUTO_FREE struct store_entry *more = NULL;
	struct error ignored;
	size_t more_count = 0;

	/* An unreadable state directory must not hide the reports that went to the fallback. */
	const int result = store_list(dirs->state, entries, count, error);
	if (dirs->fallback)
		store_list(dirs->fallback, &more, &more_count, &ignored);
	if (more_count == 0)
		return result;

	const size_t total = *count + more_count;
	struct store_entry *all = reallocarray(*entries, total, sizeof(*all));
	if (!all) {
		free(TAKE(*entries));
		*count = 0;
		return error_set(error, -ENOMEM, "%s: out of memory", dirs->fallback);
	}
	memcpy(all + *count, more, more_count * sizeof(*all));
	qsort(all, total, sizeof(*all), newest_first);

	/* The two paths may name the same folder. */
	*entries = all;
	*count = 1;
	for (size_t i = 1; i < total; i++)
		if (strcmp(all[i].id, all[*count - 1].id) != 0)
			all[(*count)++] = all[i];
	return 0;
}

int store_find(const char *dir, const char *name, struct store_entry *entry, struct error *error)
{
	return store_find_any(&(struct store_dirs){ .state = dir }, name, entry, error);
}

int store_find_any(const struct store_dirs *dirs, const char *name, struct store_entry *entry,
		   struct error *error)
{
	AUTO_FREE struct store_entry *entries = NULL;
	const bool is_number = name && name[0] && name[strspn(name, DIGITS)] == '\0';
	size_t count;

	const int result = store_list_all(dirs, &entries, &count, error);
	if (result < 0)
		return result;
	for (size_t i = 0; i < count; i++) {
		if (!name || strcmp(name, entries[i].id) == 0 ||
		    (is_number && strtoull(name, NULL, 10) == entries[i].number)) {
			*entry = entries[i];
			return 0;
		}
	}
	return name ? error_set(error, -ENOENT, "there is no report \"%s\"", name)
		    : error_set(error, -ENOENT, "there are no reports");
}

int store_get_path(const char *dir, const char *id, char *path, size_t size)
{
	struct store_entry entry;

	if (!parse_id(id, "", &entry))
		return -EINVAL;
	return (size_t)snprintf(path, size, "%s/%s.json", dir, id) < size ? 0 : -ENAMETOOLONG;
}

static int check_members(const char *name, const json_t *report, struct error *error)
{
	static const struct {
		const char *key;
		json_type type;
	} required[] = {
		{ "format", JSON_INTEGER }, { "time", JSON_STRING },
		{ "app", JSON_STRING },     { "pid", JSON_INTEGER },
		{ "kind", JSON_STRING },    { "reason", JSON_STRING },
		{ "cause", JSON_STRING },   { "summary", JSON_STRING },
		{ "culprit", JSON_STRING }, { "signature", JSON_STRING },
		{ "threads", JSON_ARRAY },  { "wait_chain", JSON_ARRAY },
	};
	const int64_t format = jsonx_get_number(report, "format");

	if (format > REPORT_FORMAT)
		return error_set(error, -EPROTONOSUPPORT,
				 "%s: its format is %" PRId64 ", and this version reads format %d",
				 name, format, REPORT_FORMAT);
	for (size_t i = 0; i < ARRAY_LENGTH(required); i++) {
		const json_t *member = json_object_get(report, required[i].key);

		if (format < 1 || !member || json_typeof(member) != required[i].type)
			return error_set(error, -EBADMSG, "%s is damaged: it has no valid \"%s\"",
					 name, required[i].key);
	}
	return 0;
}

int store_parse(const char *name, const void *data, size_t size, json_t **report,
		struct error *error)
{
	json_error_t why;
	json_auto_t *parsed = json_loadb(data, size, 0, &why);

	*report = NULL;
	if (!parsed)
		return error_set(error, -EBADMSG, "%s is damaged: %s at byte %d", name, why.text,
				 why.position);

	const int result = check_members(name, parsed, error);
	if (result == 0)
		*report = TAKE(parsed);
	return result;
}

int store_load(const char *dir, const char *id, json_t **report, struct error *error)
{
	char path[PATH_MAX];
	struct stat status;

	*report = NULL;
	int result = store_get_path(dir, id, path, sizeof(path));
	if (result < 0)
		return error_set(error, result, "\"%s\" is not the id of a report", id);

	AUTO_CLOSE int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
	if (fd < 0 || fstat(fd, &status) < 0)
		return error_set(error, -errno, "%s: %s", path, strerror(errno));
	if (!S_ISREG(status.st_mode) || status.st_size > REPORT_MAX_BYTES)
		return error_set(error, -EBADMSG, "%s is damaged: not a file of at most %d bytes",
				 path, REPORT_MAX_BYTES);

	AUTO_FREE char *data = malloc((size_t)status.st_size + 1);
	const ssize_t size = data ? read(fd, data, (size_t)status.st_size) : -1;
	if (size < 0)
		return error_set(error, -errno, "%s: %s", path, strerror(errno));
	result = store_parse(path, data, (size_t)size, report, error);
	if (result == 0)
		jsonx_set_text(*report, "id", id);
	return result;
}

/*
 * The writing half of store.h: adds reports, counts repeats and removes old reports.
 *
 * A writer holds flock() on the folder. It writes a temporary file, calls fsync() and renames the
 * file, so a reader never sees half a report, even after a power cut.
 *
 * Reports with the same signature are repeats of one hang. The first 3 are stored in full. Later
 * repeats are stored in brief (make_brief()), and each replaces the previous brief report. Once the
 * newest full report is a day old, the next repeat is stored in full and replaces it.
 *
 * On a full file system, a new report replaces old reports. See write_in_place_of_old().
 */
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdbool.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>

#include "cleanup.h"
#include "jsonx.h"
#include "store.h"

/*
 * The lock allows one writer at a time, so one temporary name is enough. If a writer is killed, the
 * next writer removes the file that it left.
 */
#define TEMPORARY ".incoming"

enum {
	/* The most full reports that are kept for one signature. */
	FULL_REPORTS = 3,
	FULL_REPORT_INTERVAL_SECONDS = 24 * 60 * 60,
	BRIEF_FRAMES = 12,
	/* The unit of st_blocks. */
	STAT_BLOCK_BYTES = 512,
};

struct folder {
	const char *path;
	int fd;
	struct store_entry *entries; /* newest first; a removed entry has an empty id */
	size_t count;
	const char *signature; /* of the report that is being written */
};

/*
 * The stored reports that have one signature. The caller of read_history() must release `newest`.
 */
struct history {
	json_t *newest;
	size_t full_count;
	int64_t last_full_time;
	struct store_entry *brief, *last_full;
};

static void folder_close(struct folder *folder)
{
	close_fd(&folder->fd);
	free(folder->entries);
}

/* Locks the folder, and lists its reports. */
static int folder_lock(struct folder *folder, const char *path, struct error *error)
{
	folder->path = path;
	folder->fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (folder->fd < 0 || flock(folder->fd, LOCK_EX) < 0)
		return error_set(error, -errno, "%s: %s", path, strerror(errno));
	return store_list(path, &folder->entries, &folder->count, error);
}

static void remove_report(const struct folder *folder, struct store_entry *entry)
{
	char path[PATH_MAX];

	if (!entry)
		return;
	if (store_get_path(folder->path, entry->id, path, sizeof(path)) == 0)
		unlink(path);
	entry->id[0] = '\0';
}

/* Whether a newer report, or the one that is being written, has the same signature. */
static bool has_newer_repeat(const struct folder *folder, size_t index)
{
	const char *signature = folder->entries[index].signature;

	for (size_t i = 0; i < index; i++)
		if (folder->entries[i].id[0] &&
		    strcmp(folder->entries[i].signature, signature) == 0)
			return true;
	return strcmp(folder->signature, signature) == 0;
}

/* The bytes that removing the report would free. A file with a second hard link frees none. */
static uint64_t get_allocated(const struct folder *folder, const struct store_entry *entry)
{
	char path[PATH_MAX];
	struct stat status;

	if (store_get_path(folder->path, entry->id, path, sizeof(path)) < 0 ||
	    lstat(path, &status) < 0 || status.st_nlink > 1)
		return 0;
	return (uint64_t)status.st_blocks * STAT_BLOCK_BYTES;
}

/*
 * Returns the report to remove next among those that free at least `least` bytes, or NULL. That is
 * the oldest report that has a newer repeat, so that a frequent hang does not push out the only
 * report of a rare hang. If none has a newer repeat, it is the oldest.
 */
static struct store_entry *choose_old_report(const struct folder *folder, uint64_t least)
{
	struct store_entry *oldest = NULL;

	for (size_t i = folder->count; i-- > 0;) {
		struct store_entry *entry = &folder->entries[i];

		if (!entry->id[0] || (least > 0 && get_allocated(folder, entry) < least))
			continue;
		if (has_newer_repeat(folder, i))
			return entry;
		oldest = oldest ? oldest : entry;
	}
	return oldest;
}

/* flags is O_CREAT | O_EXCL for a new temporary file, or 0 to overwrite the one that exists. */
static int write_temporary(const struct folder *folder, int flags, const char *text, size_t size)
{
	AUTO_CLOSE int fd =
		openat(folder->fd, TEMPORARY, O_WRONLY | O_NOFOLLOW | O_CLOEXEC | flags, 0640);

	if (fd < 0)
		return -errno;
	for (size_t done = 0; done < size;) {
		const ssize_t written = write(fd, text + done, size - done);

		if (written < 0)
			return -errno;
		done += (size_t)written;
	}
	return ftruncate(fd, (off_t)size) < 0 || fsync(fd) < 0 ? -errno : 0;
}

static int write_new(const struct folder *folder, const char *text, size_t size)
{
	unlinkat(folder->fd, TEMPORARY, 0);

	const int result = write_temporary(folder, O_CREAT | O_EXCL, text, size);
	if (result < 0)
		unlinkat(folder->fd, TEMPORARY, 0);
	return result;
}

static bool means_full(int result)
{
	return result == -ENOSPC || result == -EDQUOT;
}

/* Makes an old report that is large enough the temporary file, and overwrites its blocks. */
static int overwrite_old(const struct folder *folder, const char *text, size_t size, int failure)
{
	struct store_entry *entry = choose_old_report(folder, size);
	char path[PATH_MAX];

	if (!entry || store_get_path(folder->path, entry->id, path, sizeof(path)) < 0 ||
	    renameat(AT_FDCWD, path, folder->fd, TEMPORARY) < 0)
		return failure;
	entry->id[0] = '\0';
	/* After a power cut, the old name must not be on a file that is half overwritten. */
	fsync(folder->fd);
	/* A copy-on-write file system cannot overwrite blocks. There the file must go first. */
	return write_temporary(folder, 0, text, size) == 0 ? 0 : write_new(folder, text, size);
}

/* Removes one report at a time until the write succeeds, or until a removal frees nothing. */
static int remove_old(const struct folder *folder, const char *text, size_t size,
		      struct statvfs before)
{
	struct store_entry *entry;
	struct statvfs after;
	int result = -ENOSPC;

	while (means_full(result) && (entry = choose_old_report(folder, 1))) {
		remove_report(folder, entry);
		/* Some file systems free the blocks only when the removal is on the disk. */
		fsync(folder->fd);
		result = write_new(folder, text, size);
		if (fstatvfs(folder->fd, &after) < 0 || after.f_bavail <= before.f_bavail)
			break;
		before = after;
	}
	return result;
}

/*
 * Writes the temporary file after write_new() has failed with `failure`, ENOSPC or EDQUOT. Removes
 * nothing if all old reports together are too small.
 *
 * A freed block is not always ours to use. It may go to the blocks that are reserved for root, or
 * the user may be far over a quota, and statvfs() does not tell by how much. In these cases no file
 * is removed. With may_overwrite, the new report takes over the blocks of one old report instead.
 */
static int write_in_place_of_old(const struct folder *folder, const char *text, size_t size,
				 int failure, bool may_overwrite)
{
	struct statvfs disk;

	if (fstatvfs(folder->fd, &disk) < 0)
		return failure;
	if (failure == -EDQUOT || (disk.f_bavail == 0 && disk.f_bfree > 0))
		return may_overwrite ? overwrite_old(folder, text, size, failure) : failure;

	uint64_t room = (uint64_t)disk.f_bavail * disk.f_frsize;
	for (size_t i = 0; i < folder->count; i++)
		room += get_allocated(folder, &folder->entries[i]);
	return room < size ? failure : remove_old(folder, text, size, disk);
}

/*
 * Returns the file's size, or a negative errno: -EFBIG if it would exceed max_bytes. is_new is
 * false if the file replaces an earlier version of itself.
 */
static int write_report(const struct folder *folder, const char *id, const json_t *report,
			uint64_t max_bytes, bool is_new, struct error *error)
{
	AUTO_FREE char *text = jsonx_dump_checked(report, JSON_COMPACT | JSON_REAL_PRECISION(6));
	const size_t size = text ? strlen(text) + 1 : 0;
	char path[PATH_MAX];

	int result = store_get_path(folder->path, id, path, sizeof(path));
	if (!text)
		result = -ENOMEM;
	else if (size > MIN(max_bytes, REPORT_MAX_BYTES))
		result = -EFBIG;
	if (result == 0) {
		text[size - 1] = '\n';
		result = write_new(folder, text, size);
	}
	/* Overwriting for an outcome would lose one report for good with each ANR. */
	if (means_full(result))
		result = write_in_place_of_old(folder, text, size, result, is_new);
	if (result == 0 && renameat(folder->fd, TEMPORARY, AT_FDCWD, path) < 0)
		result = -errno;
	if (result < 0) {
		unlinkat(folder->fd, TEMPORARY, 0);
		return error_set(error, result, "cannot write to %s: %s", folder->path,
				 strerror(-result));
	}
	fsync(folder->fd);
	return (int)size;
}

static struct history read_history(const struct folder *folder, const char *signature)
{
	struct history history = { 0 };

	for (size_t i = 0; i < folder->count; i++) {
		struct store_entry *entry = &folder->entries[i];
		json_auto_t *report = NULL;
		struct error ignored;

		if (strcmp(entry->signature, signature) != 0 ||
		    store_load(folder->path, entry->id, &report, &ignored) < 0)
			continue;
		if (!history.newest)
			history.newest = json_incref(report);
		if (json_is_true(json_object_get(report, "brief"))) {
			history.brief = entry;
		} else if (history.full_count++ == 0) {
			history.last_full = entry;
			history.last_full_time = jsonx_get_number(report, "unix_time");
		}
	}
	return history;
}

/* The member's value plus 1. A damaged file may hold any number, so avoid an overflow. */
static int64_t get_incremented(const json_t *object, const char *key)
{
	const int64_t number = jsonx_get_number(object, key);

	return CLAMP(number, 0, INT64_MAX - 1) + 1;
}

/*
 * Builds the new report's "repeats" from the previous report of this signature, which may be NULL.
 */
static json_t *count_repeat(const json_t *report, const json_t *previous)
{
	const json_t *before = json_object_get(previous, "repeats");
	json_t *earlier_outcomes = json_object_get(before, "outcomes");
	json_t *outcomes =
		json_is_object(earlier_outcomes) ? json_copy(earlier_outcomes) : json_object();
	const char *first = jsonx_get_text(before, "first_time");

	if (previous) {
		const char *result = jsonx_get_text(json_object_get(previous, "outcome"), "result");
		const char *key = result[0] ? result : "unknown";

		jsonx_set_number(outcomes, key, get_incremented(outcomes, key));
	}
	return json_pack("{sIssso}", "count", (json_int_t)get_incremented(before, "count"),
			 "first_time", first[0] ? first : jsonx_get_text(report, "time"),
			 "outcomes", outcomes);
}

static bool is_in_chain(const json_t *report, const json_t *thread)
{
	const json_t *chain = json_object_get(report, "wait_chain");

	for (size_t i = 0; i < json_array_size(chain); i++)
		if (jsonx_get_number(json_array_get(chain, i), "tid") ==
		    jsonx_get_number(thread, "tid"))
			return true;
	return false;
}

/*
 * Shrinks the report to one or two blocks of flash. The cause and the other small members stay. Of
 * the threads, only those in the wait chain stay, each with its 12 innermost frames.
 */
static void make_brief(json_t *report)
{
	static const char *const bulky[] = {
		"samples", "stacks", "frames", "tasks", "system", "dispatcher",
	};
	json_t *threads = json_object_get(report, "threads");

	for (size_t i = 0; i < ARRAY_LENGTH(bulky); i++)
		json_object_del(report, bulky[i]);
	for (size_t i = json_array_size(threads); i-- > 0;) {
		json_t *thread = json_array_get(threads, i);

		while (json_array_remove(json_object_get(thread, "frames"), BRIEF_FRAMES) == 0)
			json_object_set_new(thread, "partial", json_true());
		if (!is_in_chain(report, thread))
			json_array_remove(threads, i);
	}
	json_object_set_new(report, "brief", json_true());
}

/*
 * Removes reports until the limits hold. The report just written is not in folder->entries, so it
 * always stays.
 */
static void trim(const struct folder *folder, const struct store_limits *limits,
		 uint64_t added_bytes)
{
	uint64_t count = 1, bytes = added_bytes;
	struct store_entry *entry;

	for (size_t i = 0; i < folder->count; i++) {
		if (folder->entries[i].id[0]) {
			count++;
			bytes += folder->entries[i].bytes;
		}
	}
	while ((count > limits->max_count || bytes > limits->max_bytes) &&
	       (entry = choose_old_report(folder, 0))) {
		count--;
		bytes -= entry->bytes;
		remove_report(folder, entry);
	}
}

static bool needs_full_report(const json_t *report, const struct history *history)
{
	const uint64_t now = (uint64_t)jsonx_get_number(report, "unix_time");
	const uint64_t then = (uint64_t)history->last_full_time;

	return history->full_count < FULL_REPORTS ||
	       MAX(now, then) - MIN(now, then) >= FULL_REPORT_INTERVAL_SECONDS;
}

int store_add(const char *dir, uint64_t last, const struct store_limits *limits, json_t *report,
	      char id[REPORT_ID_SIZE], struct error *error)
{
	const char *signature = jsonx_get_text(report, "signature");
	CLEANUP(folder_close) struct folder folder = { .fd = -1, .signature = signature };
	char name[REPORT_ID_SIZE];

	id[0] = '\0';
	const int result = folder_lock(&folder, dir, error);
	if (result < 0)
		return result;
	snprintf(name, sizeof(name), "%06" PRIu64 "-%s",
		 MAX(folder.count > 0 ? folder.entries[0].number : 0, last) + 1, signature);

	const struct history history = read_history(&folder, signature);
	jsonx_set_text(report, "id", name);
	json_object_set_new(report, "repeats", count_repeat(report, history.newest));
	json_decref(history.newest);

	/* If the full report exceeds the size limit or the free space, the brief one may fit. */
	int size = needs_full_report(report, &history)
			   ? write_report(&folder, name, report, limits->max_bytes, true, error)
			   : -1;
	if (size >= 0 && history.full_count >= FULL_REPORTS)
		remove_report(&folder, history.last_full);
	if (size < 0) {
		make_brief(report);
		size = write_report(&folder, name, report, REPORT_MAX_BYTES, true, error);
	}
	if (size < 0)
		return size;
	remove_report(&folder, history.brief);
	trim(&folder, limits, (uint64_t)size);
	memcpy(id, name, sizeof(name));
	return 0;
}

int store_set_outcome(const char *dir, const char *id, const char *result, uint64_t duration,
		      struct error *error)
{
	CLEANUP(folder_close) struct folder folder = { .fd = -1, .signature = "" };
	json_auto_t *report = NULL;

	int status = folder_lock(&folder, dir, error);
	if (status == 0)
		status = store_load(dir, id, &report, error);
	if (status < 0)
		return status;
	json_object_set_new(report, "outcome",
			    json_pack("{sssI}", "result", result, "duration_ms",
				      (json_int_t)(duration / MSEC)));
	/* The report must not be removed to make room for itself. */
	for (size_t i = 0; i < folder.count; i++) {
		if (strcmp(folder.entries[i].id, id) == 0) {
			folder.signature = folder.entries[i].signature;
			folder.entries[i].id[0] = '\0';
		}
	}
	status = write_report(&folder, id, report, REPORT_MAX_BYTES, false, error);
	return MIN(status, 0);
}

/*
 * The doctor's check of the state directory: it must be writable, have space and survive a reboot.
 */
#include <libgen.h>
#include <limits.h>
#include <linux/magic.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/vfs.h>

#include "cleanup.h"
#include "config.h"
#include "control.h"
#include "defaults.h"
#include "doctor.h"
#include "jsonx.h"
#include "store.h"

#define NAME "state-dir"
#define MIB (1024.0 * 1024)

enum {
	/* About one full report. */
	MIN_FREE_BYTES = 64 * 1024,
};

/*
 * Whether anrd's user may write to path. access() works only for our own user. For another user,
 * judge by the file's mode, and assume that the user is in the file's group.
 */
static bool may_write(const struct doctor *doctor, const char *path, const struct stat *status)
{
	const uid_t uid =
		doctor->daemon ? (uid_t)jsonx_get_number(doctor->daemon, "uid") : geteuid();

	if (uid == geteuid())
		return access(path, W_OK | X_OK) == 0;
	return uid == 0 || status->st_mode & (status->st_uid == uid ? S_IWUSR : S_IWGRP | S_IWOTH);
}

static uint64_t get_stored_bytes(const char *dir)
{
	AUTO_FREE struct store_entry *entries = NULL;
	uint64_t bytes = 0;
	size_t count;

	store_list(dir, &entries, &count, &(struct error){ 0 });
	for (size_t i = 0; i < count; i++)
		bytes += entries[i].bytes;
	return bytes;
}

/*
 * Notes that the folder cannot take reports. anrd then keeps them in its runtime directory, so this
 * is only a warning, unless the user has asked about this very folder with --state-dir.
 */
static void note_unusable(struct doctor *doctor, const char *fix, const char *fault)
{
	const char *fallback = jsonx_get_text(doctor->daemon, "fallback_dir");

	if (invocation_get(doctor->invocation, "state-dir"))
		doctor_note(doctor, NAME, FINDING_FAILURE, fix, "%s.", fault);
	else
		doctor_note(doctor, NAME, FINDING_WARNING, fix,
			    "%s. Reports that cannot be stored there are kept in %s until the next "
			    "reboot.",
			    fault, fallback[0] ? fallback : DEFAULT_RUNTIME_DIR "/reports");
}

static void check_free_space(struct doctor *doctor, const char *dir, const struct statfs *disk)
{
	const uint64_t free_bytes = (uint64_t)disk->f_bavail * (uint64_t)disk->f_bsize;
	const uint64_t limit = doctor->config ? doctor->config->reports.max_bytes : 0;
	const bool reports_size = disk->f_blocks > 0; /* ramfs reports 0 blocks */
	char fault[PATH_MAX + 64];

	snprintf(fault, sizeof(fault),
		 "The file system of %s is full, so new reports replace old ones", dir);
	if (reports_size &&
	    (free_bytes < MIN_FREE_BYTES || (disk->f_files > 0 && disk->f_ffree == 0)))
		note_unusable(doctor, "Free some space there.", fault);
	else if (reports_size && free_bytes + get_stored_bytes(dir) < limit)
		doctor_note(doctor, NAME, FINDING_WARNING,
			    "Free some space there, or lower max-size under [reports].",
			    "%s has %.1f MiB free, and reports may take %.1f MiB.", dir,
			    (double)free_bytes / MIB, (double)limit / MIB);
	else if (disk->f_type == TMPFS_MAGIC || (uint32_t)disk->f_type == RAMFS_MAGIC)
		doctor_note(doctor, NAME, FINDING_WARNING,
			    "Mount persistent storage there, or upload reports with on-report.",
			    "%s is in memory, so a reboot loses the reports.", dir);
	else
		doctor_note(doctor, NAME, FINDING_OK, NULL, "There are %.0f MiB free for %s.",
			    (double)free_bytes / MIB, dir);
}

/* path is dir or, if that is missing, its nearest ancestor. */
static void check_writable(struct doctor *doctor, const char *dir, const char *path,
			   const struct stat *status, const struct statfs *disk)
{
	char fault[PATH_MAX + 64];

	if (disk->f_flags & ST_RDONLY) {
		snprintf(fault, sizeof(fault), "%s is on a read-only file system", dir);
		note_unusable(doctor,
			      "Mount writable storage there, or give anrd another --state-dir.",
			      fault);
	} else if (!doctor->daemon_unreachable && !may_write(doctor, path, status)) {
		snprintf(fault, sizeof(fault), "anrd's user may not %s %s",
			 strcmp(path, dir) != 0 ? "create" : "write to", dir);
		note_unusable(
			doctor,
			"Make anrd's user the owner with chown, or give anrd another --state-dir.",
			fault);
	} else {
		check_free_space(doctor, dir, disk);
	}
}

void doctor_check_store(struct doctor *doctor)
{
	const char *dir = doctor_get_path(doctor, "state-dir", "state_dir", DEFAULT_STATE_DIR);
	const char *at_start = jsonx_get_text(doctor->daemon, "state_dir_error");
	const bool is_daemons = doctor->daemon && !invocation_get(doctor->invocation, "state-dir");
	char copy[PATH_MAX], *path = copy, fault[PATH_MAX + 64];
	struct stat status;
	struct statfs disk;
	int levels = 0, result;

	/* The daemon may have other mounts than anrctl, so its own finding comes first. */
	if (is_daemons && at_start[0]) {
		snprintf(fault, sizeof(fault), "anrd said at its start: %s", at_start);
		note_unusable(doctor,
			      "Mount writable storage there, or give anrd another --state-dir. "
			      "Then restart anrd.",
			      fault);
		return;
	}

	/* anrd creates the folder when it starts. If it is missing, check its nearest ancestor. */
	snprintf(copy, sizeof(copy), "%s", dir);
	while ((result = stat(path, &status)) < 0 && errno == ENOENT && levels++ < PATH_MAX / 2)
		path = dirname(path);

	if (result < 0 || statfs(path, &disk) < 0)
		doctor_note(doctor, NAME, errno == EACCES ? FINDING_UNKNOWN : FINDING_FAILURE,
			    errno == EACCES ? "Run `anrctl doctor` as root."
					    : "Give anrd another --state-dir.",
			    "%s: %s.", dir, strerror(errno));
	else if (!S_ISDIR(status.st_mode))
		doctor_note(doctor, NAME, FINDING_FAILURE, "Move or remove that file.",
			    "%s is not a folder.", dir);
	else if (levels > 0 && is_daemons)
		doctor_note(doctor, NAME, FINDING_FAILURE,
			    "Restart anrd, which creates the folder or logs why it cannot.",
			    "%s is missing.", dir);
	else
		check_writable(doctor, dir, path, &status, &disk);
}

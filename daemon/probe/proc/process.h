/*
 * Access to another process through a descriptor of /proc/PID, called dir. The descriptor stays
 * bound to that process: after the process is gone, reads fail even if its PID is reused.
 */
#pragma once

#include <dirent.h>

#include "error.h"
#include "procfs.h"

enum {
	PROC_PATH_SIZE = 96,
};

/*
 * These four take a path as a printf format, relative to dir, which may be AT_FDCWD. The text
 * always ends with a NUL, and is cut short if it does not fit. An int result is 0 or a negative
 * errno.
 */
PRINTF_LIKE(4, 5) int file_read(int dir, char *text, size_t size, const char *format, ...);
/* For files of up to 8 MiB. The caller frees the text. Returns NULL on failure. */
PRINTF_LIKE(2, 3) char *file_read_long(int dir, const char *format, ...);
PRINTF_LIKE(4, 5) int file_read_link(int dir, char *text, size_t size, const char *format, ...);
PRINTF_LIKE(2, 3) DIR *folder_open(int dir, const char *format, ...);

/* Returns the next entry whose name is a number, or -1 at the end. folder may be NULL. */
int folder_next_number(DIR *folder);

/* The PID that a pidfd refers to: -1 once the process has exited, 0 if it is not a pidfd. */
pid_t process_get_pidfd_pid(int pidfd);

/* Returns a descriptor of /proc/PID, or a negative errno. */
int process_open(pid_t pid);
/*
 * Like process_open(), but only if pidfd refers to pid and the effective UID is still uid. Returns
 * -ESRCH if the process is gone, -EPERM if pidfd is -1 or the UID has changed, -EXDEV if a PID
 * namespace hides the process, and -EACCES if hidepid does.
 */
int process_open_proven(int pidfd, pid_t pid, uid_t uid, struct error *error);

/* These read task/TID/status and task/TID/stat, or the process's own files if tid is 0. */
bool process_read_status(int dir, pid_t tid, struct procfs_status *status);
bool process_read_stat(int dir, pid_t tid, struct procfs_stat *stat);

/* Reads a file of the process's cgroup. controller is as for procfs_parse_cgroup(). */
int process_read_cgroup_file(int dir, const char *controller, const char *name, char *text,
			     size_t size);
/* The same, with the text of /proc/PID/cgroup in groups. */
int cgroup_read_file(const char *groups, const char *controller, const char *name, char *text,
		     size_t size);

/*
 * Sends the signal after the checks of process_open_proven(), and never to PID 1. Returns 0 or a
 * negative errno: -ESRCH if the process is already gone.
 */
int process_signal(int pidfd, pid_t pid, uid_t uid, int signal, struct error *error);

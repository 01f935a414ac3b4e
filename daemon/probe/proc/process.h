/* Another process, through its folder in /proc, which a reused PID does not bring back to life. */
#pragma once

#include <dirent.h>

#include "error.h"
#include "procfs.h"

enum {
	PROC_PATH_SIZE = 96,
};

/* These read a file whole, terminate it, and take its path as a format. dir may be AT_FDCWD. */
PRINTF_LIKE(4, 5) int file_read(int dir, char *text, size_t size, const char *format, ...);
/* For files that may be long. The caller frees the text; NULL on failure. */
PRINTF_LIKE(2, 3) char *file_read_long(int dir, const char *format, ...);
PRINTF_LIKE(4, 5) int file_read_link(int dir, char *text, size_t size, const char *format, ...);
PRINTF_LIKE(2, 3) DIR *folder_open(int dir, const char *format, ...);

/* The next entry whose name is a number, or -1. folder may be NULL. */
int folder_next_number(DIR *folder);

/* The PID that a pidfd refers to: -1 once the process is reaped, 0 if it is not a pidfd. */
pid_t process_get_pidfd_pid(int pidfd);

/* These return the folder's descriptor. */
int process_open(pid_t pid);
/* Only if the pidfd is that of pid, which lives and still belongs to uid. */
int process_open_proven(int pidfd, pid_t pid, uid_t uid, struct error *error);

/* tid 0 stands for the process. */
bool process_read_status(int dir, pid_t tid, struct procfs_status *status);
bool process_read_stat(int dir, pid_t tid, struct procfs_stat *stat);

/* A file of the process's cgroup; controller is as for procfs_parse_cgroup(). */
int process_read_cgroup_file(int dir, const char *controller, const char *name, char *text,
			     size_t size);

/* Logs why, if it cannot or may not. */
void process_signal(int pidfd, pid_t pid, uid_t uid, int signal);

/* Reads files of /proc and of a process's cgroup, checks a PID against its pidfd, and signals. */
#include "process.h"

#include <ctype.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <string.h>

#include "cleanup.h"
#include "kernel-support.h"
#include "syscall-numbers.h"

enum {
	LONG_FILE_START = 16 << 10,
	LONG_FILE_LIMIT = 8 << 20,
};

#define FORMAT_PATH(path, format)                             \
	do {                                                  \
		va_list arguments;                            \
		va_start(arguments, format);                  \
		vsnprintf(path, PATH_MAX, format, arguments); \
		va_end(arguments);                            \
	} while (0)

/* Reads into text from offset *used, until the file ends or text is full. Adds a NUL. */
static int read_more(int fd, char *text, size_t size, size_t *used)
{
	ssize_t got = 1;

	while (*used < size - 1 && (got = read(fd, text + *used, size - 1 - *used)) > 0)
		*used += (size_t)got;
	text[*used] = '\0';
	return got < 0 ? -errno : 0;
}

int file_read(int dir, char *text, size_t size, const char *format, ...)
{
	char path[PATH_MAX];
	size_t used = 0;

	FORMAT_PATH(path, format);
	text[0] = '\0';

	AUTO_CLOSE int fd = openat(dir, path, O_RDONLY | O_CLOEXEC);
	return fd < 0 ? -errno : read_more(fd, text, size, &used);
}

char *file_read_long(int dir, const char *format, ...)
{
	AUTO_FREE char *text = NULL;
	char path[PATH_MAX];
	size_t used = 0;

	FORMAT_PATH(path, format);

	AUTO_CLOSE int fd = openat(dir, path, O_RDONLY | O_CLOEXEC);
	for (size_t size = LONG_FILE_START; fd >= 0 && size <= LONG_FILE_LIMIT; size *= 2) {
		char *grown = realloc(text, size);

		if (!grown)
			return NULL;
		text = grown;
		if (read_more(fd, text, size, &used) < 0)
			return NULL;
		if (used < size - 1)
			break;
	}
	return TAKE(text);
}

int file_read_link(int dir, char *text, size_t size, const char *format, ...)
{
	char path[PATH_MAX];

	FORMAT_PATH(path, format);

	const ssize_t length = readlinkat(dir, path, text, size - 1);
	text[MAX(length, 0)] = '\0';
	return length < 0 ? -errno : 0;
}

DIR *folder_open(int dir, const char *format, ...)
{
	char path[PATH_MAX];

	FORMAT_PATH(path, format);

	AUTO_CLOSE int fd = openat(dir, path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	DIR *folder = fd < 0 ? NULL : fdopendir(fd);
	if (folder)
		take_fd(&fd);
	return folder;
}

int folder_next_number(DIR *folder)
{
	for (const struct dirent *entry; folder && (entry = readdir(folder));)
		if (isdigit((unsigned char)entry->d_name[0]))
			return (int)strtol(entry->d_name, NULL, 10);
	return -1;
}

int process_open(pid_t pid)
{
	char path[PROC_PATH_SIZE];

	snprintf(path, sizeof(path), "/proc/%d", (int)pid);

	const int dir = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	return dir < 0 ? -errno : dir;
}

static bool has_exited(int pidfd)
{
	return poll(&(struct pollfd){ .fd = pidfd, .events = POLLIN }, 1, 0) > 0;
}

pid_t process_get_pidfd_pid(int pidfd)
{
	char info[512];

	if (file_read(AT_FDCWD, info, sizeof(info), "/proc/self/fdinfo/%d", pidfd) < 0)
		return 0;

	const char *value = procfs_find(info, "Pid:");
	if (!value)
		return 0;
	/* Before Linux 5.5, "Pid:" keeps its number even when another process has reused it. */
	return has_exited(pidfd) ? -1 : (pid_t)strtol(value, NULL, 10);
}

int process_open_proven(int pidfd, pid_t pid, uid_t uid, struct error *error)
{
	struct procfs_status status;
	const int result = kernel_check_reach(pidfd, pid, error);

	if (result < 0)
		return result;

	/*
	 * Open the folder first and check the pidfd second. If the pidfd still refers to this PID,
	 * the PID had not been reused when the folder was opened.
	 */
	AUTO_CLOSE int dir = process_open(pid);
	const bool readable = dir >= 0 && process_read_status(dir, 0, &status);
	if (process_get_pidfd_pid(pidfd) != pid)
		return error_set(error, -ESRCH, "it has exited");
	if (!readable)
		return error_set(error, -EACCES,
				 "/proc/%d cannot be read; with hidepid, that needs CAP_SYS_PTRACE",
				 (int)pid);
	if (status.uid != uid)
		return error_set(error, -EPERM, "its user has changed from %u to %u", (unsigned)uid,
				 (unsigned)status.uid);
	return take_fd(&dir);
}

static bool read_task_file(int dir, pid_t tid, const char *name, char *text, size_t size)
{
	return (tid == 0 ? file_read(dir, text, size, "%s", name)
			 : file_read(dir, text, size, "task/%d/%s", (int)tid, name)) == 0;
}

bool process_read_status(int dir, pid_t tid, struct procfs_status *status)
{
	char text[8192];

	return read_task_file(dir, tid, "status", text, sizeof(text)) &&
	       procfs_parse_status(text, status);
}

bool process_read_stat(int dir, pid_t tid, struct procfs_stat *stat)
{
	char text[1024];

	return read_task_file(dir, tid, "stat", text, sizeof(text)) &&
	       procfs_parse_stat(text, stat);
}

int process_read_cgroup_file(int dir, const char *controller, const char *name, char *text,
			     size_t size)
{
	char groups[4096];

	if (file_read(dir, groups, sizeof(groups), "cgroup") < 0)
		return -ENOENT;
	return cgroup_read_file(groups, controller, name, text, size);
}

int cgroup_read_file(const char *groups, const char *controller, const char *name, char *text,
		     size_t size)
{
	char group[1024];

	if (!procfs_parse_cgroup(groups, controller, group, sizeof(group)))
		return -ENOENT;

	const int result =
		file_read(AT_FDCWD, text, size, "/sys/fs/cgroup/%s%s/%s", controller, group, name);
	if (result == 0 || controller[0])
		return result;
	return file_read(AT_FDCWD, text, size, "/sys/fs/cgroup/unified%s/%s", group, name);
}

int process_signal(int pidfd, pid_t pid, uid_t uid, int signal, struct error *error)
{
	const int result = kernel_check_signal(pidfd, pid, error);
	AUTO_CLOSE int dir = result < 0 ? result : process_open_proven(pidfd, pid, uid, error);

	if (dir < 0)
		return dir;
	if (syscall(SYS_pidfd_send_signal, pidfd, signal, NULL, 0) < 0)
		return error_set(error, -errno, "pidfd_send_signal: %s", strerror(errno));
	return 0;
}

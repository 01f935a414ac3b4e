/* Whether a process is stopped by a signal, frozen in its cgroup, or traced by a debugger. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

enum suspension {
	SUSPENSION_NONE,
	SUSPENSION_STOPPED,
	SUSPENSION_FROZEN,
	SUSPENSION_DEBUGGED,
};

/*
 * The two files of /proc that tell it. The kernel applies the mount option hidepid only when a file
 * is opened. So the probe can open them, and the daemon can read them as often as it needs.
 */
struct suspension_files {
	int status; /* of a thread that is alive; or -1 */
	int cgroup; /* or -1 */
};

/* Returns 0 or a negative errno. Call suspension_files_close() whatever the result. */
int suspension_files_open(struct suspension_files *files, pid_t pid);
void suspension_files_close(struct suspension_files *files);

/*
 * Returns false if the files are closed, or if their thread has exited. probe is the PID of the
 * probe process. Tracing by one of its workers does not count.
 */
bool suspension_read(const struct suspension_files *files, pid_t probe,
		     enum suspension *suspension);

/* Opens, reads and closes the files. SUSPENSION_NONE if that fails. */
enum suspension suspension_get(pid_t pid, pid_t probe);

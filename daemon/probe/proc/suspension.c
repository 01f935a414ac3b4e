/* Reads /proc/PID/status and the cgroup freezer to find out whether a process is suspended. */
#include "suspension.h"

#include <fcntl.h>
#include <sched.h>
#include <string.h>

#include "cleanup.h"
#include "process.h"

/* A read from offset 0 makes the kernel write the file's text again. */
static bool read_again(int fd, char *text, size_t size)
{
	const ssize_t length = pread(fd, text, size - 1, 0);

	text[MAX(length, 0)] = '\0';
	return length > 0;
}

static bool read_live_status(int fd, struct procfs_status *status)
{
	char text[8192];

	return read_again(fd, text, sizeof(text)) && procfs_parse_status(text, status) &&
	       status->state != 'Z';
}

/* Opens the files of the thread whose folder is dir, if it is alive. */
static int open_thread(struct suspension_files *files, int dir)
{
	AUTO_CLOSE int fd = openat(dir, "status", O_RDONLY | O_CLOEXEC);
	struct procfs_status status;

	if (fd < 0)
		return -errno;
	if (!read_live_status(fd, &status))
		return -ESRCH;
	files->status = take_fd(&fd);
	files->cgroup = openat(dir, "cgroup", O_RDONLY | O_CLOEXEC);
	return 0;
}

int suspension_files_open(struct suspension_files *files, pid_t pid)
{
	AUTO_CLOSE int dir = process_open(pid);

	*files = (struct suspension_files){ -1, -1 };

	const int result = dir < 0 ? dir : open_thread(files, dir);
	if (result != -ESRCH)
		return result;

	/* The main thread may be a zombie while other threads run. */
	AUTO_CLOSEDIR DIR *tasks = folder_open(dir, "task");
	for (pid_t tid; (tid = folder_next_number(tasks)) >= 0;) {
		AUTO_CLOSEDIR DIR *task = folder_open(dir, "task/%d", (int)tid);

		if (task && open_thread(files, dirfd(task)) == 0)
			return 0;
	}
	return -ESRCH;
}

void suspension_files_close(struct suspension_files *files)
{
	close_fd(&files->status);
	close_fd(&files->cgroup);
}

/*
 * For a tracer whose /proc folder is hidden or gone. hidepid does not apply to these system calls.
 * A worker is in the probe's session, and has the policy SCHED_BATCH (see worker_start()).
 */
static bool is_hidden_debugger(pid_t tracer, pid_t probe)
{
	const int policy = sched_getscheduler(tracer);
	const pid_t session = getsid(tracer);

	if (policy < 0 || session < 0)
		return errno != ESRCH;
	return policy != SCHED_BATCH || session != getsid(probe);
}

/*
 * A tracer is a debugger unless it is a child of the probe. A worker traces from a short-lived
 * thread, so a tracer that has already exited is also taken to be a worker.
 */
static bool is_debugged(const struct procfs_status *app, pid_t probe)
{
	/* A tracer outside our PID namespace shows as 0. Only the state tells of it. */
	if (app->tracer <= 0)
		return app->state == 't';

	AUTO_CLOSE int dir = process_open(app->tracer);
	struct procfs_status status;

	if (dir < 0 || !process_read_status(dir, 0, &status))
		return is_hidden_debugger(app->tracer, probe);
	/* /proc shows no parent for a thread that is exiting, so check its state too. */
	return status.parent != probe && status.threads > 0 && status.state != 'X' &&
	       status.state != 'Z';
}

static bool is_frozen(int cgroup)
{
	char groups[4096], text[256];

	if (!read_again(cgroup, groups, sizeof(groups)))
		return false;
	if (cgroup_read_file(groups, "", "cgroup.events", text, sizeof(text)) == 0 &&
	    procfs_get_number(text, "frozen") == 1)
		return true;
	return cgroup_read_file(groups, "freezer", "freezer.state", text, sizeof(text)) == 0 &&
	       strncmp(text, "THAWED", 6) != 0;
}

bool suspension_read(const struct suspension_files *files, pid_t probe, enum suspension *suspension)
{
	struct procfs_status status;

	if (files->status < 0 || !read_live_status(files->status, &status))
		return false;
	/* The state and the tracer are read at two moments, so a worker may seem untraced. */
	if (status.state == 't' && status.tracer <= 0 && !read_live_status(files->status, &status))
		return false;

	if (is_debugged(&status, probe))
		*suspension = SUSPENSION_DEBUGGED;
	else if (status.state == 'T')
		*suspension = SUSPENSION_STOPPED;
	else if (status.state != 'R' && is_frozen(files->cgroup))
		*suspension = SUSPENSION_FROZEN;
	else
		*suspension = SUSPENSION_NONE;
	return true;
}

enum suspension suspension_get(pid_t pid, pid_t probe)
{
	CLEANUP(suspension_files_close) struct suspension_files files;
	enum suspension suspension = SUSPENSION_NONE;

	suspension_files_open(&files, pid);
	suspension_read(&files, probe, &suspension);
	return suspension;
}

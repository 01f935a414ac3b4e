/* Reads /proc/PID/status and the cgroup freezer to find out whether a process is suspended. */
#include "suspension.h"

#include <string.h>

#include "cleanup.h"
#include "process.h"

/* Reads the status of the main thread or, if that is a zombie, of a thread that is alive. */
static bool read_live_thread(int dir, struct procfs_status *status)
{
	if (!process_read_status(dir, 0, status))
		return false;
	if (status->state != 'Z')
		return true;

	AUTO_CLOSEDIR DIR *tasks = folder_open(dir, "task");
	for (pid_t tid; (tid = folder_next_number(tasks)) >= 0;)
		if (process_read_status(dir, tid, status) && status->state != 'Z')
			return true;
	return false;
}

/*
 * A tracer is a debugger unless it is a child of the probe. A worker traces from a short-lived
 * thread, so a tracer that has already exited is also taken to be a worker.
 */
static bool is_debugger(pid_t tracer, pid_t probe)
{
	AUTO_CLOSE int dir = tracer > 0 ? process_open(tracer) : -1;
	struct procfs_status status;

	/* /proc shows no parent for a thread that is exiting, so check its state too. */
	return dir >= 0 && process_read_status(dir, 0, &status) && status.parent != probe &&
	       status.threads > 0 && status.state != 'X' && status.state != 'Z';
}

static bool is_frozen(int dir)
{
	char text[256];

	if (process_read_cgroup_file(dir, "", "cgroup.events", text, sizeof(text)) == 0 &&
	    procfs_get_number(text, "frozen") == 1)
		return true;
	return process_read_cgroup_file(dir, "freezer", "freezer.state", text, sizeof(text)) == 0 &&
	       strncmp(text, "THAWED", 6) != 0;
}

enum suspension suspension_get(pid_t pid, pid_t probe)
{
	AUTO_CLOSE int dir = process_open(pid);
	struct procfs_status status;

	if (dir < 0 || !read_live_thread(dir, &status))
		return SUSPENSION_NONE;
	if (is_debugger(status.tracer, probe))
		return SUSPENSION_DEBUGGED;
	if (status.state == 'T')
		return SUSPENSION_STOPPED;
	return status.state != 'R' && is_frozen(dir) ? SUSPENSION_FROZEN : SUSPENSION_NONE;
}

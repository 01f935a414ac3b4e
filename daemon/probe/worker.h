/* A worker is a child process of the probe that does one job. */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

struct worker {
	pid_t pid;  /* 0 if no worker runs, or it has been reaped */
	int socket; /* -1 if no worker runs */
	uint64_t deadline;
};

/*
 * Forks a worker with the given process name. Returns 0 in the worker, 1 in the probe, or a
 * negative errno. In both processes, worker->socket is then one end of a socket pair. The worker
 * also keeps descriptors 0 to 2 and those in keep (at most 3), and closes all others. It runs at
 * low priority, and gets SIGKILL when the probe exits.
 */
int worker_start(struct worker *worker, const char *name, const int *keep, size_t count);

/*
 * Sends SIGKILL to the worker and its process group. It does not wait for the exit, because the
 * worker may be in an uninterruptible sleep.
 */
void worker_stop(struct worker *worker);

/*
 * In a worker: changes to the user and drops all capabilities. Does nothing if both the probe and
 * that user are root. Returns 0 or a negative errno.
 */
int worker_drop_privileges(uid_t uid, gid_t gid);

/* In a worker: keeps only the capabilities needed to read other processes and /dev/kmsg. */
void worker_limit_caps_to_tracing(void);

/* Closes every descriptor except 0, 1, 2 and those in keep. */
void close_other_fds(const int *keep, size_t count);

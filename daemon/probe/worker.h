/* A child of the probe that does one job. */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

struct worker {
	pid_t pid;  /* 0 when there is none, or it has been reaped */
	int socket; /* -1 when there is none */
	uint64_t deadline;
};

/*
 * Like fork(): 0 in the worker, 1 in the probe, or a negative errno. Each has its end of a socket.
 * The worker keeps no other descriptors than the given ones, runs at low priority and dies with
 * the probe.
 */
int worker_start(struct worker *worker, const char *name, const int *keep, size_t count);

/* Kills it and what it started, without waiting: it may be stuck in the kernel. */
void worker_stop(struct worker *worker);

/* In a worker: gives up every privilege. */
int worker_drop_privileges(uid_t uid, gid_t gid);

/* In a worker: keeps only the capabilities that looking at other processes takes. */
void worker_limit_caps_to_tracing(void);

/* Closes every descriptor but the standard three and these. */
void close_other_fds(const int *keep, size_t count);

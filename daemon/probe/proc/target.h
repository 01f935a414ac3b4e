/* A process that a worker examines: the app, or another process in the app's wait chain. */
#pragma once

#include "abi.h"
#include "evidence.h"
#include "process.h"

struct modules;

struct target {
	pid_t pid;
	int dir;       /* a descriptor of /proc/<dir_tid> */
	pid_t dir_tid; /* the main thread or, if that has exited, another thread */
	/* Why its memory (and so its stacks and locks) cannot be read; NULL if it can be. */
	const char *why_no_access;
	enum abi abi;
	/* Whether ptrace may stop its threads. Never true for PID 1, the daemon or the probe. */
	bool may_ptrace;
	bool own_pid_namespace;
	struct modules *modules; /* created by modules_get() on first use */
};

/* The target takes ownership of dir. If why_no_access is not NULL, its memory is never read. */
void target_init(struct target *target, pid_t pid, int dir, const char *why_no_access);

static inline size_t target_word_size(const struct target *target)
{
	return target->abi == ABI_COMPAT ? 4 : sizeof(void *);
}

/* Reads the target's memory. Returns how many bytes were read, which is 0 on failure. */
size_t target_read(const struct target *target, uint64_t address, void *data, size_t size);

/* Translates a thread id from the target's PID namespace to ours. 0 if it has no such thread. */
pid_t target_find_thread(const struct target *target, pid_t inner_id);

/* Duplicates a descriptor of the target with pidfd_getfd(). The caller closes it. -1 on failure. */
int target_dup_fd(const struct target *target, int fd);

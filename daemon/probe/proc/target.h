/* A process that a worker looks at: the app, or a link of its wait chain. */
#pragma once

#include "evidence.h"
#include "process.h"

struct modules;

struct target {
	pid_t pid;
	int dir;       /* its folder in /proc */
	pid_t dir_tid; /* whose folder that is: the main thread's, unless it has exited */
	/* Why its memory, and so its stacks and locks, are out of reach; or NULL. */
	const char *why_no_access;
	bool other_word_size; /* of another word size, with other system call numbers */
	bool may_ptrace;      /* never init, or anrd itself */
	bool own_pid_namespace;
	struct modules *modules; /* its code; the unwinder's */
};

/* Takes over dir. closed, if not NULL, forbids to touch its memory. */
void target_init(struct target *target, pid_t pid, int dir, const char *why_no_access);

/* How many bytes could be read. */
size_t target_read(const struct target *target, uint64_t address, void *data, size_t size);

/* Our id for one of its threads that it knows as inner_id, or 0. */
pid_t target_find_thread(const struct target *target, pid_t inner_id);

/* A copy of one of its descriptors, or -1. */
int target_dup_fd(const struct target *target, int fd);

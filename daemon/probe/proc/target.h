/* A process that a worker looks at: the app, or a link of its wait chain. */
#pragma once

#include "evidence.h"
#include "process.h"

struct space;

struct subject {
	pid_t pid;
	int dir;       /* its folder in /proc */
	pid_t dir_tid; /* whose folder that is: the main thread's, unless it has exited */
	/* Why its memory, and so its stacks and locks, are out of reach; or NULL. */
	const char *closed;
	bool foreign;   /* of another word size, with other system call numbers */
	bool may_pause; /* never init, or anrd itself */
	bool own_pid_namespace;
	struct space *space; /* its code; the unwinder's */
};

/* Takes over dir. closed, if not NULL, forbids to touch its memory. */
void subject_init(struct subject *subject, pid_t pid, int dir, const char *closed);

/* How many bytes could be read. */
size_t subject_read(const struct subject *subject, uint64_t address, void *data, size_t size);

/* Our id for one of its threads that it knows as inner_id, or 0. */
pid_t subject_find_thread(const struct subject *subject, pid_t inner_id);

/* A copy of one of its descriptors, or -1. */
int subject_borrow_fd(const struct subject *subject, int fd);

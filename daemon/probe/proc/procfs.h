/*
 * Parsers for the text of /proc and /sys. They take any NUL-terminated bytes, read no file, and
 * return false for what they do not understand.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

enum {
	PROCFS_NAME_SIZE = 64,
	PROCFS_NO_CALL = -1,
};

struct procfs_stat {
	char name[PROCFS_NAME_SIZE];
	char state;
	pid_t parent;
	uint64_t major_faults, user_ticks, kernel_ticks, start_ticks;
};

struct procfs_status {
	char state;
	pid_t process, parent, tracer;
	pid_t inner_id; /* in its own PID namespace */
	uid_t uid;      /* the effective one */
	uint64_t threads;
	uint64_t blocks, preemptions; /* voluntary context switches, and the others */
};

/* Of a thread that is not running. */
struct procfs_syscall {
	long number; /* or PROCFS_NO_CALL, as in a page fault */
	uint64_t arguments[6];
	uint64_t sp, pc;
};

struct procfs_mapping {
	uint64_t start, end, offset, device, inode;
	bool executable, shared;
	const char *path; /* in the text, and not terminated */
	size_t path_length;
};

struct procfs_lock {
	uint64_t number; /* the same for a held lock and those that wait for it */
	bool waiting;
	pid_t pid; /* -1 for an open file description's */
	uint64_t inode;
};

/* The next line's start, or NULL. */
const char *procfs_next_line(const char *line);

/* What follows key and blanks on the first line that starts with key, or NULL. */
const char *procfs_find(const char *text, const char *key);
/* The decimal number there, or 0. */
uint64_t procfs_get_number(const char *text, const char *key);

bool procfs_parse_stat(const char *text, struct procfs_stat *stat);
bool procfs_parse_status(const char *text, struct procfs_status *status);
bool procfs_parse_schedstat(const char *text, uint64_t *cpu, uint64_t *runqueue);
bool procfs_parse_syscall(const char *text, struct procfs_syscall *call);

/* These take one line of maps and of /proc/locks. */
bool procfs_parse_mapping(const char *line, struct procfs_mapping *mapping);
bool procfs_parse_lock(const char *line, struct procfs_lock *lock);

/* The time in which some task stalled, from a pressure file. */
bool procfs_parse_pressure(const char *text, uint64_t *stalled);

/* The path in a version 1 controller's hierarchy or, for "", in the unified one. */
bool procfs_parse_cgroup(const char *text, const char *controller, char *path, size_t size);

/* "address:port" of the other end of a socket, from one line of net/tcp, net/udp or their v6. */
bool procfs_parse_inet_peer(const char *line, uint64_t inode, char *peer, size_t size);

/* One record of /dev/kmsg. */
bool procfs_parse_kmsg(const char *record, unsigned *priority, uint64_t *time, char *text,
		       size_t size);

/* One line of an epoll descriptor's fdinfo. */
bool procfs_parse_epoll_item(const char *line, int *fd, uint32_t *events);

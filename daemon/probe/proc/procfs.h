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
	pid_t inner_id; /* its id in its own PID namespace */
	uid_t uid;      /* the effective one */
	uint64_t threads;
	uint64_t blocks, preemptions; /* voluntary and involuntary context switches */
};

/* /proc/PID/syscall of a thread that is not running. */
struct procfs_syscall {
	long number; /* or PROCFS_NO_CALL, as in a page fault */
	uint64_t arguments[6];
	uint64_t sp, pc;
};

struct procfs_mapping {
	uint64_t start, end, offset, device, inode;
	bool executable, shared;
	const char *path; /* points into the parsed text, and has no NUL */
	size_t path_length;
};

struct procfs_lock {
	uint64_t number; /* the same for a held lock and the requests that wait for it */
	bool waiting;
	pid_t pid; /* -1 for an open file description (OFD) lock */
	uint64_t inode;
};

/* The next line's start, or NULL. */
const char *procfs_next_line(const char *line);

/* Finds the first line that starts with key. Returns the text after key and blanks, or NULL. */
const char *procfs_find(const char *text, const char *key);
/* The decimal number that procfs_find() finds, or 0. */
uint64_t procfs_get_number(const char *text, const char *key);

bool procfs_parse_stat(const char *text, struct procfs_stat *stat);
bool procfs_parse_status(const char *text, struct procfs_status *status);
bool procfs_parse_schedstat(const char *text, uint64_t *cpu, uint64_t *runqueue);
bool procfs_parse_syscall(const char *text, struct procfs_syscall *call);

/* These parse one line of /proc/PID/maps and one line of /proc/locks. */
bool procfs_parse_mapping(const char *line, struct procfs_mapping *mapping);
bool procfs_parse_lock(const char *line, struct procfs_lock *lock);

/* The total of the "some" line of a pressure (PSI) file, in nanoseconds. */
bool procfs_parse_pressure(const char *text, uint64_t *stalled);

/* Finds in /proc/PID/cgroup the path for a cgroup v1 controller or, for "", the v2 path. */
bool procfs_parse_cgroup(const char *text, const char *controller, char *path, size_t size);

/*
 * Parses one line of net/tcp, net/udp, net/tcp6 or net/udp6. If it is the line of the connected
 * socket with this inode, writes the remote "address:port" to peer.
 */
bool procfs_parse_inet_peer(const char *line, uint64_t inode, char *peer, size_t size);

/* One record of /dev/kmsg. */
bool procfs_parse_kmsg(const char *record, unsigned *priority, uint64_t *time, char *text,
		       size_t size);

/* One line of an epoll descriptor's fdinfo. */
bool procfs_parse_epoll_item(const char *line, int *fd, uint32_t *events);

/* Finds the process at the other end of a wait. A PID of 0 means that none was found. */
#pragma once

#include "proc/target.h"

struct wait_peer {
	pid_t pid;
	uint64_t inode;      /* of a socket's other end */
	const char *failure; /* why the search could not be made, or NULL */
};

/*
 * For a wait on a child, a Unix socket, a pipe or a file lock. The result is the waiter's own
 * process only if no other process fits. The daemon is never given as the holder of a descriptor.
 */
struct wait_peer wait_peer_find(const struct target *waiter, const struct wait *wait, pid_t daemon);

/* For a lock in shared memory: the process that the thread wait->owner belongs to, or 0. */
pid_t wait_peer_find_lock_owner(const struct target *waiter, const struct wait *wait);

/* For a TCP or UDP socket: replaces wait->object with the remote "address:port". */
void wait_peer_name_host(const struct target *waiter, struct wait *wait);

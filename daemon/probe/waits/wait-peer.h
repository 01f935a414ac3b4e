/* Finds the process at the other end of a wait. Each search gives 0 when there is none. */
#pragma once

#include "proc/target.h"

struct wait_peer {
	pid_t pid;
	uint64_t inode;      /* of a socket's other end */
	const char *failure; /* what kept the search from working, or NULL */
};

/* It may be the waiter's own process, but another comes first. daemon is never the answer. */
struct wait_peer wait_peer_find(const struct target *waiter, const struct wait *wait, pid_t daemon);

/* The process of a thread that holds a lock in memory which it shares with the waiter, or 0. */
pid_t wait_peer_find_lock_owner(const struct target *waiter, const struct wait *wait);

/* Puts the remote address of an Internet socket in place of its inode. */
void wait_peer_name_host(const struct target *waiter, struct wait *wait);

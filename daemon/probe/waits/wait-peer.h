/* Finds the process at the other end of a wait. Each search gives 0 when there is none. */
#pragma once

#include "proc/target.h"

struct peer {
	pid_t pid;
	uint64_t inode;   /* of a socket's other end */
	const char *lack; /* what kept the search from working, or NULL */
};

/* It may be the waiter's own process, but another comes first. daemon is never the answer. */
struct peer peer_find(const struct subject *waiter, const struct wait *wait, pid_t daemon);

/* The process of a thread that holds a lock in memory which it shares with the waiter, or 0. */
pid_t peer_find_lock_sharer(const struct subject *waiter, const struct wait *wait);

/* Puts the remote address of an Internet socket in place of its inode. */
void peer_name_host(const struct subject *waiter, struct wait *wait);

/* Recognises the locks of glibc and of musl from the memory around a futex. */
#pragma once

#include <linux/futex.h>

#include "proc/target.h"

enum {
	MAX_TID = 4 << 20
};

/* A thread's FUTEX_WAIT. */
struct futex {
	uint64_t address;
	uint32_t expected; /* the value that the thread has passed */
	uint32_t word;     /* the value that is there now */
	bool shared;       /* without FUTEX_PRIVATE_FLAG */
};

/*
 * Each sets the wait's type and owner, and returns true, if the memory fits one of its library's
 * locks. The layouts are those of the target's word size, whichever C library anrd is built with.
 */
bool locks_describe_glibc(const struct target *target, const struct futex *futex,
			  struct wait *wait);
bool locks_describe_musl(const struct target *target, const struct futex *futex, struct wait *wait);

/* The thread id in a futex word that has FUTEX_WAITERS set, or 0. */
static inline pid_t futex_get_waited_owner(uint32_t word)
{
	return (word & FUTEX_WAITERS) && (word & FUTEX_TID_MASK) <= MAX_TID
		       ? (pid_t)(word & FUTEX_TID_MASK)
		       : 0;
}

/* owner is 0 for a lock that records none. Returns true. */
static inline bool wait_set_lock(struct wait *wait, enum wait_type type, pid_t owner)
{
	wait->type = type;
	wait->owner = owner;
	return true;
}

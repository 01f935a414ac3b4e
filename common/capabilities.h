/* Linux capabilities, through capget(2) and capset(2). A mask has bit N set for capability N. */
#pragma once

#include <linux/capability.h>
#include <stdint.h>
#include <sys/types.h>

/* The kernel's headers have it from Linux 5.8 on. */
#ifndef CAP_PERFMON
#define CAP_PERFMON 38
#endif

#define CAPABILITY_BIT(capability) (UINT64_C(1) << (capability))

/* The effective set of a process; pid 0 is the calling thread. Returns 0 or a negative errno. */
int capabilities_get_effective(pid_t pid, uint64_t *mask);

/*
 * Removes every capability that is not in mask from the permitted and effective sets of the calling
 * thread, and empties its inheritable set. Returns 0 or a negative errno.
 */
int capabilities_keep_only(uint64_t mask);

/* Decides whether an ARM thread's EINTR is the work of our ptrace stop. */
#pragma once

#include "arch.h"

/*
 * For a stopped thread whose r0 or x0 is -EINTR. Returns true if it has just left a system call
 * that would not have failed without the stop, and that may run again.
 */
bool arm_call_needs_restart(const struct target *target, const struct thread_stop *stop,
			    const struct registers *registers, bool thumb);

/*
 * Gets the first argument of the system call that a stopped arm64 thread has just left. That can
 * fail if the thread was not seen in the call.
 */
bool arm64_get_first_argument(const struct target *target, const struct thread_stop *stop,
			      const struct registers *registers, uint64_t *argument);

/* What this kernel and this PID namespace let anrd do to other processes. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

#include "error.h"

enum {
	PID_NAMESPACE_SIZE = 32,
};

/*
 * Tries each system call that an old kernel or a seccomp filter may lack. If some are missing,
 * writes one message that names them and what will not work, and returns -ENOSYS. Otherwise 0.
 */
int kernel_check_calls(struct error *error);

/*
 * Whether /proc was mounted for our PID namespace. If not, /proc/PID is not the process that we
 * know by that PID. Returns 0, or -EXDEV with a message.
 */
int kernel_check_proc(struct error *error);

/*
 * Checks what must hold before a process can be traced. pidfd is -1 unless it is proven to be the
 * process's. Returns 0; -EXDEV if the process cannot be found in /proc because of a PID namespace;
 * or -EPERM if there is no pidfd.
 */
int kernel_check_reach(int pidfd, pid_t pid, struct error *error);

/* Like kernel_check_reach(), for sending a signal. Whether we have permission is not checked. */
int kernel_check_signal(int pidfd, pid_t pid, struct error *error);

/* Writes the name of our PID namespace, such as "pid:[4026531836]", or "". Returns name. */
const char *kernel_get_pid_namespace(char name[PID_NAMESPACE_SIZE]);

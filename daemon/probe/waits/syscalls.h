/* The system calls in which a thread can wait. */
#pragma once

#include "proc/procfs.h"

enum syscall_class {
	SYSCALL_SLEEP,
	SYSCALL_SIGNAL,
	SYSCALL_FUTEX,
	SYSCALL_SEMAPHORE,
	SYSCALL_QUEUE,
	SYSCALL_POLL,
	SYSCALL_SELECT,
	SYSCALL_EPOLL,
	/* From here to SYSCALL_FLOCK, the first argument is a descriptor. */
	SYSCALL_READ,
	SYSCALL_RECEIVE,
	SYSCALL_WRITE,
	SYSCALL_ACCEPT,
	SYSCALL_OTHER_FD,
	SYSCALL_FLOCK,
	SYSCALL_OPEN,
	SYSCALL_WAIT,
	SYSCALL_WAITID,
	SYSCALL_VFORK,
	SYSCALL_STORAGE,
};

/* What a ptrace stop does to a thread that is blocked in the call. */
enum syscall_stop {
	/* The call may fail with EINTR or return early. */
	STOP_HARMS,
	/* The kernel restarts the call with the time that is left. */
	STOP_RESUMES,
	/*
	 * The call can be restarted, but with its full timeout. So a stop is safe only without a
	 * timeout.
	 */
	STOP_IF_ENDLESS,
};

struct syscall_info {
	long number;
	const char *name;
	enum syscall_class class;
	enum syscall_stop stop;
	/*
	 * The index of the timeout argument, by its kind: milliseconds, or a pointer to a timespec
	 * or timeval. 0 if the call has no argument of that kind, or if it is never needed.
	 */
	uint8_t timeout_msec, timeout_pointer;
};

/* Returns NULL for a call that is not in the table. wchan helps to identify restart_syscall. */
const struct syscall_info *syscall_identify(const struct procfs_syscall *syscall,
					    const char *wchan);

/* Whether the call's timeout argument says to wait for ever. */
bool syscall_is_endless(const struct syscall_info *call, const struct procfs_syscall *syscall);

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
	SYSCALL_READ, /* from here to SYSCALL_FLOCK, the first argument is a descriptor */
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

/* Whether a stop in the middle of the call goes unnoticed. */
enum syscall_stop {
	STOP_HARMS,
	STOP_RESUMES,    /* the kernel goes on with the time that is left */
	STOP_IF_ENDLESS, /* it would start its timeout again */
};

struct syscall_info {
	long number;
	const char *name;
	enum syscall_class class;
	enum syscall_stop stop;
	/* Which argument has the timeout: in milliseconds, or as a pointer; 0 if neither. */
	uint8_t timeout_msec, timeout_pointer;
};

/* NULL for one that is not known. wchan helps to tell which call the kernel has restarted. */
const struct syscall_info *syscall_identify(const struct procfs_syscall *syscall,
					    const char *wchan);

bool syscall_is_endless(const struct syscall_info *call, const struct procfs_syscall *syscall);

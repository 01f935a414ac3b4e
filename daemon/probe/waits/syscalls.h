/* The system calls in which a thread can wait. */
#pragma once

#include "proc/procfs.h"

enum call_class {
	CALL_SLEEP,
	CALL_SIGNAL,
	CALL_FUTEX,
	CALL_SEMAPHORE,
	CALL_QUEUE,
	CALL_POLL,
	CALL_SELECT,
	CALL_EPOLL,
	CALL_READ, /* from here to CALL_FLOCK, the first argument is a descriptor */
	CALL_RECEIVE,
	CALL_WRITE,
	CALL_ACCEPT,
	CALL_OTHER_FD,
	CALL_FLOCK,
	CALL_OPEN,
	CALL_WAIT,
	CALL_WAITID,
	CALL_VFORK,
	CALL_STORAGE,
};

/* Whether a stop in the middle of the call goes unnoticed. */
enum call_stop {
	STOP_HARMS,
	STOP_RESUMES,    /* the kernel goes on with the time that is left */
	STOP_IF_ENDLESS, /* it would start its timeout again */
};

struct call {
	long number;
	const char *name;
	enum call_class class;
	enum call_stop stop;
	/* Which argument has the timeout: in milliseconds, or as a pointer; 0 if neither. */
	uint8_t timeout_msec, timeout_pointer;
};

/* NULL for one that is not known. wchan helps to tell which call the kernel has restarted. */
const struct call *call_identify(const struct procfs_syscall *syscall, const char *wchan);

bool call_is_endless(const struct call *call, const struct procfs_syscall *syscall);

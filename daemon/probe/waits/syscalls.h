/* The system calls in which a thread can wait. */
#pragma once

#include "proc/abi.h"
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
	SYSCALL_SOCKETCALL, /* i386 passes the operation and a pointer to its arguments */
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

/* The ways in which architectures number their system calls. */
enum syscall_table {
	TABLE_X86_64,
	TABLE_GENERIC,
	TABLE_ARM,
	TABLE_I386,
	TABLE_OTHER,
	TABLE_COUNT,
};

struct syscall_info {
	const char *name; /* NULL for a guess of syscall_guess() */
	int16_t numbers[TABLE_COUNT];
	enum syscall_class class;
	enum syscall_stop stop;
	/*
	 * The index of the timeout argument, by its kind: milliseconds, or a pointer to a timespec
	 * or timeval. 0 if the call has no argument of that kind, or if it is never needed.
	 */
	uint8_t timeout_msec, timeout_pointer;
	uint8_t path, flags; /* the index of that argument, for SYSCALL_OPEN and SYSCALL_RECEIVE */
};

/* abi must not be ABI_FOREIGN. */
enum syscall_table syscall_get_table(enum abi abi);

/* Returns NULL for a call that is not in the table. */
const struct syscall_info *syscall_find(const char *name);

/* Returns NULL for a call that is not in the table. wchan helps to identify restart_syscall. */
const struct syscall_info *
syscall_identify(enum syscall_table table, const struct procfs_syscall *syscall, const char *wchan);

/* The call that socketcall() makes for its first argument, or NULL. */
const struct syscall_info *syscall_identify_socketcall(uint64_t operation);

/* Whether the call's timeout argument says to wait for ever. */
bool syscall_is_endless(const struct syscall_info *call, const struct procfs_syscall *syscall);

/* unnumbered.c */

/* Whether a kernel with these fields of struct utsname hides the numbers of system calls. */
bool syscall_kernel_hides_numbers(const char *machine, const char *release);
/* The same for the running kernel. */
bool syscall_numbers_are_hidden(void);

/* Guesses the kind of call from wchan, or returns NULL. No guess allows a ptrace stop. */
const struct syscall_info *syscall_guess(const struct procfs_syscall *syscall, const char *wchan);

/* The call of a thread of a process with this ABI: by its number or, if that is hidden, a guess. */
const struct syscall_info *syscall_of_thread(enum abi abi, const struct procfs_syscall *syscall,
					     const char *wchan);

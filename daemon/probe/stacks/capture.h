/* A copy of a thread's registers and of the top of its stack, and two ways to make it. */
#pragma once

#include "arch.h"
#include "proc/target.h"

enum {
	/* Outer frames beyond this are read from the live process later, as they seldom change. */
	CAPTURE_STACK_BYTES = 32 << 10,
};

struct capture {
	pid_t tid;
	const struct procfs_syscall *blocked_in; /* the blocked thread's call; NULL if it runs */
	enum {
		CAPTURE_UNWANTED,
		CAPTURE_WANTED,
		CAPTURE_TAKEN,
		CAPTURE_MISSED,
	} state;
	struct registers registers;
	size_t size;
	uint8_t stack[CAPTURE_STACK_BYTES]; /* from the stack pointer up */
};

/*
 * Both functions work on all captures in the state CAPTURE_WANTED at once, and change them to
 * CAPTURE_TAKEN or CAPTURE_MISSED. They wait at most timeout for a thread to get a CPU.
 *
 * With perf, the kernel makes the copy in a timer interrupt, which the thread does not notice. A
 * capture stays CAPTURE_WANTED if its thread is blocked, or if the kernel refuses the perf event.
 */
void capture_with_perf(const struct target *target, struct capture *captures, size_t count,
		       uint64_t timeout);

/* Stops each thread for as long as its copy takes. Does nothing unless target->may_ptrace. */
void capture_with_ptrace(const struct target *target, struct capture *captures, size_t count,
			 uint64_t timeout);

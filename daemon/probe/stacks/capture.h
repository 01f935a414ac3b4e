/* A thread's registers and the top of its stack, and the two ways to get them while it runs. */
#pragma once

#include "arch.h"
#include "proc/target.h"

enum {
	/* Frames further out are read later, as they seldom change. */
	CAPTURE_STACK_BYTES = 32 << 10,
};

struct capture {
	pid_t tid;
	const struct procfs_syscall *blocked_in; /* or NULL */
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
 * Both work on all that are wanted at once, and wait at most so long for a thread to get a CPU.
 *
 * Peeking has the kernel copy them in a timer interrupt, which the thread cannot notice. Those for
 * which the kernel refuses that stay wanted.
 */
void capture_with_perf(const struct target *target, struct capture *captures, size_t count,
		       uint64_t timeout);

/* Stops each thread for as long as the copy takes. */
void capture_with_ptrace(const struct target *target, struct capture *captures, size_t count,
			 uint64_t timeout);

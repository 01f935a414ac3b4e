/* All that differs between architectures in taking and reading a stack. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "proc/procfs.h"

/* Registers go by their DWARF numbers. */
#if defined(__x86_64__)
#define ARCH_REGISTERS 16
#define ARCH_SP 7
#define ARCH_FRAME_POINTER 6
#define ARCH_REPAIRS_ANY_CALL 1
#elif defined(__aarch64__)
#define ARCH_REGISTERS 32
#define ARCH_SP 31
#elif defined(__arm__)
#define ARCH_REGISTERS 16
#define ARCH_SP 13
#endif

/* Whether arch_take_stopped() can hide an EINTR from a call that we did not know of. */
#ifndef ARCH_REPAIRS_ANY_CALL
#define ARCH_REPAIRS_ANY_CALL 0
#endif

enum {
	ARCH_CALL_BYTES = 7,
};

struct registers {
	uint64_t values[ARCH_REGISTERS];
	uint64_t known; /* a bit for each */
	uint64_t pc;
};

/*
 * Reads the registers of a thread in a ptrace stop and, if the stop made a call fail with EINTR,
 * has the call run again. blocked_in is the call in which it was last seen, or NULL.
 */
bool arch_take_stopped(pid_t tid, const struct procfs_syscall *blocked_in,
		       struct registers *registers);

/* Which registers to ask perf_event_open() for, and the values that it then gives. */
uint64_t arch_get_perf_mask(void);
void arch_take_sampled(const uint64_t *sampled, struct registers *registers);

/* Where the code just before a return address calls to, or 0 if it is no direct call. */
uint64_t arch_decode_call(const uint8_t code[ARCH_CALL_BYTES], uint64_t return_address);

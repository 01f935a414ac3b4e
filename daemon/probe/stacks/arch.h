/* All that differs between architectures in taking and reading a stack. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "proc/procfs.h"

/* Registers are indexed by their DWARF numbers. */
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

/* 1 if arch_take_stopped() can restart an interrupted call even when blocked_in is NULL. */
#ifndef ARCH_REPAIRS_ANY_CALL
#define ARCH_REPAIRS_ANY_CALL 0
#endif

enum {
	ARCH_CALL_BYTES = 7,
};

struct registers {
	uint64_t values[ARCH_REGISTERS];
	uint64_t known; /* bit N is set if values[N] is valid */
	uint64_t pc;
};

/*
 * Reads the registers of a thread that is in a ptrace stop. If the stop made a system call fail
 * with EINTR, changes the registers so that the call runs again. blocked_in is the call in which
 * the thread was last seen, or NULL. Returns false if the registers cannot be read.
 */
bool arch_take_stopped(pid_t tid, const struct procfs_syscall *blocked_in,
		       struct registers *registers);

/* The mask for perf_event_attr.sample_regs_user. */
uint64_t arch_get_perf_mask(void);
/* Converts the registers of a perf sample that was taken with that mask. */
void arch_take_sampled(const uint64_t *sampled, struct registers *registers);

/*
 * code is the bytes just before return_address. Returns the target of the direct call that they end
 * with, or 0. Always 0 on 32-bit ARM.
 */
uint64_t arch_decode_call(const uint8_t code[ARCH_CALL_BYTES], uint64_t return_address);

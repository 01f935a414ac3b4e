/* All that differs between architectures in reading a thread's registers. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "instruction.h"
#include "proc/target.h"

enum {
	ARCH_MAX_REGISTERS = 32,
};

/* Registers are indexed by their DWARF numbers. */
struct arch {
	unsigned word_size, register_count;
	unsigned sp, fp, link; /* link is not used on x86 */
	enum isa isa;          /* ISA_ARM for 32-bit ARM, whose frames may also be ISA_THUMB */
	bool has_decoder;      /* daemon/code/ knows its instructions; false for i386 */
};

struct registers {
	uint64_t values[ARCH_MAX_REGISTERS];
	uint64_t known; /* bit N is set if values[N] is valid */
	uint64_t pc;
};

/* The target's ABI must not be ABI_FOREIGN. */
const struct arch *arch_get(const struct target *target);

/* A thread that is in a ptrace stop. */
struct thread_stop {
	pid_t tid;
	int signal; /* that the thread is about to get; 0 if it has stopped for our interrupt */
	const struct procfs_syscall *blocked_in; /* the call in which it was last seen, or NULL */
};

/*
 * Reads the thread's registers. If the stop made a system call fail with EINTR, changes the
 * registers so that the call runs again. Returns false if the registers cannot be read.
 */
bool arch_take_stopped(const struct target *target, const struct thread_stop *stop,
		       struct registers *registers);

/* Whether arch_take_stopped() can always restart a call in which the thread was not seen. */
static inline bool arch_restarts_unseen_call(const struct arch *arch)
{
	return arch->isa != ISA_ARM64;
}

/* The mask for perf_event_attr.sample_regs_user. */
uint64_t arch_get_perf_mask(void);
/* Converts the registers of a perf sample that was taken with that mask. */
void arch_take_sampled(const struct arch *arch, const uint64_t *sampled,
		       struct registers *registers);

/* Removes the signature that arm64's pointer authentication puts in a return address. */
uint64_t arch_strip_signature(uint64_t address);

static inline bool registers_has(const struct registers *registers, unsigned number)
{
	return registers->known >> number & 1;
}

static inline void registers_set(struct registers *registers, unsigned number, uint64_t value)
{
	registers->values[number] = value;
	registers->known |= UINT64_C(1) << number;
}

static inline void registers_forget(struct registers *registers, unsigned number)
{
	registers->known &= ~(UINT64_C(1) << number);
}

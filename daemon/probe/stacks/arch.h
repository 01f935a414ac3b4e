/* All that differs between architectures in reading a thread's registers. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "instruction.h"
#include "proc/target.h"

/* 1 if arch_take_stopped() can restart an interrupted call even when blocked_in is NULL. */
#ifdef __x86_64__
#define ARCH_REPAIRS_ANY_CALL 1
#else
#define ARCH_REPAIRS_ANY_CALL 0
#endif

enum {
	ARCH_MAX_REGISTERS = 32,
	ARCH_THUMB_FP = 7,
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

/*
 * Reads the registers of a thread that is in a ptrace stop. If the stop made a system call fail
 * with EINTR, changes the registers so that the call runs again. blocked_in is the call in which
 * the thread was last seen, or NULL. Returns false if the registers cannot be read.
 */
bool arch_take_stopped(const struct arch *arch, pid_t tid, const struct procfs_syscall *blocked_in,
		       struct registers *registers);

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

/*
 * Reads registers from ptrace and perf, and restarts interrupted calls: on x86-64 and arm64, for
 * their 32-bit processes, and on 32-bit ARM.
 */
#include "arch.h"

#include <elf.h>
#include <errno.h>
#include <sys/ptrace.h>
#include <sys/uio.h>

#include "macros.h"
#include "restart-arm.h"

/* NT_PRSTATUS as an array of words. The kernel gives it in the thread's own word size. */
struct register_set {
	const struct arch *arch;
	pid_t tid;
	size_t size;
	union {
		uint64_t wide[34];
		uint32_t narrow[34];
	} words;
};

/* Where a register set or a perf sample has each register. */
struct register_order {
	uint8_t pc;
	uint8_t by_dwarf_number[ARCH_MAX_REGISTERS];
};

/* Fails if the set does not have count words, as after an exec of another word size. */
static bool read_set(struct register_set *set, size_t count)
{
	struct iovec buffer = { &set->words, sizeof(set->words) };

	set->size = count * set->arch->word_size;
	return ptrace(PTRACE_GETREGSET, set->tid, NT_PRSTATUS, &buffer) == 0 &&
	       buffer.iov_len == set->size;
}

static void write_set(struct register_set *set)
{
	ptrace(PTRACE_SETREGSET, set->tid, NT_PRSTATUS, &(struct iovec){ &set->words, set->size });
}

static uint64_t get_word(const struct register_set *set, size_t index)
{
	return set->arch->word_size == 8 ? set->words.wide[index] : set->words.narrow[index];
}

static int64_t get_signed_word(const struct register_set *set, size_t index)
{
	return set->arch->word_size == 8 ? (int64_t)set->words.wide[index]
					 : (int32_t)set->words.narrow[index];
}

static void set_word(struct register_set *set, size_t index, uint64_t value)
{
	if (set->arch->word_size == 8)
		set->words.wide[index] = value;
	else
		set->words.narrow[index] = (uint32_t)value;
}

static void take_values(const struct arch *arch, const struct register_order *order,
			const uint64_t *values, struct registers *registers)
{
	const uint64_t mask = arch->word_size == 8 ? UINT64_MAX : UINT32_MAX;

	*registers = (struct registers){ .pc = values[order->pc] & mask };
	for (unsigned i = 0; i < arch->register_count; i++)
		registers_set(registers, i, values[order->by_dwarf_number[i]] & mask);
}

static void take_set(const struct register_set *set, const struct register_order *order,
		     struct registers *registers)
{
	uint64_t values[ARRAY_LENGTH(set->words.wide)] = { 0 };

	for (size_t i = 0; i < set->size / set->arch->word_size; i++)
		values[i] = get_word(set, i);
	take_values(set->arch, order, values, registers);
}

#if defined(__x86_64__)

/* struct user_regs_struct of one word size. */
struct x86_set {
	size_t count;  /* of words */
	size_t number; /* the index of orig_ax, which has the number of the system call */
	int64_t close; /* the number of close() */
	struct register_order order;
};

const struct arch *arch_get(const struct target *target)
{
	static const struct arch x86_64 = { 8, 16, .sp = 7, .fp = 6, .isa = ISA_X86_64, true };
	static const struct arch x86_32 = { 4, 8, .sp = 4, .fp = 5, .isa = ISA_X86_64, false };

	return target->abi == ABI_COMPAT ? &x86_32 : &x86_64;
}

bool arch_take_stopped(const struct target *target, const struct thread_stop *stop,
		       struct registers *registers)
{
	/* A kernel-internal errno: restart the call, unless a signal handler runs first. */
	enum {
		ERESTARTNOHAND = 514
	};
	static const struct x86_set wide = {
		27, 15, 3, { 16, { 10, 12, 11, 5, 13, 14, 4, 19, 9, 8, 7, 6, 3, 2, 1, 0 } }
	};
	static const struct x86_set narrow = { 17, 11, 6, { 12, { 6, 1, 2, 0, 15, 5, 3, 4 } } };
	const struct arch *arch = arch_get(target);
	struct register_set set = { .arch = arch, .tid = stop->tid };
	const struct x86_set *chosen = arch->word_size == 8 ? &wide : &narrow;
	const size_t result = chosen->order.by_dwarf_number[0];

	if (!read_set(&set, chosen->count))
		return false;
	take_set(&set, &chosen->order, registers);

	/* Never restart close(): it has closed the descriptor even if it returns EINTR. */
	const int64_t number = get_signed_word(&set, chosen->number);
	if (get_signed_word(&set, result) == -EINTR && number >= 0 && number != chosen->close) {
		set_word(&set, result, (uint64_t)-ERESTARTNOHAND);
		write_set(&set);
	}
	return true;
}

/* ax, bx, cx, dx, si, di, bp, sp and ip, then r8 to r15. */
uint64_t arch_get_perf_mask(void)
{
	return 0xff01ff;
}

void arch_take_sampled(const struct arch *arch, const uint64_t *sampled,
		       struct registers *registers)
{
	static const struct register_order wide = {
		8, { 0, 3, 2, 1, 4, 5, 6, 7, 9, 10, 11, 12, 13, 14, 15, 16 }
	};
	static const struct register_order narrow = { 8, { 0, 2, 3, 1, 7, 6, 4, 5 } };

	take_values(arch, arch->word_size == 8 ? &wide : &narrow, sampled, registers);
}

#else

/* ptrace and perf both list the registers by DWARF number. On arm64, pc follows them. */
static struct register_order get_order(uint8_t pc)
{
	struct register_order order = { .pc = pc };

	for (uint8_t i = 0; i < ARCH_MAX_REGISTERS; i++)
		order.by_dwarf_number[i] = i;
	return order;
}

enum {
	ARM_CPSR = 16,
	ARM_ORIG_R0 = 17,
	ARM_SET_COUNT = 18,
	THUMB_BIT = 0x20,
	ARM64_PC = 32,
	ARM64_SET_COUNT = 34,
	/* A sample has the registers of the daemon's architecture, also for a 32-bit thread. */
	SAMPLED_PC = sizeof(void *) == 8 ? ARM64_PC : ARM_PC,
};

const struct arch *arch_get(const struct target *target)
{
	static const struct arch arm64 = { 8, 32, .sp = 31, .fp = 29, .link = 30, ISA_ARM64, true };
	static const struct arch arm32 = { 4,       16,  .sp = ARM_SP, .fp = ARM_FP, .link = ARM_LR,
					   ISA_ARM, true };

	return target_word_size(target) == 8 ? &arm64 : &arm32;
}

bool arch_take_stopped(const struct target *target, const struct thread_stop *stop,
		       struct registers *registers)
{
	const struct arch *arch = arch_get(target);
	const bool wide = arch->word_size == 8;
	const struct register_order order = get_order(wide ? ARM64_PC : ARM_PC);
	struct register_set set = { .arch = arch, .tid = stop->tid };

	if (!read_set(&set, wide ? ARM64_SET_COUNT : ARM_SET_COUNT))
		return false;
	take_set(&set, &order, registers);

	/* -EINTR has overwritten the first argument. Restore it, and move pc back to the svc. */
	const bool thumb = !wide && (get_word(&set, ARM_CPSR) & THUMB_BIT);
	uint64_t argument = get_word(&set, ARM_ORIG_R0);
	if (get_signed_word(&set, 0) == -EINTR &&
	    arm_call_needs_restart(target, stop, registers, thumb) &&
	    (!wide || arm64_get_first_argument(target, stop, registers, &argument))) {
		set_word(&set, 0, argument);
		set_word(&set, order.pc, registers->pc - (thumb ? 2 : 4));
		write_set(&set);
	}
	return true;
}

uint64_t arch_get_perf_mask(void)
{
	return (UINT64_C(1) << (SAMPLED_PC + 1)) - 1;
}

void arch_take_sampled(const struct arch *arch, const uint64_t *sampled,
		       struct registers *registers)
{
	const struct register_order order = get_order(SAMPLED_PC);

	take_values(arch, &order, sampled, registers);
}

#endif

/*
 * Which bits hold the signature depends on the kernel's address size, and XPACLRI clears exactly
 * those. It is written as its hint number, and does nothing on a CPU without pointer
 * authentication.
 */
uint64_t arch_strip_signature(uint64_t address)
{
#ifdef __aarch64__
	register uint64_t link __asm__("x30") = address;

	__asm__("hint #7" : "+r"(link));
	return link;
#else
	return address;
#endif
}

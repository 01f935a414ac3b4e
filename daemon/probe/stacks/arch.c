/*
 * Reads registers from ptrace and perf, and restarts interrupted calls, on x86-64, arm64 and ARM.
 */
#include "arch.h"

#include <elf.h>
#include <errno.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <sys/user.h>

#include "macros.h"
#include "x86-code.h"

#define ALL_KNOWN ((UINT64_C(1) << ARCH_REGISTERS) - 1)

/*
 * Gets or sets the general registers. Fails if the kernel's register set has another size, as it
 * has for a 32-bit thread under a 64-bit daemon.
 */
static bool transfer(bool set, pid_t tid, void *data, size_t size)
{
	struct iovec buffer = { data, size };

	return ptrace(set ? PTRACE_SETREGSET : PTRACE_GETREGSET, tid, NT_PRSTATUS, &buffer) == 0 &&
	       buffer.iov_len == size;
}

#if defined(__x86_64__)

bool arch_take_stopped(pid_t tid, UNUSED const struct procfs_syscall *blocked_in,
		       struct registers *registers)
{
	/* A kernel-internal errno: restart the call, unless a signal handler runs first. */
	enum {
		ERESTARTNOHAND = 514
	};
	struct user_regs_struct r;

	if (!transfer(false, tid, &r, sizeof(r)))
		return false;
	*registers = (struct registers){
		.values = { r.rax, r.rdx, r.rcx, r.rbx, r.rsi, r.rdi, r.rbp, r.rsp, r.r8, r.r9,
			    r.r10, r.r11, r.r12, r.r13, r.r14, r.r15 },
		.known = ALL_KNOWN,
		.pc = r.rip,
	};
	/* Never restart close(): it has closed the descriptor even if it returns EINTR. */
	if ((long)r.rax == -EINTR && (long)r.orig_rax >= 0 && r.orig_rax != SYS_close) {
		r.rax = (unsigned long long)-ERESTARTNOHAND;
		transfer(true, tid, &r, sizeof(r));
	}
	return true;
}

/* ax, bx, cx, dx, si, di, bp, sp and ip, then r8 to r15. */
uint64_t arch_get_perf_mask(void)
{
	return 0xff01ff;
}

void arch_take_sampled(const uint64_t *sampled, struct registers *registers)
{
	static const uint8_t order[] = { 0, 3, 2, 1, 4, 5, 6, 7, 9, 10, 11, 12, 13, 14, 15, 16 };

	*registers = (struct registers){ .known = ALL_KNOWN, .pc = sampled[8] };
	for (size_t i = 0; i < ARCH_REGISTERS; i++)
		registers->values[i] = sampled[order[i]];
}

uint64_t arch_decode_call(const uint8_t code[ARCH_CALL_BYTES], uint64_t return_address)
{
	struct x86_call call;

	return x86_decode_call(code, return_address, &call) ? call.target : 0;
}

#elif defined(__aarch64__) || defined(__arm__)

/* ptrace and perf both list the registers by DWARF number. On arm64, pc follows them. */
#ifdef __aarch64__
enum {
	PC = 32,
	REGISTER_SET = 34
};
#define SVC_BYTES(set) 4
#else
enum {
	PC = 15,
	REGISTER_SET = 18
};
/* 2 in Thumb state */
#define SVC_BYTES(set) ((set)[16] & 0x20 ? 2 : 4)
#endif

bool arch_take_stopped(pid_t tid, const struct procfs_syscall *blocked_in,
		       struct registers *registers)
{
	unsigned long set[REGISTER_SET];
	uint64_t values[PC + 1];

	if (!transfer(false, tid, set, sizeof(set)))
		return false;
	for (size_t i = 0; i <= PC; i++)
		values[i] = set[i];
	arch_take_sampled(values, registers);

	/*
	 * On ARM the kernel has already decided not to restart the call, and -EINTR has overwritten
	 * the first argument. So restore the argument, and move pc back to the svc instruction.
	 */
	if (blocked_in && (long)set[0] == -EINTR && set[PC] == blocked_in->pc &&
	    set[ARCH_SP] == blocked_in->sp) {
		set[0] = (unsigned long)blocked_in->arguments[0];
		set[PC] -= SVC_BYTES(set);
		transfer(true, tid, set, sizeof(set));
	}
	return true;
}

uint64_t arch_get_perf_mask(void)
{
	return (UINT64_C(1) << (PC + 1)) - 1;
}

void arch_take_sampled(const uint64_t *sampled, struct registers *registers)
{
	*registers = (struct registers){ .known = ALL_KNOWN, .pc = sampled[PC] };
	memcpy(registers->values, sampled, sizeof(registers->values));
}

uint64_t arch_decode_call(UNUSED const uint8_t code[ARCH_CALL_BYTES],
			  UNUSED uint64_t return_address)
{
#ifdef __aarch64__
	uint32_t word;

	/* A bl instruction has the signed distance, in 4-byte words, in its low 26 bits. */
	memcpy(&word, code + ARCH_CALL_BYTES - sizeof(word), sizeof(word));
	if (word >> 26 == 0x25)
		return return_address - 4 + (uint64_t)(int64_t)((int32_t)(word << 6) / 16);
#endif
	return 0;
}

#endif

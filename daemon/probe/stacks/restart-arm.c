/*
 * A ptrace stop makes epoll_wait() and a few other calls fail with EINTR. On x86 the tracer can ask
 * the kernel to restart such a call. On ARM the kernel has decided against that before the stop,
 * and has forgotten that the thread was in a call. So this file does the kernel's checks, and
 * arch.c then moves pc back to the svc instruction.
 */
#include "restart-arm.h"

#include <elf.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/uio.h>

#include "macros.h"

enum {
	/* The registers that have the number of a system call, and the number of close(). */
	ARM_NUMBER = 7,
	ARM64_NUMBER = 8,
	ARM_CLOSE = 6,
	ARM64_CLOSE = 57,
	PAGE_BYTES = 4096,
	/* A signal frame has about 5 KiB on arm64, and up to 14 KiB with SVE. */
	SIGNAL_FRAME_PAGES = 5,
};

static bool follows_svc(const struct target *target, enum isa isa, uint64_t pc)
{
	uint8_t bytes[4];
	const size_t length = isa_alignment(isa);
	const struct code code = { bytes, pc - length, length };

	return target_read(target, code.start, bytes, length) == length &&
	       instruction_decode(&code, isa, code.start).is_syscall;
}

static uint64_t get_mask(const char *status, const char *key)
{
	const char *value = procfs_find(status, key);

	return value ? strtoull(value, NULL, 16) : 0;
}

/* The app must see the EINTR of a signal whose handler runs when the thread continues. */
static bool handler_will_run(const struct target *target, const struct thread_stop *stop)
{
	char status[8192] = "";

	file_read(target->dir, status, sizeof(status), "task/%d/status", (int)stop->tid);

	uint64_t signals = (get_mask(status, "SigPnd:") | get_mask(status, "ShdPnd:")) &
			   ~get_mask(status, "SigBlk:");
	if (stop->signal > 0)
		signals |= UINT64_C(1) << (stop->signal - 1);
	return signals & get_mask(status, "SigCgt:");
}

/*
 * After a handler has returned, the registers look the same as after our stop. But the handler's
 * signal frame is then still below sp. It has sp and pc, with lr between them on 32 bits.
 */
static bool handler_has_run(const struct target *target, const struct arch *arch,
			    const struct registers *registers)
{
	const uint64_t sp = registers->values[arch->sp];
	const uint64_t low = sp - sp % PAGE_BYTES - (uint64_t)(SIGNAL_FRAME_PAGES - 1) * PAGE_BYTES;
	const size_t size = arch->word_size, pc_offset = 8;
	uint8_t stack[SIGNAL_FRAME_PAGES * PAGE_BYTES] = { 0 };

	/* The lower pages may not be mapped. */
	for (size_t at = 0; at < sizeof(stack); at += PAGE_BYTES)
		target_read(target, low + at, stack + at, PAGE_BYTES);
	for (size_t at = 0; low + at + pc_offset < sp; at += size)
		if (memcmp(stack + at, &sp, size) == 0 &&
		    memcmp(stack + at + pc_offset, &registers->pc, size) == 0)
			return true;
	return false;
}

static bool was_seen(const struct target *target, const struct thread_stop *stop,
		     const struct registers *registers)
{
	return stop->blocked_in && stop->blocked_in->pc == registers->pc &&
	       stop->blocked_in->sp == registers->values[arch_get(target)->sp];
}

bool arm_call_needs_restart(const struct target *target, const struct thread_stop *stop,
			    const struct registers *registers, bool thumb)
{
	const struct arch *arch = arch_get(target);
	/* close() has closed the descriptor even if it returns EINTR. */
	const bool closes = arch->isa == ISA_ARM64 ? registers->values[ARM64_NUMBER] == ARM64_CLOSE
						   : registers->values[ARM_NUMBER] == ARM_CLOSE;

	return !closes && follows_svc(target, thumb ? ISA_THUMB : arch->isa, registers->pc) &&
	       !handler_will_run(target, stop) &&
	       (was_seen(target, stop, registers) || !handler_has_run(target, arch, registers));
}

static bool set_call_number(pid_t tid, int32_t number)
{
	return ptrace(PTRACE_SETREGSET, tid, NT_ARM_SYSTEM_CALL,
		      &(struct iovec){ &number, sizeof(number) }) == 0;
}

/*
 * The result has overwritten x0. The kernel keeps the argument in orig_x0, which no register set
 * has. /proc/PID/syscall shows it, but only for a thread that has a call number. So set one for the
 * time of that read. In newer kernels, such as 6.1.195, setting the number copies x0 to orig_x0.
 * The argument is then lost.
 */
bool arm64_get_first_argument(const struct target *target, const struct thread_stop *stop,
			      const struct registers *registers, uint64_t *argument)
{
	const int32_t number = (int32_t)registers->values[ARM64_NUMBER];
	struct procfs_syscall syscall;
	char text[256] = "";

	if (was_seen(target, stop, registers)) {
		*argument = stop->blocked_in->arguments[0];
		return true;
	}
	if (!set_call_number(stop->tid, number))
		return false;
	file_read(target->dir, text, sizeof(text), "task/%d/syscall", (int)stop->tid);
	set_call_number(stop->tid, PROCFS_NO_CALL);
	if (!procfs_parse_syscall(text, &syscall) || syscall.number != number ||
	    syscall.arguments[0] == registers->values[0])
		return false;
	*argument = syscall.arguments[0];
	return true;
}

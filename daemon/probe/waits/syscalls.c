/* The table of the system calls that can block, and the lookup in it. */
#include "syscalls.h"

#include <asm/unistd.h>
#include <linux/futex.h>
#include <string.h>

#include "macros.h"

#define NONE (-1)

/*
 * A row has the numbers for x86-64, for arm64 and the other users of the generic table, for 32-bit
 * ARM and for i386. They are written out, because a daemon also needs the numbers of its 32-bit
 * apps, and its kernel headers may be older than the kernel. Any other architecture takes the
 * numbers of the CALL rows from its headers, and goes without the SOME rows.
 */
#define ROW(call, other, x86_64, generic, arm, x86_32, ...)                        \
	{                                                                          \
		.name = #call, .numbers = { x86_64, generic, arm, x86_32, other }, \
		.class = __VA_ARGS__                                               \
	}
#define SOME(call, ...) ROW(call, NONE, __VA_ARGS__)

#if defined(__x86_64__)
#define NATIVE_TABLE TABLE_X86_64
#elif defined(__arm__)
#define NATIVE_TABLE TABLE_ARM
#elif defined(__i386__)
#define NATIVE_TABLE TABLE_I386
#elif !defined(__NR_poll)
#define NATIVE_TABLE TABLE_GENERIC
#endif

#ifdef NATIVE_TABLE
#define CALL SOME
#define RESTART_OF_OTHER NONE
#else
#define NATIVE_TABLE TABLE_OTHER
#define CALL(call, ...) ROW(call, __NR_##call, __VA_ARGS__)
#define RESTART_OF_OTHER __NR_restart_syscall
#endif

static const struct syscall_info known_syscalls[] = {
	CALL(nanosleep, 35, 101, 162, 162, SYSCALL_SLEEP, .stop = STOP_RESUMES),
	CALL(clock_nanosleep, 230, 115, 265, 267, SYSCALL_SLEEP, .stop = STOP_RESUMES),
	SOME(clock_nanosleep_time64, NONE, NONE, 407, 407, SYSCALL_SLEEP, .stop = STOP_RESUMES),
	CALL(rt_sigsuspend, 130, 133, 179, 179, SYSCALL_SIGNAL, .stop = STOP_RESUMES),
	CALL(pause, 34, NONE, 29, 29, SYSCALL_SIGNAL, .stop = STOP_RESUMES),
	CALL(rt_sigtimedwait, 128, 137, 177, 177, SYSCALL_SIGNAL, .stop = STOP_IF_ENDLESS,
	     .timeout_pointer = 2),
	SOME(rt_sigtimedwait_time64, NONE, NONE, 421, 421, SYSCALL_SIGNAL, .stop = STOP_IF_ENDLESS,
	     .timeout_pointer = 2),
	CALL(futex, 202, 98, 240, 240, SYSCALL_FUTEX, .stop = STOP_RESUMES),
	SOME(futex_time64, NONE, NONE, 422, 422, SYSCALL_FUTEX, .stop = STOP_RESUMES),
	CALL(poll, 7, NONE, 168, 168, SYSCALL_POLL, .stop = STOP_RESUMES, .timeout_msec = 2),
	CALL(ppoll, 271, 73, 336, 309, SYSCALL_POLL, .stop = STOP_RESUMES, .timeout_pointer = 2),
	SOME(ppoll_time64, NONE, NONE, 414, 414, SYSCALL_POLL, .stop = STOP_RESUMES,
	     .timeout_pointer = 2),
	SOME(select, 23, NONE, NONE, NONE, SYSCALL_SELECT, .stop = STOP_RESUMES,
	     .timeout_pointer = 4),
	SOME(_newselect, NONE, NONE, 142, 142, SYSCALL_SELECT, .stop = STOP_RESUMES,
	     .timeout_pointer = 4),
	CALL(pselect6, 270, 72, 335, 308, SYSCALL_SELECT, .stop = STOP_RESUMES,
	     .timeout_pointer = 4),
	SOME(pselect6_time64, NONE, NONE, 413, 413, SYSCALL_SELECT, .stop = STOP_RESUMES,
	     .timeout_pointer = 4),
	CALL(epoll_wait, 232, NONE, 252, 256, SYSCALL_EPOLL, .stop = STOP_IF_ENDLESS,
	     .timeout_msec = 3),
	CALL(epoll_pwait, 281, 22, 346, 319, SYSCALL_EPOLL, .stop = STOP_IF_ENDLESS,
	     .timeout_msec = 3),
	SOME(epoll_pwait2, 441, 441, 441, 441, SYSCALL_EPOLL, .stop = STOP_IF_ENDLESS,
	     .timeout_pointer = 3),
	CALL(read, 0, 63, 3, 3, SYSCALL_READ),
	CALL(readv, 19, 65, 145, 145, SYSCALL_READ),
	SOME(recv, NONE, NONE, 291, NONE, SYSCALL_RECEIVE, .flags = 3),
	CALL(recvfrom, 45, 207, 292, 371, SYSCALL_RECEIVE, .flags = 3),
	CALL(recvmsg, 47, 212, 297, 372, SYSCALL_RECEIVE, .flags = 2),
	CALL(write, 1, 64, 4, 4, SYSCALL_WRITE),
	CALL(writev, 20, 66, 146, 146, SYSCALL_WRITE),
	CALL(pwrite64, 18, 68, 181, 181, SYSCALL_WRITE),
	CALL(pwritev, 296, 70, 362, 334, SYSCALL_WRITE),
	SOME(pwritev2, 328, 287, 393, 379, SYSCALL_WRITE),
	SOME(send, NONE, NONE, 289, NONE, SYSCALL_WRITE),
	CALL(sendto, 44, 206, 290, 369, SYSCALL_WRITE),
	CALL(sendmsg, 46, 211, 296, 370, SYSCALL_WRITE),
	CALL(sendmmsg, 307, 269, 374, 345, SYSCALL_WRITE),
	CALL(sendfile, 40, 71, 187, 187, SYSCALL_WRITE),
	SOME(sendfile64, NONE, NONE, 239, 239, SYSCALL_WRITE),
	SOME(accept, 43, 202, 285, NONE, SYSCALL_ACCEPT),
	CALL(accept4, 288, 242, 366, 364, SYSCALL_ACCEPT),
	CALL(pread64, 17, 67, 180, 180, SYSCALL_OTHER_FD),
	CALL(preadv, 295, 69, 361, 333, SYSCALL_OTHER_FD),
	SOME(preadv2, 327, 286, 392, 378, SYSCALL_OTHER_FD),
	CALL(recvmmsg, 299, 243, 365, 337, SYSCALL_OTHER_FD),
	SOME(recvmmsg_time64, NONE, NONE, 417, 417, SYSCALL_OTHER_FD),
	CALL(connect, 42, 203, 283, 362, SYSCALL_OTHER_FD),
	CALL(splice, 275, 76, 340, 313, SYSCALL_OTHER_FD),
	CALL(ioctl, 16, 29, 54, 54, SYSCALL_OTHER_FD),
	CALL(fsync, 74, 82, 118, 118, SYSCALL_OTHER_FD),
	CALL(fdatasync, 75, 83, 148, 148, SYSCALL_OTHER_FD),
	CALL(getdents64, 217, 61, 217, 220, SYSCALL_OTHER_FD),
	CALL(flock, 73, 32, 143, 143, SYSCALL_FLOCK, .stop = STOP_RESUMES),
	CALL(fcntl, 72, 25, 55, 55, SYSCALL_FLOCK, .stop = STOP_RESUMES),
	SOME(fcntl64, NONE, NONE, 221, 221, SYSCALL_FLOCK, .stop = STOP_RESUMES),
	CALL(open, 2, NONE, 5, 5, SYSCALL_OPEN),
	CALL(openat, 257, 56, 322, 295, SYSCALL_OPEN, .path = 1),
	SOME(openat2, 437, 437, 437, 437, SYSCALL_OPEN, .path = 1),
	CALL(wait4, 61, 260, 114, 114, SYSCALL_WAIT, .stop = STOP_RESUMES),
	SOME(waitpid, NONE, NONE, NONE, 7, SYSCALL_WAIT, .stop = STOP_RESUMES),
	CALL(waitid, 247, 95, 280, 284, SYSCALL_WAITID, .stop = STOP_RESUMES),
	CALL(clone, 56, 220, 120, 120, SYSCALL_VFORK),
	SOME(clone3, 435, 435, 435, 435, SYSCALL_VFORK),
	SOME(vfork, 58, NONE, 190, 190, SYSCALL_VFORK),
	CALL(mq_timedreceive, 243, 183, 277, 280, SYSCALL_QUEUE, .stop = STOP_RESUMES),
	SOME(mq_timedreceive_time64, NONE, NONE, 419, 419, SYSCALL_QUEUE, .stop = STOP_RESUMES),
	CALL(mq_timedsend, 242, 182, 276, 279, SYSCALL_QUEUE, .stop = STOP_RESUMES),
	SOME(mq_timedsend_time64, NONE, NONE, 418, 418, SYSCALL_QUEUE, .stop = STOP_RESUMES),
	SOME(msgrcv, 70, 188, 302, 401, SYSCALL_QUEUE, .stop = STOP_RESUMES),
	SOME(msgsnd, 69, 189, 301, 400, SYSCALL_QUEUE, .stop = STOP_RESUMES),
	SOME(semop, 65, 193, 298, NONE, SYSCALL_SEMAPHORE),
	SOME(semtimedop, 220, 192, 312, NONE, SYSCALL_SEMAPHORE),
	SOME(semtimedop_time64, NONE, NONE, 420, 420, SYSCALL_SEMAPHORE),
	CALL(sync, 162, 81, 36, 36, SYSCALL_STORAGE),
	CALL(syncfs, 306, 267, 373, 344, SYSCALL_STORAGE),
	CALL(msync, 26, 227, 144, 144, SYSCALL_STORAGE),
	CALL(statx, 332, 291, 397, 383, SYSCALL_STORAGE),
	SOME(newfstatat, 262, 79, NONE, NONE, SYSCALL_STORAGE),
	SOME(fstatat64, NONE, NONE, 327, 300, SYSCALL_STORAGE),
	SOME(stat64, NONE, NONE, 195, 195, SYSCALL_STORAGE),
	CALL(statfs, 137, 43, 99, 99, SYSCALL_STORAGE),
	SOME(statfs64, NONE, NONE, 266, 268, SYSCALL_STORAGE),
	CALL(io_getevents, 208, 4, 245, 247, SYSCALL_STORAGE),
	SOME(io_pgetevents_time64, NONE, NONE, 416, 416, SYSCALL_STORAGE),
	SOME(socketcall, NONE, NONE, NONE, 102, SYSCALL_SOCKETCALL),
};

static const long restart_numbers[TABLE_COUNT] = { 219, 128, 0, 0, RESTART_OF_OTHER };

enum syscall_table syscall_get_table(enum abi abi)
{
	if (abi == ABI_NATIVE)
		return NATIVE_TABLE;
#ifdef __x86_64__
	return TABLE_I386;
#else
	return TABLE_ARM;
#endif
}

const struct syscall_info *syscall_find(const char *name)
{
	for (size_t i = 0; i < ARRAY_LENGTH(known_syscalls); i++)
		if (strcmp(known_syscalls[i].name, name) == 0)
			return &known_syscalls[i];
	return NULL;
}

/*
 * After a stop, the kernel continues a timed sleep, futex wait or poll as restart_syscall. This
 * guesses the original call from wchan and from the original arguments, which are still in the
 * registers. wchan is empty on a kernel without CONFIG_KALLSYMS.
 */
static const char *guess_restarted(enum syscall_table table, const uint64_t *arguments,
				   const char *wchan)
{
	enum {
		MAX_CLOCK = 16,
		MAX_POLLED = 4096
	};
	const uint64_t operation = arguments[1] & (uint64_t)FUTEX_CMD_MASK;

	if (strstr(wchan, "futex") || (!strstr(wchan, "poll") && arguments[0] >= MAX_CLOCK &&
				       (arguments[1] & FUTEX_PRIVATE_FLAG) &&
				       (operation == FUTEX_WAIT || operation == FUTEX_WAIT_BITSET)))
		return "futex";
	/* The generic table has only ppoll, which the kernel restarts under its own number. */
	if (table != TABLE_GENERIC &&
	    (strstr(wchan, "poll") ||
	     (arguments[0] >= MAX_CLOCK && arguments[1] > 0 && arguments[1] < MAX_POLLED)))
		return "poll";
	return "clock_nanosleep";
}

const struct syscall_info *syscall_identify(enum syscall_table table,
					    const struct procfs_syscall *syscall, const char *wchan)
{
	if (syscall->number < 0)
		return NULL;
	if (syscall->number == restart_numbers[table])
		return syscall_find(guess_restarted(table, syscall->arguments, wchan));
	for (size_t i = 0; i < ARRAY_LENGTH(known_syscalls); i++)
		if (known_syscalls[i].numbers[table] == syscall->number)
			return &known_syscalls[i];
	return NULL;
}

const struct syscall_info *syscall_identify_socketcall(uint64_t operation)
{
	/* By the SYS_ constants of linux/net.h. */
	static const char *const names[] = {
		[3] = "connect",  [5] = "accept",    [9] = "send",      [10] = "recv",
		[11] = "sendto",  [12] = "recvfrom", [16] = "sendmsg",  [17] = "recvmsg",
		[18] = "accept4", [19] = "recvmmsg", [20] = "sendmmsg",
	};

	return operation < ARRAY_LENGTH(names) && names[operation] ? syscall_find(names[operation])
								   : NULL;
}

bool syscall_is_endless(const struct syscall_info *call, const struct procfs_syscall *syscall)
{
	if (call->timeout_msec)
		return (int32_t)syscall->arguments[call->timeout_msec] < 0;
	return call->timeout_pointer && syscall->arguments[call->timeout_pointer] == 0;
}

/* The table of the system calls that can block, and the lookup in it. */
#include "syscalls.h"

#include <linux/futex.h>
#include <string.h>
#include <sys/syscall.h>

#include "macros.h"

#define SYSCALL(call, ...)                                       \
	{                                                        \
		.number = SYS_##call, .name = #call, __VA_ARGS__ \
	}

static const struct syscall_info known_syscalls[] = {
	SYSCALL(nanosleep, .class = SYSCALL_SLEEP, .stop = STOP_RESUMES),
	SYSCALL(clock_nanosleep, .class = SYSCALL_SLEEP, .stop = STOP_RESUMES),
	SYSCALL(rt_sigsuspend, .class = SYSCALL_SIGNAL, .stop = STOP_RESUMES),
	SYSCALL(rt_sigtimedwait, .class = SYSCALL_SIGNAL, .stop = STOP_IF_ENDLESS,
		.timeout_pointer = 2),
	SYSCALL(futex, .class = SYSCALL_FUTEX, .stop = STOP_RESUMES),
	SYSCALL(ppoll, .class = SYSCALL_POLL, .stop = STOP_RESUMES, .timeout_pointer = 2),
	SYSCALL(pselect6, .class = SYSCALL_SELECT, .stop = STOP_RESUMES, .timeout_pointer = 4),
	SYSCALL(epoll_pwait, .class = SYSCALL_EPOLL, .stop = STOP_IF_ENDLESS, .timeout_msec = 3),
	SYSCALL(read, .class = SYSCALL_READ),
	SYSCALL(readv, .class = SYSCALL_READ),
	SYSCALL(pread64, .class = SYSCALL_OTHER_FD),
	SYSCALL(preadv, .class = SYSCALL_OTHER_FD),
	SYSCALL(recvfrom, .class = SYSCALL_RECEIVE),
	SYSCALL(recvmsg, .class = SYSCALL_RECEIVE),
	SYSCALL(recvmmsg, .class = SYSCALL_OTHER_FD),
	SYSCALL(write, .class = SYSCALL_WRITE),
	SYSCALL(writev, .class = SYSCALL_WRITE),
	SYSCALL(pwrite64, .class = SYSCALL_WRITE),
	SYSCALL(pwritev, .class = SYSCALL_WRITE),
	SYSCALL(sendto, .class = SYSCALL_WRITE),
	SYSCALL(sendmsg, .class = SYSCALL_WRITE),
	SYSCALL(sendmmsg, .class = SYSCALL_WRITE),
	SYSCALL(sendfile, .class = SYSCALL_WRITE),
	SYSCALL(accept4, .class = SYSCALL_ACCEPT),
	SYSCALL(connect, .class = SYSCALL_OTHER_FD),
	SYSCALL(splice, .class = SYSCALL_OTHER_FD),
	SYSCALL(ioctl, .class = SYSCALL_OTHER_FD),
	SYSCALL(fsync, .class = SYSCALL_OTHER_FD),
	SYSCALL(fdatasync, .class = SYSCALL_OTHER_FD),
	SYSCALL(getdents64, .class = SYSCALL_OTHER_FD),
	SYSCALL(flock, .class = SYSCALL_FLOCK, .stop = STOP_RESUMES),
	SYSCALL(fcntl, .class = SYSCALL_FLOCK, .stop = STOP_RESUMES),
	SYSCALL(openat, .class = SYSCALL_OPEN),
	SYSCALL(wait4, .class = SYSCALL_WAIT, .stop = STOP_RESUMES),
	SYSCALL(waitid, .class = SYSCALL_WAITID, .stop = STOP_RESUMES),
	SYSCALL(clone, .class = SYSCALL_VFORK),
	SYSCALL(mq_timedreceive, .class = SYSCALL_QUEUE, .stop = STOP_RESUMES),
	SYSCALL(mq_timedsend, .class = SYSCALL_QUEUE, .stop = STOP_RESUMES),
	SYSCALL(msgrcv, .class = SYSCALL_QUEUE, .stop = STOP_RESUMES),
	SYSCALL(msgsnd, .class = SYSCALL_QUEUE, .stop = STOP_RESUMES),
	SYSCALL(sync, .class = SYSCALL_STORAGE),
	SYSCALL(syncfs, .class = SYSCALL_STORAGE),
	SYSCALL(msync, .class = SYSCALL_STORAGE),
	SYSCALL(statx, .class = SYSCALL_STORAGE),
	SYSCALL(statfs, .class = SYSCALL_STORAGE),
	SYSCALL(io_getevents, .class = SYSCALL_STORAGE),
#ifdef SYS_newfstatat
	SYSCALL(newfstatat, .class = SYSCALL_STORAGE),
#endif
#ifdef SYS_semop
	SYSCALL(semop, .class = SYSCALL_SEMAPHORE),
	SYSCALL(semtimedop, .class = SYSCALL_SEMAPHORE),
#endif
#ifdef SYS_accept
	SYSCALL(accept, .class = SYSCALL_ACCEPT),
#endif
#ifdef SYS_clone3
	SYSCALL(clone3, .class = SYSCALL_VFORK),
#endif
#ifdef SYS_epoll_pwait2
	SYSCALL(epoll_pwait2, .class = SYSCALL_EPOLL, .stop = STOP_IF_ENDLESS,
		.timeout_pointer = 3),
#endif
#ifdef SYS_poll /* only older architectures have these calls */
	SYSCALL(poll, .class = SYSCALL_POLL, .stop = STOP_RESUMES, .timeout_msec = 2),
	SYSCALL(epoll_wait, .class = SYSCALL_EPOLL, .stop = STOP_IF_ENDLESS, .timeout_msec = 3),
	SYSCALL(pause, .class = SYSCALL_SIGNAL, .stop = STOP_RESUMES),
	SYSCALL(open, .class = SYSCALL_OPEN),
	SYSCALL(vfork, .class = SYSCALL_VFORK),
#endif
#ifdef SYS_select
	SYSCALL(select, .class = SYSCALL_SELECT, .stop = STOP_RESUMES, .timeout_pointer = 4),
#endif
#ifdef __arm__
	SYSCALL(_newselect, .class = SYSCALL_SELECT, .stop = STOP_RESUMES, .timeout_pointer = 4),
	SYSCALL(recv, .class = SYSCALL_RECEIVE),
	SYSCALL(send, .class = SYSCALL_WRITE),
	SYSCALL(fcntl64, .class = SYSCALL_FLOCK, .stop = STOP_RESUMES),
	SYSCALL(clock_nanosleep_time64, .class = SYSCALL_SLEEP, .stop = STOP_RESUMES),
	SYSCALL(futex_time64, .class = SYSCALL_FUTEX, .stop = STOP_RESUMES),
	SYSCALL(ppoll_time64, .class = SYSCALL_POLL, .stop = STOP_RESUMES, .timeout_pointer = 2),
	SYSCALL(pselect6_time64, .class = SYSCALL_SELECT, .stop = STOP_RESUMES,
		.timeout_pointer = 4),
	SYSCALL(rt_sigtimedwait_time64, .class = SYSCALL_SIGNAL, .stop = STOP_IF_ENDLESS,
		.timeout_pointer = 2),
#endif
};

/*
 * After a stop, the kernel continues a timed sleep, futex wait or poll as restart_syscall. This
 * guesses the original call from wchan and from the original arguments, which are still in the
 * registers. wchan is empty on a kernel without CONFIG_KALLSYMS.
 */
static long guess_restarted(const uint64_t *arguments, const char *wchan)
{
	enum {
		MAX_CLOCK = 16,
		MAX_POLLED = 4096
	};
	const uint64_t operation = arguments[1] & (uint64_t)FUTEX_CMD_MASK;

	if (strstr(wchan, "futex") || (!strstr(wchan, "poll") && arguments[0] >= MAX_CLOCK &&
				       (arguments[1] & FUTEX_PRIVATE_FLAG) &&
				       (operation == FUTEX_WAIT || operation == FUTEX_WAIT_BITSET)))
		return SYS_futex;
#ifdef SYS_poll
	if (strstr(wchan, "poll") ||
	    (arguments[0] >= MAX_CLOCK && arguments[1] > 0 && arguments[1] < MAX_POLLED))
		return SYS_poll;
#endif
	return SYS_clock_nanosleep;
}

const struct syscall_info *syscall_identify(const struct procfs_syscall *syscall, const char *wchan)
{
	const long number = syscall->number == SYS_restart_syscall
				    ? guess_restarted(syscall->arguments, wchan)
				    : syscall->number;

	for (size_t i = 0; i < ARRAY_LENGTH(known_syscalls); i++)
		if (known_syscalls[i].number == number)
			return &known_syscalls[i];
	return NULL;
}

bool syscall_is_endless(const struct syscall_info *call, const struct procfs_syscall *syscall)
{
	if (call->timeout_msec)
		return (int32_t)syscall->arguments[call->timeout_msec] < 0;
	return call->timeout_pointer && syscall->arguments[call->timeout_pointer] == 0;
}

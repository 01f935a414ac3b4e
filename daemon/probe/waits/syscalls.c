#include "syscalls.h"

#include <linux/futex.h>
#include <string.h>
#include <sys/syscall.h>

#include "macros.h"

#define CALL(call, ...)                                          \
	{                                                        \
		.number = SYS_##call, .name = #call, __VA_ARGS__ \
	}

static const struct call calls[] = {
	CALL(nanosleep, .class = CALL_SLEEP, .stop = STOP_RESUMES),
	CALL(clock_nanosleep, .class = CALL_SLEEP, .stop = STOP_RESUMES),
	CALL(rt_sigsuspend, .class = CALL_SIGNAL, .stop = STOP_RESUMES),
	CALL(rt_sigtimedwait, .class = CALL_SIGNAL, .stop = STOP_IF_ENDLESS, .timeout_pointer = 2),
	CALL(futex, .class = CALL_FUTEX, .stop = STOP_RESUMES),
	CALL(ppoll, .class = CALL_POLL, .stop = STOP_RESUMES, .timeout_pointer = 2),
	CALL(pselect6, .class = CALL_SELECT, .stop = STOP_RESUMES, .timeout_pointer = 4),
	CALL(epoll_pwait, .class = CALL_EPOLL, .stop = STOP_IF_ENDLESS, .timeout_msec = 3),
	CALL(read, .class = CALL_READ),
	CALL(readv, .class = CALL_READ),
	CALL(pread64, .class = CALL_OTHER_FD),
	CALL(preadv, .class = CALL_OTHER_FD),
	CALL(recvfrom, .class = CALL_RECEIVE),
	CALL(recvmsg, .class = CALL_RECEIVE),
	CALL(recvmmsg, .class = CALL_OTHER_FD),
	CALL(write, .class = CALL_WRITE),
	CALL(writev, .class = CALL_WRITE),
	CALL(pwrite64, .class = CALL_WRITE),
	CALL(pwritev, .class = CALL_WRITE),
	CALL(sendto, .class = CALL_WRITE),
	CALL(sendmsg, .class = CALL_WRITE),
	CALL(sendmmsg, .class = CALL_WRITE),
	CALL(sendfile, .class = CALL_WRITE),
	CALL(accept4, .class = CALL_ACCEPT),
	CALL(connect, .class = CALL_OTHER_FD),
	CALL(splice, .class = CALL_OTHER_FD),
	CALL(ioctl, .class = CALL_OTHER_FD),
	CALL(fsync, .class = CALL_OTHER_FD),
	CALL(fdatasync, .class = CALL_OTHER_FD),
	CALL(getdents64, .class = CALL_OTHER_FD),
	CALL(flock, .class = CALL_FLOCK, .stop = STOP_RESUMES),
	CALL(fcntl, .class = CALL_FLOCK, .stop = STOP_RESUMES),
	CALL(openat, .class = CALL_OPEN),
	CALL(wait4, .class = CALL_WAIT, .stop = STOP_RESUMES),
	CALL(waitid, .class = CALL_WAITID, .stop = STOP_RESUMES),
	CALL(clone, .class = CALL_VFORK),
	CALL(mq_timedreceive, .class = CALL_QUEUE, .stop = STOP_RESUMES),
	CALL(mq_timedsend, .class = CALL_QUEUE, .stop = STOP_RESUMES),
	CALL(msgrcv, .class = CALL_QUEUE, .stop = STOP_RESUMES),
	CALL(msgsnd, .class = CALL_QUEUE, .stop = STOP_RESUMES),
	CALL(sync, .class = CALL_STORAGE),
	CALL(syncfs, .class = CALL_STORAGE),
	CALL(msync, .class = CALL_STORAGE),
	CALL(statx, .class = CALL_STORAGE),
	CALL(statfs, .class = CALL_STORAGE),
	CALL(io_getevents, .class = CALL_STORAGE),
#ifdef SYS_newfstatat
	CALL(newfstatat, .class = CALL_STORAGE),
#endif
#ifdef SYS_semop
	CALL(semop, .class = CALL_SEMAPHORE),
	CALL(semtimedop, .class = CALL_SEMAPHORE),
#endif
#ifdef SYS_accept
	CALL(accept, .class = CALL_ACCEPT),
#endif
#ifdef SYS_clone3
	CALL(clone3, .class = CALL_VFORK),
#endif
#ifdef SYS_epoll_pwait2
	CALL(epoll_pwait2, .class = CALL_EPOLL, .stop = STOP_IF_ENDLESS, .timeout_pointer = 3),
#endif
#ifdef SYS_poll /* the architectures that are older than ppoll */
	CALL(poll, .class = CALL_POLL, .stop = STOP_RESUMES, .timeout_msec = 2),
	CALL(epoll_wait, .class = CALL_EPOLL, .stop = STOP_IF_ENDLESS, .timeout_msec = 3),
	CALL(pause, .class = CALL_SIGNAL, .stop = STOP_RESUMES),
	CALL(open, .class = CALL_OPEN),
	CALL(vfork, .class = CALL_VFORK),
#endif
#ifdef SYS_select
	CALL(select, .class = CALL_SELECT, .stop = STOP_RESUMES, .timeout_pointer = 4),
#endif
#ifdef __arm__
	CALL(_newselect, .class = CALL_SELECT, .stop = STOP_RESUMES, .timeout_pointer = 4),
	CALL(recv, .class = CALL_RECEIVE),
	CALL(send, .class = CALL_WRITE),
	CALL(fcntl64, .class = CALL_FLOCK, .stop = STOP_RESUMES),
	CALL(clock_nanosleep_time64, .class = CALL_SLEEP, .stop = STOP_RESUMES),
	CALL(futex_time64, .class = CALL_FUTEX, .stop = STOP_RESUMES),
	CALL(ppoll_time64, .class = CALL_POLL, .stop = STOP_RESUMES, .timeout_pointer = 2),
	CALL(pselect6_time64, .class = CALL_SELECT, .stop = STOP_RESUMES, .timeout_pointer = 4),
	CALL(rt_sigtimedwait_time64, .class = CALL_SIGNAL, .stop = STOP_IF_ENDLESS,
	     .timeout_pointer = 2),
#endif
};

/*
 * After a stop, a timed sleep, futex wait or poll goes on as restart_syscall, with its arguments
 * still in the registers. They tell the three apart where the kernel has no symbols.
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

const struct call *call_identify(const struct procfs_syscall *syscall, const char *wchan)
{
	const long number = syscall->number == SYS_restart_syscall
				    ? guess_restarted(syscall->arguments, wchan)
				    : syscall->number;

	for (size_t i = 0; i < ARRAY_LENGTH(calls); i++)
		if (calls[i].number == number)
			return &calls[i];
	return NULL;
}

bool call_is_endless(const struct call *call, const struct procfs_syscall *syscall)
{
	if (call->timeout_msec)
		return (int32_t)syscall->arguments[call->timeout_msec] < 0;
	return call->timeout_pointer && syscall->arguments[call->timeout_pointer] == 0;
}

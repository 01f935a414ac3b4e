/*
 * Tells system calls apart on a 32-bit ARM kernel before 5.15. Such a kernel stores a call's number
 * only for a thread that is under seccomp or PTRACE_SYSCALL. For any other, /proc/PID/syscall shows
 * 0, which is restart_syscall, or the number of some earlier call. The arguments, sp and pc are
 * right.
 *
 * This cannot be tested on a thread of the probe, because the unit puts the probe under seccomp. So
 * the kernel's version decides. The kind of call is then guessed from wchan. A guess may be wrong,
 * so the thread is never stopped.
 */
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>

#include "macros.h"
#include "syscalls.h"

bool syscall_kernel_hides_numbers(const char *machine, const char *release)
{
	char *rest;
	const long major = strtol(release, &rest, 10);
	const long minor = *rest == '.' ? strtol(rest + 1, NULL, 10) : 0;

	/* armv8l is what an arm64 kernel calls itself under linux32. */
	return strncmp(machine, "armv", 4) == 0 && strncmp(machine, "armv8", 5) != 0 &&
	       (major < 5 || (major == 5 && minor < 15));
}

bool syscall_numbers_are_hidden(void)
{
	struct utsname kernel;

	return syscall_get_table(ABI_NATIVE) == TABLE_ARM && uname(&kernel) == 0 &&
	       syscall_kernel_hides_numbers(kernel.machine, kernel.release);
}

/* The first word that wchan contains gives the class. */
static const struct {
	const char *word;
	struct syscall_info call;
} guesses[] = {
	{ "futex", { .class = SYSCALL_FUTEX } },
	{ "rt_mutex_wait_proxy_lock", { .class = SYSCALL_FUTEX } },
	{ "nanosleep", { .class = SYSCALL_SLEEP } },
	{ "sys_pause", { .class = SYSCALL_SIGNAL } },
	{ "sigsuspend", { .class = SYSCALL_SIGNAL } },
	{ "sigtimedwait", { .class = SYSCALL_SIGNAL } },
	{ "ep_poll", { .class = SYSCALL_EPOLL, .timeout_msec = 3 } },
	{ "epoll_", { .class = SYSCALL_EPOLL, .timeout_msec = 3 } },
	{ "do_select", { .class = SYSCALL_SELECT, .timeout_pointer = 4 } },
	{ "do_sys_poll", { .class = SYSCALL_POLL, .timeout_msec = 2 } },
	{ "pipe_write", { .class = SYSCALL_WRITE } },
	{ "sock_alloc_send_pskb", { .class = SYSCALL_WRITE } },
	{ "sk_stream_wait_memory", { .class = SYSCALL_WRITE } },
	{ "inet_csk_accept", { .class = SYSCALL_ACCEPT } },
	{ "pipe_read", { .class = SYSCALL_READ } },
	{ "unix_stream_read", { .class = SYSCALL_READ } },
	{ "unix_stream_data_wait", { .class = SYSCALL_READ } },
	{ "skb_wait_for_more_packets", { .class = SYSCALL_READ } },
	{ "sk_wait_data", { .class = SYSCALL_READ } },
	{ "evdev_read", { .class = SYSCALL_READ } },
	{ "eventfd_read", { .class = SYSCALL_READ } },
	{ "timerfd_read", { .class = SYSCALL_READ } },
	{ "do_wait_intr", { .class = SYSCALL_READ } }, /* timerfd_read() sleeps here */
	/* Terminals, TCP and inotify sleep here, in a call on a descriptor. */
	{ "wait_woken", { .class = SYSCALL_OTHER_FD } },
	{ "tty_", { .class = SYSCALL_OTHER_FD } },
	{ "lock_inode_wait", { .class = SYSCALL_FLOCK } },
	{ "fcntl_setlk", { .class = SYSCALL_FLOCK } },
	{ "lock_file_wait", { .class = SYSCALL_FLOCK } },
};

const struct syscall_info *syscall_guess(const struct procfs_syscall *syscall, const char *wchan)
{
	enum {
		LOWEST_ADDRESS = 4096,
		HIGHEST_ID_TYPE = 3, /* P_PIDFD */
	};
	static const struct syscall_info wait4 = { .class = SYSCALL_WAIT };
	static const struct syscall_info waitid = { .class = SYSCALL_WAITID };
	const uint64_t first = syscall->arguments[0];

	if (strcmp(wchan, "do_wait") == 0)
		return first <= HIGHEST_ID_TYPE ? &waitid : &wait4;
	/* poll() and select() share this wchan. poll() has a pointer first, or NULL, 0, time. */
	if (strstr(wchan, "poll_schedule_timeout"))
		wchan = first >= LOWEST_ADDRESS || (first == 0 && syscall->arguments[2] != 0)
				? "do_sys_poll"
				: "do_select";
	for (size_t i = 0; i < ARRAY_LENGTH(guesses); i++)
		if (strstr(wchan, guesses[i].word))
			return &guesses[i].call;
	return NULL;
}

const struct syscall_info *syscall_of_thread(enum abi abi, const struct procfs_syscall *syscall,
					     const char *wchan)
{
	if (abi == ABI_FOREIGN || syscall->number == PROCFS_NO_CALL)
		return NULL;
	return syscall_numbers_are_hidden()
		       ? syscall_guess(syscall, wchan)
		       : syscall_identify(syscall_get_table(abi), syscall, wchan);
}

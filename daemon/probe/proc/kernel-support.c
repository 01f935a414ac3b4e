/* Tries the system calls that old kernels lack, and finds out about our PID namespace. */
#include "kernel-support.h"

#include <fcntl.h>
#include <string.h>
#include <sys/socket.h>

#include "cleanup.h"
#include "process.h"
#include "syscall-numbers.h"

/*
 * Makes the call with arguments that are invalid or ask for nothing, so it has no effect. A seccomp
 * filter gives ENOSYS or EPERM.
 */
static bool has_call(long number)
{
	return syscall(number, -1L, 0L, 0L, 0L, 0L, 0L) >= 0 || (errno != ENOSYS && errno != EPERM);
}

static bool has_peer_groups(void)
{
	AUTO_CLOSE int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);

	return getsockopt(fd, SOL_SOCKET, SO_PEERGROUPS, NULL, &(socklen_t){ 0 }) == 0 ||
	       errno != ENOPROTOOPT;
}

static void add_item(char *list, size_t size, const char *separator, const char *item)
{
	const size_t used = strlen(list);

	snprintf(list + used, size - used, "%s%s", used > 0 ? separator : "", item);
}

int kernel_check_calls(struct error *error)
{
	const bool open = has_call(SYS_pidfd_open), signal = has_call(SYS_pidfd_send_signal);
	const bool getfd = has_call(SYS_pidfd_getfd), readv = has_call(SYS_process_vm_readv);
	const bool memfd = has_call(SYS_memfd_create), groups = has_peer_groups();
	const struct {
		bool works;
		const char *text;
	} calls[] = {
		{ groups, "SO_PEERGROUPS (Linux 4.13)" },
		{ signal, "pidfd_send_signal (Linux 5.1)" },
		{ open, "pidfd_open (Linux 5.3)" },
		{ getfd, "pidfd_getfd (Linux 5.6)" },
		{ readv, "process_vm_readv" },
		{ memfd, "memfd_create" },
	}, features[] = {
		{ open && signal, "apps cannot be killed" },
		{ memfd, "reports have no cause" },
		{ open && readv && memfd, "reports have no stacks or lock owners" },
		{ open && getfd, "[watch] sections do not work" },
		{ getfd, "a wait chain may end at a socket" },
		{ groups, "only a client's primary group counts" },
	};
	char lacks[200] = "", effects[220] = "";

	for (size_t i = 0; i < ARRAY_LENGTH(calls); i++)
		if (!calls[i].works)
			add_item(lacks, sizeof(lacks), ", ", calls[i].text);
	for (size_t i = 0; i < ARRAY_LENGTH(features); i++)
		if (!features[i].works)
			add_item(effects, sizeof(effects), "; ", features[i].text);
	if (!lacks[0])
		return 0;
	return error_set(error, -ENOSYS,
			 "the kernel lacks or refuses %s. Input and ANRs work, but %s", lacks,
			 effects);
}

int kernel_check_proc(struct error *error)
{
	char self[24];

	/* The link gives our PID in the namespace of /proc. It is missing if we have none. */
	if (file_read_link(AT_FDCWD, self, sizeof(self), "/proc/self") == 0 &&
	    strtol(self, NULL, 10) == getpid())
		return 0;
	return error_set(error, -EXDEV, "/proc is not mounted for anrd's PID namespace");
}

int kernel_check_reach(int pidfd, pid_t pid, struct error *error)
{
	char name[PID_NAMESPACE_SIZE];

	/* SO_PEERCRED gives 0 for a process that is not in our namespace or in one below it. */
	if (pid == 0)
		return error_set(error, -EXDEV, "it is outside anrd's PID namespace %s",
				 kernel_get_pid_namespace(name));

	const int result = kernel_check_proc(error);
	if (result < 0 || pidfd >= 0)
		return result;
	return error_set(error, -EPERM, "%s",
			 has_call(SYS_pidfd_open)
				 ? "it has not proven which process it is"
				 : "the kernel lacks or refuses pidfd_open (Linux 5.3)");
}

int kernel_check_signal(int pidfd, pid_t pid, struct error *error)
{
	const int result = kernel_check_reach(pidfd, pid, error);

	if (result < 0)
		return result;
	if (pid == 1)
		return error_set(error, -EPERM, "it is init");
	if (!has_call(SYS_pidfd_send_signal))
		return error_set(error, -ENOSYS,
				 "the kernel lacks or refuses pidfd_send_signal (Linux 5.1)");
	return 0;
}

const char *kernel_get_pid_namespace(char name[PID_NAMESPACE_SIZE])
{
	file_read_link(AT_FDCWD, name, PID_NAMESPACE_SIZE, "/proc/self/ns/pid");
	return name;
}

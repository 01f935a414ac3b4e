/* Checks whether a process may be traced, and reads its memory, threads and descriptors. */
#include "target.h"

#include <fcntl.h>
#include <sys/uio.h>

#include "cleanup.h"
#include "syscall-numbers.h"

/*
 * If the main thread exits before the other threads, /proc/PID no longer shows the memory and the
 * descriptors. /proc/TID of a living thread still does.
 */
static void move_to_living_thread(struct target *target)
{
	AUTO_CLOSEDIR DIR *tasks = folder_open(target->dir, "task");
	struct procfs_status status;

	for (pid_t tid; (tid = folder_next_number(tasks)) >= 0;) {
		AUTO_CLOSE int dir = process_open(tid);

		/* Check after the open that tid is the target's, in case the id was reused. */
		if (dir >= 0 && process_read_status(target->dir, tid, &status) &&
		    status.state != 'Z' && faccessat(dir, "stat", F_OK, 0) == 0) {
			close(target->dir);
			target->dir = take_fd(&dir);
			target->dir_tid = tid;
			return;
		}
	}
}

void target_init(struct target *target, pid_t pid, int dir, const char *why_no_access)
{
	struct procfs_status status;
	char text[16];

	*target = (struct target){
		.pid = pid, .dir = dir, .dir_tid = pid, .why_no_access = why_no_access
	};
	if (process_read_status(dir, 0, &status)) {
		target->own_pid_namespace = status.inner_id != pid;
		if (status.state == 'Z')
			move_to_living_thread(target);
	}
	if (why_no_access)
		return;

	/* Reading /proc/PID/syscall needs the same permission as PTRACE_ATTACH. */
	AUTO_CLOSE int file = openat(target->dir, "syscall", O_RDONLY | O_CLOEXEC);
	if (file < 0 || read(file, text, sizeof(text)) < 0)
		target->why_no_access = errno == EACCES || errno == EPERM
						? "the probe may not trace the process"
						: "the kernel has no /proc/PID/syscall";
	target->abi = abi_of_process(target->dir);
	if (target->abi == ABI_FOREIGN)
		target->why_no_access = sizeof(void *) == 4
						? "a 32-bit anrd cannot read a 64-bit process"
						: "anrd does not know this 32-bit architecture";
	target->may_ptrace = !target->why_no_access && pid != 1;
}

size_t target_read(const struct target *target, uint64_t address, void *data, size_t size)
{
	const struct iovec local = { data, size }, remote = { (void *)(uintptr_t)address, size };

	/*
	 * target->dir is an open /proc/PID. If it still has the file stat, the PID has not been
	 * reused.
	 */
	if (target->why_no_access || faccessat(target->dir, "stat", F_OK, 0) < 0)
		return 0;

	const ssize_t got = process_vm_readv(target->dir_tid, &local, 1, &remote, 1, 0);
	return got < 0 ? 0 : (size_t)got;
}

pid_t target_find_thread(const struct target *target, pid_t inner_id)
{
	struct procfs_status status;

	if (inner_id <= 0)
		return 0;
	if (!target->own_pid_namespace)
		return process_read_status(target->dir, inner_id, &status) ? inner_id : 0;

	AUTO_CLOSEDIR DIR *tasks = folder_open(target->dir, "task");
	for (pid_t tid; (tid = folder_next_number(tasks)) >= 0;)
		if (process_read_status(target->dir, tid, &status) && status.inner_id == inner_id)
			return tid;
	return 0;
}

int target_dup_fd(const struct target *target, int fd)
{
	AUTO_CLOSE int pidfd =
		target->why_no_access ? -1 : (int)syscall(SYS_pidfd_open, target->pid, 0);

	return pidfd < 0 ? -1 : (int)syscall(SYS_pidfd_getfd, pidfd, fd, 0);
}

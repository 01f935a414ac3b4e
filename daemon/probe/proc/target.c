#include "target.h"

#include <elf.h>
#include <fcntl.h>
#include <sys/syscall.h>
#include <sys/uio.h>

#include "cleanup.h"

/* When the main thread exits before the others, its folder loses the memory and the descriptors. */
static void move_to_living_thread(struct subject *subject)
{
	AUTO_CLOSEDIR DIR *tasks = folder_open(subject->dir, "task");
	struct procfs_status status;

	for (pid_t tid; (tid = folder_next_number(tasks)) >= 0;) {
		AUTO_CLOSE int dir = process_open(tid);

		/* Asked after the opening, so that the id cannot have been a stranger's. */
		if (dir >= 0 && process_read_status(subject->dir, tid, &status) &&
		    status.state != 'Z' && faccessat(dir, "stat", F_OK, 0) == 0) {
			close(subject->dir);
			subject->dir = take_fd(&dir);
			subject->dir_tid = tid;
			return;
		}
	}
}

void subject_init(struct subject *subject, pid_t pid, int dir, const char *closed)
{
	const unsigned char native = sizeof(void *) == 8 ? ELFCLASS64 : ELFCLASS32;
	struct procfs_status status;
	char text[EI_NIDENT];

	*subject = (struct subject){ .pid = pid, .dir = dir, .dir_tid = pid, .closed = closed };
	if (process_read_status(dir, 0, &status)) {
		subject->own_pid_namespace = status.inner_id != pid;
		if (status.state == 'Z')
			move_to_living_thread(subject);
	}
	if (closed)
		return;

	/* Reading this file takes the same right as tracing. */
	AUTO_CLOSE int file = openat(subject->dir, "syscall", O_RDONLY | O_CLOEXEC);
	if (file < 0 || read(file, text, sizeof(text)) < 0)
		subject->closed = errno == EACCES || errno == EPERM
					  ? "the probe may not trace the process"
					  : "the kernel has no /proc/PID/syscall";
	subject->foreign = file_read(subject->dir, text, sizeof(text), "exe") == 0 &&
			   (unsigned char)text[EI_CLASS] != native;
	if (subject->foreign)
		subject->closed = "the process's word size is not the daemon's";
	subject->may_pause = !subject->closed && pid != 1;
}

size_t subject_read(const struct subject *subject, uint64_t address, void *data, size_t size)
{
	const struct iovec local = { data, size }, remote = { (void *)(uintptr_t)address, size };

	/* The folder shows that the PID is still this process's. */
	if (subject->closed || faccessat(subject->dir, "stat", F_OK, 0) < 0)
		return 0;

	const ssize_t got = process_vm_readv(subject->dir_tid, &local, 1, &remote, 1, 0);
	return got < 0 ? 0 : (size_t)got;
}

pid_t subject_find_thread(const struct subject *subject, pid_t inner_id)
{
	struct procfs_status status;

	if (inner_id <= 0)
		return 0;
	if (!subject->own_pid_namespace)
		return process_read_status(subject->dir, inner_id, &status) ? inner_id : 0;

	AUTO_CLOSEDIR DIR *tasks = folder_open(subject->dir, "task");
	for (pid_t tid; (tid = folder_next_number(tasks)) >= 0;)
		if (process_read_status(subject->dir, tid, &status) && status.inner_id == inner_id)
			return tid;
	return 0;
}

int subject_borrow_fd(const struct subject *subject, int fd)
{
	AUTO_CLOSE int pidfd = subject->closed ? -1 : (int)syscall(SYS_pidfd_open, subject->pid, 0);

	return pidfd < 0 ? -1 : (int)syscall(SYS_pidfd_getfd, pidfd, fd, 0);
}

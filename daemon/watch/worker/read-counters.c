/* Reads /proc/PID/io and the threads' system calls, to see whether a watched process reads. */
#include "cleanup.h"
#include "proc/process.h"
#include "waits/syscalls.h"
#include "watcher-private.h"

enum {
	/* The size of struct input_event in a 32-bit program. Fewer bytes cannot be input. */
	SMALLEST_EVENT = 16
};

/* Returns NULL unless the thread is blocked in a system call that syscalls.c knows. */
static const struct syscall_info *read_call(int dir, const char *task,
					    struct procfs_syscall *syscall)
{
	char text[256], wchan[64];

	if (file_read(dir, text, sizeof(text), "%s/syscall", task) < 0 ||
	    !procfs_parse_syscall(text, syscall))
		return NULL;
	file_read(dir, wchan, sizeof(wchan), "%s/wchan", task);
	return syscall_of_thread(abi_of_process(dir), syscall, wchan);
}

bool process_awaits_child(int dir)
{
	struct procfs_syscall syscall;
	const struct syscall_info *call = read_call(dir, ".", &syscall);

	return call && (call->class == SYSCALL_WAIT || call->class == SYSCALL_WAITID ||
			call->class == SYSCALL_SIGNAL);
}

static bool awaits_input(int dir)
{
	AUTO_CLOSEDIR DIR *tasks = folder_open(dir, "task");

	for (pid_t tid; (tid = folder_next_number(tasks)) >= 0;) {
		struct procfs_syscall syscall;
		char task[PROC_PATH_SIZE];

		snprintf(task, sizeof(task), "task/%d", (int)tid);

		const struct syscall_info *call = read_call(dir, task, &syscall);
		if (call && (call->class == SYSCALL_POLL || call->class == SYSCALL_SELECT ||
			     call->class == SYSCALL_EPOLL ||
			     (call->class == SYSCALL_READ &&
			      fd_is_input_device(dir, (int)syscall.arguments[0]))))
			return true;
	}
	return false;
}

/*
 * Updates *bytes from rchar, and returns whether it grew by at least one event. Without
 * CONFIG_TASK_IO_ACCOUNTING the text is empty, and the program is always assumed to have read.
 */
static bool has_grown(const char *io_text, uint64_t *bytes)
{
	const uint64_t before = *bytes;

	*bytes = procfs_get_number(io_text, "rchar:");
	return !io_text[0] || *bytes - before >= SMALLEST_EVENT;
}

void watched_read_counters(struct watched *watched)
{
	char all[512], main_thread[512];

	file_read(watched->dir, all, sizeof(all), "io");
	file_read(watched->dir, main_thread, sizeof(main_thread), "task/%d/io",
		  (int)watched->update.pid);

	/* syscr also counts a read() that returns no data. */
	const uint64_t calls = procfs_get_number(all, "syscr:");
	watched->counters = (struct read_counters){
		.has_read = has_grown(all, &watched->read_bytes),
		.main_has_read = has_grown(main_thread, &watched->main_read_bytes),
		.listening = watched->detector.poll.since &&
			     read_detector_is_undecided(&watched->detector) &&
			     (calls != watched->read_calls || awaits_input(watched->dir)),
	};
	watched->read_calls = calls;
}

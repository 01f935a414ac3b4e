/* What a thread does right now, read from /proc without stopping it. */
#pragma once

#include "proc/target.h"
#include "syscalls.h"

struct thread_state {
	struct procfs_status status;
	bool blocked; /* syscall is valid */
	struct procfs_syscall syscall;
	const struct syscall_info *call; /* or NULL */
};

/* What the task log says of the UI thread; it tells an idle loop from a wait in a handler. */
struct loop_hint {
	int client_fd;               /* anr_get_fd(), or -1 */
	bool between_tasks, in_task; /* neither, where there is no log */
};

#define NO_LOOP_HINT ((struct loop_hint){ .client_fd = -1 })

/* Fills all of thread but its stack. False if the thread is gone. */
bool thread_state_read(const struct target *target, pid_t tid, struct loop_hint hint,
		       struct thread_state *state, struct thread *thread);

/* Whether a blocked thread can be stopped for a moment without its noticing. */
bool thread_state_allows_stop(const struct target *target, const struct thread_state *state,
			      const struct wait *wait);

/* For look.c: each fills in the wait. */
void wait_describe_fd(const struct target *target, int fd, struct wait *wait);
void wait_describe_poll(const struct target *target, const struct thread_state *state,
			struct loop_hint hint, struct wait *wait);
void wait_describe_futex(const struct target *target, const uint64_t *arguments, struct wait *wait);

/* Names a futex that its memory did not explain after the C library's function that waits on it. */
void wait_refine_futex(struct wait *wait, const struct stack *stack);

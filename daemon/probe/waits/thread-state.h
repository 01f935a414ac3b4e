/* What a thread does right now, read from /proc without stopping it. */
#pragma once

#include "proc/target.h"
#include "syscalls.h"

struct thread_state {
	struct procfs_status status;
	bool blocked; /* the member syscall is valid */
	struct procfs_syscall syscall;
	const struct syscall_info *call; /* NULL if the thread is in no known system call */
};

/*
 * What the task log says about the UI thread. It is needed to tell the poll() of an idle event loop
 * from a poll() inside an event handler.
 */
struct loop_hint {
	int client_fd;               /* anr_get_fd(), or -1 */
	bool between_tasks, in_task; /* both are false if there is no log */
};

#define NO_LOOP_HINT ((struct loop_hint){ .client_fd = -1 })

/* Fills in state, and all of thread except its stack. Returns false if the thread has exited. */
bool thread_state_read(const struct target *target, pid_t tid, struct loop_hint hint,
		       struct thread_state *state, struct thread *thread);

/* Whether ptrace can stop a blocked thread without changing the result of its system call. */
bool thread_state_allows_stop(const struct target *target, const struct thread_state *state,
			      const struct wait *wait);

/* For thread-state.c: each fills in wait for one kind of system call. */
void wait_describe_fd(const struct target *target, int fd, struct wait *wait);
void wait_describe_poll(const struct target *target, const struct thread_state *state,
			struct loop_hint hint, struct wait *wait);
void wait_describe_futex(const struct target *target, const uint64_t *arguments, struct wait *wait);

/*
 * If a wait is only known as WAIT_FUTEX, takes its type from a library function on the stack, such
 * as pthread_cond_wait().
 */
void wait_refine_futex(struct wait *wait, const struct stack *stack);

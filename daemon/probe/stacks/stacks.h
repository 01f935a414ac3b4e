/* Takes the stacks of threads. The opening comment of stacks.c describes the methods. */
#pragma once

#include "stack-support.h"
#include "waits/thread-state.h"

/* What is remembered between the samples of one thread. A zeroed struct is an empty history. */
struct stack_history {
	bool valid;
	struct thread_state state;
	struct usage usage;
	uint64_t own_blocks; /* voluntary context switches caused by our last ptrace stop */
	uint64_t next_ptrace_at;
	uint32_t misses;   /* samples in a row at which it was running and gave no stack */
	bool writes_block; /* it has been seen blocked in a write, which a stop could cut short */
	struct stack stack;
};

struct stack_request {
	struct thread_state *state;
	struct thread *thread;         /* gets the stack */
	struct stack_history *history; /* or NULL */
	bool for_report;               /* this is the stack at the ANR, and not a sample */
};

/*
 * All the threads must belong to target. timeout is the longest wait for a runnable thread to get a
 * CPU. A thread whose stack cannot be taken keeps an empty stack.
 */
void stacks_take(struct target *target, const struct stack_request *requests, size_t count,
		 uint64_t timeout);

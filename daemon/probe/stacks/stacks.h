/* Takes stacks in the gentlest way that each thread's state allows. */
#pragma once

#include "stack-support.h"
#include "waits/thread-state.h"

/* What is known of a thread that is looked at again and again. Zeroed is nothing. */
struct stack_history {
	bool valid;
	struct thread_state state;
	struct usage usage;
	uint64_t own_blocks; /* the context switches that our pause has cost it since */
	uint64_t next_ptrace_at;
	uint32_t misses;   /* how often in a row it ran and gave no stack */
	bool writes_block; /* it was seen in a write, which a stop could cut short */
	struct stack stack;
};

struct stack_request {
	struct thread_state *state;
	struct thread *thread;         /* gets the stack */
	struct stack_history *history; /* or NULL */
};

/* patience is how long to wait for a thread that is ready to run to get a CPU. */
void stacks_take(struct target *target, const struct stack_request *requests, size_t count,
		 uint64_t timeout);

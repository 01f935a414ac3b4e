/* The processes and threads of a hang at its ANR: the app's, and those of its wait chain. */
#pragma once

#include "stacks/stacks.h"

struct thread_set {
	struct evidence *evidence;
	pid_t daemon;
	const char *why_no_access; /* if not NULL, why no process's memory is to be touched */
	struct {
		pid_t pid; /* or 0 */
		char name[EVIDENCE_NAME_SIZE];
		uint64_t asked_at;
	} provider; /* one that has yet to take the app's request, which only the daemon knows */
	struct target targets[2 * EVIDENCE_MAX_LINKS]; /* the app first */
	size_t target_count;
	struct thread_state states[EVIDENCE_MAX_THREADS]; /* one for each of evidence->threads */
	size_t stacks_taken;                              /* how many of those have their stack */
};

/* Opens it on first use. NULL if it is gone, or there is no room. */
struct target *thread_set_get_target(struct thread_set *set, pid_t pid);

/* Looks at it on first use. NULL if it is gone, or there is no room. */
struct thread *thread_set_get_thread(struct thread_set *set, pid_t pid, pid_t tid);

/* From the request on, a UI thread that waits for anrd is waiting for the provider. */
void thread_set_apply_provider(const struct thread_set *set, struct thread *ui_thread,
			       uint64_t time);

void thread_set_add_app_threads(struct thread_set *set);

/* Of the threads that have none yet. ui_history is for the first of all. */
void thread_set_take_stacks(struct thread_set *set, struct stack_history *ui_history,
			    uint64_t timeout);

/* Makes evidence->chain, from the first thread and a wait that it is in, or was. */
void thread_set_follow_chain(struct thread_set *set, const struct wait *wait, bool current);

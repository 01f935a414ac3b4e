/* The processes and threads of a hang at its ANR: the app's, and those of its wait chain. */
#pragma once

#include "stacks/stacks.h"

struct thread_set {
	struct evidence *evidence;
	pid_t daemon;
	/* If not NULL, no process's memory may be read, and this says why. */
	const char *why_no_access;
	/* A provider that has yet to accept the app's request. Only the daemon knows of it. */
	struct {
		pid_t pid; /* or 0 */
		char name[EVIDENCE_NAME_SIZE];
		uint64_t asked_at;
	} provider;
	struct target targets[2 * EVIDENCE_MAX_LINKS]; /* the app first */
	size_t target_count;
	struct thread_state states[EVIDENCE_MAX_THREADS]; /* one for each of evidence->threads */
	/* How many of evidence->threads have been through thread_set_take_stacks(). */
	size_t stacks_taken;
};

/* Adds the process on first use. Returns NULL if it has exited, or if the set is full. */
struct target *thread_set_get_target(struct thread_set *set, pid_t pid);

/* Adds the thread and reads its state on first use. NULL if it has exited, or the set is full. */
struct thread *thread_set_get_thread(struct thread_set *set, pid_t pid, pid_t tid);

/*
 * Changes the wait to WAIT_PROVIDER if the UI thread was polling libanr's descriptor at that time,
 * and had already asked for set->provider.
 */
void thread_set_apply_provider(const struct thread_set *set, struct thread *ui_thread,
			       uint64_t time);

void thread_set_add_app_threads(struct thread_set *set);

/*
 * Takes the stacks of the threads that were added since the last call. ui_history is for the UI
 * thread, and may be NULL. timeout is as for stacks_take().
 */
void thread_set_take_stacks(struct thread_set *set, struct stack_history *ui_history,
			    uint64_t timeout);

/*
 * Builds evidence->chain, from the UI thread and the given wait. current is false if the wait is
 * from an earlier sample; a cycle then does not count as a deadlock. See chain.c.
 */
void thread_set_follow_chain(struct thread_set *set, const struct wait *wait, bool current);

/* Adds processes and threads to the set, and takes the stacks of those threads. */
#include "thread-set.h"

#include "cleanup.h"
#include "clock.h"

#define RETRY_AFTER (300 * USEC)

enum {
	RETRIES = 6
};

struct target *thread_set_get_target(struct thread_set *set, pid_t pid)
{
	for (size_t i = 0; i < set->target_count; i++)
		if (set->targets[i].pid == pid)
			return &set->targets[i];

	const int dir = set->target_count < ARRAY_LENGTH(set->targets) ? process_open(pid) : -1;
	if (dir < 0)
		return NULL;

	struct target *target = &set->targets[set->target_count++];
	target_init(target, pid, dir, set->why_no_access);
	target->may_ptrace &= pid != set->daemon && pid != getppid();
	return target;
}

struct thread *thread_set_get_thread(struct thread_set *set, pid_t pid, pid_t tid)
{
	struct evidence *evidence = set->evidence;
	const struct target *target = thread_set_get_target(set, pid);
	const size_t count = evidence->thread_count;

	for (size_t i = 0; i < count; i++)
		if (evidence->threads[i].tid == tid)
			return &evidence->threads[i];
	if (!target || count == EVIDENCE_MAX_THREADS ||
	    !thread_state_read(target, tid, NO_LOOP_HINT, &set->states[count],
			       &evidence->threads[count]))
		return NULL;
	return &evidence->threads[evidence->thread_count++];
}

void thread_set_apply_provider(const struct thread_set *set, struct thread *ui_thread,
			       uint64_t time)
{
	struct wait *wait = &ui_thread->wait;

	if (!set->provider.pid || !wait->for_anrd || time < set->provider.asked_at)
		return;
	wait->type = WAIT_PROVIDER;
	snprintf(wait->object, sizeof(wait->object), "%s", set->provider.name);
	ui_thread->activity = wait_kinds[WAIT_PROVIDER].activity;
}

void thread_set_add_app_threads(struct thread_set *set)
{
	const struct target *app = &set->targets[0];
	AUTO_CLOSEDIR DIR *tasks = folder_open(app->dir, "task");

	for (pid_t tid; (tid = folder_next_number(tasks)) >= 0;) {
		if (set->evidence->thread_count == EVIDENCE_MAX_APP_THREADS) {
			evidence_note_missing(
				set->evidence, "threads",
				"the app has more than 256, and the rest are left out");
			return;
		}
		thread_set_get_thread(set, app->pid, tid);
	}
}

static void note_missing_stacks(struct evidence *evidence, const struct target *target)
{
	const char *reason =
		stacks_why_unsupported() ? stacks_why_unsupported() : target->why_no_access;
	char why[sizeof(evidence->missing[0].why)];

	if (!reason)
		return;
	snprintf(why, sizeof(why), "the stacks of pid %d in the wait chain: %s", (int)target->pid,
		 reason);
	evidence_note_missing(evidence, "stacks", target->pid == evidence->pid ? reason : why);
}

/*
 * Tries again for the threads that have no stack. A thread with short waits may change between
 * running and blocked while its stack is taken, so that every method fails. A retry can find it
 * blocked in a later wait. Returns whether any thread needs another try.
 */
static bool retake_stacks(struct target *target, const struct stack_request *requests, size_t count,
			  uint64_t timeout)
{
	bool left = false;

	for (const struct stack_request *request = requests; request < requests + count;
	     request++) {
		struct thread thread;
		struct thread_state state;

		if (request->thread->stack.count > 0 ||
		    !thread_state_read(target, request->thread->tid, NO_LOOP_HINT, &state,
				       &thread) ||
		    (thread.state != 'R' && thread.state != 'S'))
			continue;
		if (state.blocked)
			stacks_take(target, &(struct stack_request){ &state, &thread, NULL, true },
				    1, timeout);
		if (thread.stack.count > 0)
			request->thread->stack = thread.stack;
		else
			left = true;
	}
	return left;
}

static void take_stacks(struct target *target, const struct stack_request *requests, size_t count,
			uint64_t timeout)
{
	const struct timespec delay = clock_timespec(RETRY_AFTER);

	stacks_take(target, requests, count, timeout);
	if (target->why_no_access || stacks_why_unsupported())
		return;
	for (int i = 0; i < RETRIES && retake_stacks(target, requests, count, timeout); i++)
		nanosleep(&delay, NULL);
}

void thread_set_take_stacks(struct thread_set *set, struct stack_history *ui_history,
			    uint64_t timeout)
{
	struct evidence *evidence = set->evidence;
	struct stack_request requests[EVIDENCE_MAX_THREADS];

	for (size_t i = 0; i < set->target_count; i++) {
		size_t count = 0;

		for (size_t j = set->stacks_taken; j < evidence->thread_count; j++)
			if (evidence->threads[j].pid == set->targets[i].pid)
				requests[count++] =
					(struct stack_request){ &set->states[j],
								&evidence->threads[j],
								j == 0 ? ui_history : NULL, true };
		take_stacks(&set->targets[i], requests, count, timeout);
		if (count > 0)
			note_missing_stacks(evidence, &set->targets[i]);
	}
	set->stacks_taken = evidence->thread_count;
	if (syscall_numbers_are_hidden())
		evidence_note_missing(evidence, "syscalls",
				      "a 32-bit ARM kernel before 5.15 does not show them, so "
				      "waits are told by wchan");
	/* The stack may have shown what kind of futex a thread waits on. Copy that to its link. */
	for (size_t i = 0; i < evidence->chain.count; i++) {
		struct chain_link *link = &evidence->chain.links[i];

		if (link->wait.type == WAIT_FUTEX && link->wait.key == link->thread->wait.key)
			link->wait.type = link->thread->wait.type;
	}
}

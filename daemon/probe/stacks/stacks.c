/*
 * How a stack is taken. First the thread's registers and the top 32 KiB of its stack are copied
 * into a struct capture. unwind.c then unwinds the copy, and names the frames. For each
 * thread, the method is the one that disturbs it least:
 *
 * 1. The thread has not run since its last sample: the last stack is used again (this file).
 * 2. The thread is blocked: /proc/PID/task/TID/syscall gives its stack pointer and program
 *    counter, and process_vm_readv() copies the stack (this file). If unwinding needs another
 *    register, it searches for the value. The stack is partial unless that search is sure.
 * 3. The thread is running: a perf event makes the kernel take the copy (capture-perf.c).
 * 4. ptrace stops the thread for the time of the copy (capture-ptrace.c). This is used for a
 *    partial stack from method 2, and for a running thread if the kernel refuses perf, or if
 *    perf gave no stack at the last sample.
 *
 * Only method 4 stops the thread, and a stop can make a system call fail or return early. So it is
 * used only where that is not expected: see thread_state_allows_stop() for a blocked thread, and
 * may_stop_running() for a running thread. Otherwise the stack stays partial or empty.
 */
#include "stacks.h"

#include <string.h>

#include "cleanup.h"
#include "clock.h"
#include "unwind.h"

/*
 * A running thread without a history is observed for this long, to see whether it blocks. The long
 * time is for where an EINTR cannot always be undone.
 */
#define QUIET_TIME (2 * MSEC)
#define LONG_QUIET_TIME (30 * MSEC)

enum {
	/*
	 * A debugger cannot attach to a thread while we trace it. So after each ptrace stop of a
	 * thread with a history, the next stop waits 20 times as long as that one took. The stop
	 * for the report does not wait.
	 */
	PTRACE_SPACING = 20,
	PAGE_BYTES = 4096,
};

static bool has_not_moved(const struct stack_request *request)
{
	const struct stack_history *history = request->history;
	const struct thread_state *state = request->state;

	if (!history || !history->valid || history->stack.count == 0 ||
	    state->blocked != history->state.blocked)
		return false;
	if (!state->blocked)
		return state->status.preemptions == history->state.status.preemptions &&
		       request->thread->usage.cpu == history->usage.cpu;
	return state->status.blocks == history->state.status.blocks + history->own_blocks &&
	       state->syscall.sp == history->state.syscall.sp &&
	       state->syscall.pc == history->state.syscall.pc;
}

/* Returns false if the thread left its system call during the copy. */
static bool copy_blocked(const struct target *target, const struct thread_state *state,
			 struct capture *capture)
{
	struct procfs_syscall after;
	char text[256];

	capture->registers = (struct registers){ .pc = state->syscall.pc };
	registers_set(&capture->registers, arch_get(target)->sp, state->syscall.sp);
	capture->size =
		target_read(target, state->syscall.sp, capture->stack, sizeof(capture->stack));
	file_read(target->dir, text, sizeof(text), "task/%d/syscall", (int)capture->tid);
	return procfs_parse_syscall(text, &after) && after.sp == state->syscall.sp &&
	       after.pc == state->syscall.pc;
}

static void take_blocked(struct target *target, const struct stack_request *request,
			 struct capture *capture)
{
	struct thread *thread = request->thread;

	if (!request->state->blocked || !copy_blocked(target, request->state, capture))
		return;
	unwind(target, capture, &thread->stack);
	if (thread->stack.partial &&
	    thread_state_allows_stop(target, request->state, &thread->wait)) {
		capture->state = CAPTURE_WANTED;
		capture->blocked_in = &request->state->syscall;
	}
}

/*
 * Whether the thread's reads and writes average more than a page each. A stop makes a large read or
 * write, of /dev/zero for example, return early.
 */
static bool does_large_io(const struct target *target, pid_t tid)
{
	char text[512];

	file_read(target->dir, text, sizeof(text), "task/%d/io", (int)tid);
	return (procfs_get_number(text, "rchar:") + procfs_get_number(text, "wchar:")) /
		       PAGE_BYTES >
	       procfs_get_number(text, "syscr:") + procfs_get_number(text, "syscw:");
}

/*
 * A running thread may be about to enter a system call that a stop would interrupt. So it is
 * stopped only if it has not blocked since it was last read. Where an EINTR can be undone, it is
 * enough that the thread runs mostly in user mode and was never seen blocked in a write. A thread
 * that is mostly in the kernel with large reads or writes is never stopped.
 */
static bool may_stop_running(const struct target *target, const struct stack_request *request)
{
	const struct stack_history *history =
		request->history && request->history->valid ? request->history : NULL;
	const struct usage *usage = &request->thread->usage;
	const struct usage before = history ? history->usage : (struct usage){ 0 };
	const bool in_kernel = usage->kernel - before.kernel > usage->user - before.user;
	const uint64_t blocks = history ? history->state.status.blocks + history->own_blocks
					: request->state->status.blocks;
	struct procfs_status now;

	if (!process_read_status(target->dir, request->thread->tid, &now) || now.state != 'R' ||
	    (in_kernel && does_large_io(target, request->thread->tid)))
		return false;
	return now.blocks == blocks || (arch_restarts_unseen_call(arch_get(target)) && !in_kernel &&
					!(history && history->writes_block));
}

static void cancel_unsafe_stops(const struct target *target, const struct stack_request *requests,
				struct capture *captures, size_t count)
{
	bool waited = false;

	for (size_t i = 0; i < count; i++) {
		const struct stack_history *history = requests[i].history;

		if (captures[i].state != CAPTURE_WANTED)
			continue;
		if (!captures[i].blocked_in && !waited && !(history && history->valid)) {
			const struct timespec quiet = clock_timespec(
				arch_restarts_unseen_call(arch_get(target)) ? QUIET_TIME
									    : LONG_QUIET_TIME);

			nanosleep(&quiet, NULL);
			waited = true;
		}
		if ((history && !requests[i].for_report && clock_now() < history->next_ptrace_at) ||
		    (!captures[i].blocked_in && !may_stop_running(target, &requests[i])))
			captures[i].state = CAPTURE_MISSED;
	}
}

static void ptrace_remaining(const struct target *target, const struct stack_request *requests,
			     struct capture *captures, size_t count, uint64_t timeout)
{
	bool stopped[EVIDENCE_MAX_THREADS];

	cancel_unsafe_stops(target, requests, captures, count);
	for (size_t i = 0; i < count; i++)
		stopped[i] = captures[i].state == CAPTURE_WANTED;

	const uint64_t start = clock_now();
	capture_with_ptrace(target, captures, count, timeout);

	const uint64_t end = clock_now();
	for (size_t i = 0; i < count; i++) {
		struct stack_history *history = requests[i].history;

		if (!history)
			continue;
		history->own_blocks = 0;
		if (stopped[i] && captures[i].state == CAPTURE_TAKEN) {
			/* The stop is one context switch, and blocking again is a second. */
			history->own_blocks = captures[i].blocked_in ? 2 : 1;
			history->next_ptrace_at = end + (end - start) * PTRACE_SPACING;
		}
	}
}

/*
 * Whether the thread is inside poll(), select() or the like. The innermost frame may be a helper in
 * the C library, such as that for cancellation, so all the runtime's top frames are checked.
 */
static bool is_polling(const struct stack *stack)
{
	for (size_t i = 0; i < stack->count; i++) {
		const struct stack_frame *frame = stack->frames[i];

		if (!frame->module || frame->module->role != MODULE_RUNTIME)
			break;
		if (frame->function &&
		    (strstr(frame->function, "poll") || strstr(frame->function, "select")))
			return true;
	}
	return false;
}

static void finish_request(struct target *target, const struct stack_request *request,
			   const struct capture *capture)
{
	struct stack_history *history = request->history;
	struct thread *thread = request->thread;

	/*
	 * If a blocked thread had left its system call before ptrace stopped it, the new capture
	 * does not match its wait. The thread then keeps its partial stack.
	 */
	if (capture->state == CAPTURE_TAKEN &&
	    (!capture->blocked_in ||
	     capture->registers.values[arch_get(target)->sp] == capture->blocked_in->sp))
		unwind(target, capture, &thread->stack);
	wait_refine_futex(&thread->wait, &thread->stack);
	thread->polling = is_polling(&thread->stack);
	if (history) {
		history->valid = true;
		history->state = *request->state;
		history->usage = thread->usage;
		history->writes_block |= thread->wait.writing;
		history->misses =
			thread->state == 'R' && thread->stack.count == 0 ? history->misses + 1 : 0;
		history->stack = thread->stack;
	}
}

void stacks_take(struct target *target, const struct stack_request *requests, size_t count,
		 uint64_t timeout)
{
	AUTO_FREE struct capture *captures =
		target->why_no_access || count == 0 ? NULL : calloc(count, sizeof(*captures));

	if (!captures)
		return;
	for (size_t i = 0; i < count; i++) {
		captures[i].tid = requests[i].thread->tid;
		if (has_not_moved(&requests[i]))
			requests[i].thread->stack = requests[i].history->stack;
		else if (requests[i].thread->state == 'R')
			captures[i].state = CAPTURE_WANTED;
		else
			take_blocked(target, &requests[i], &captures[i]);
	}
	/*
	 * perf samples a thread only after 50 us on a CPU, and without CAP_PERFMON only in user
	 * mode. Some threads never run that long, so after a miss use ptrace, and then alternate.
	 */
	if (count > 1 || !requests[0].history || requests[0].history->misses % 2 == 0)
		capture_with_perf(target, captures, count, timeout);
	ptrace_remaining(target, requests, captures, count, timeout);
	for (size_t i = 0; i < count; i++)
		finish_request(target, &requests[i], &captures[i]);
}

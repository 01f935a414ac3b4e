/*
 * A blocked thread is unwound from the two registers that /proc shows, and a running one from a
 * peek. Only where that falls short is a thread paused, and only if it cannot notice.
 */
#include "stacks.h"

#include <string.h>

#include "cleanup.h"
#include "clock.h"
#include "unwind.h"

/* How long a thread that we have not seen before must run without blocking. */
#define QUIET_TIME (2 * MSEC)

enum {
	/* A debugger cannot attach to a thread that we hold, so we do for 1/20 of the time at most.
	 */
	PAUSE_SPACING = 20,
	PAGE_BYTES = 4096,
};

static bool has_not_moved(const struct stack_request *request)
{
	const struct stack_memo *memo = request->memo;
	const struct look *look = request->look;

	if (!memo || !memo->valid || memo->stack.count == 0 || look->blocked != memo->look.blocked)
		return false;
	if (!look->blocked)
		return look->status.preemptions == memo->look.status.preemptions &&
		       request->thread->usage.cpu == memo->usage.cpu;
	return look->status.blocks == memo->look.status.blocks + memo->own_blocks &&
	       look->syscall.sp == memo->look.syscall.sp &&
	       look->syscall.pc == memo->look.syscall.pc;
}

/* False if the thread left its wait during the copy. */
static bool copy_blocked(const struct subject *subject, const struct look *look,
			 struct snapshot *snapshot)
{
	struct procfs_syscall after;
	char text[256];

	snapshot->registers = (struct registers){ .known = UINT64_C(1) << ARCH_SP,
						  .values[ARCH_SP] = look->syscall.sp,
						  .pc = look->syscall.pc };
	snapshot->size =
		subject_read(subject, look->syscall.sp, snapshot->stack, sizeof(snapshot->stack));
	file_read(subject->dir, text, sizeof(text), "task/%d/syscall", (int)snapshot->tid);
	return procfs_parse_syscall(text, &after) && after.sp == look->syscall.sp &&
	       after.pc == look->syscall.pc;
}

static void take_blocked(struct subject *subject, const struct stack_request *request,
			 struct snapshot *snapshot)
{
	struct thread *thread = request->thread;

	if (!request->look->blocked || !copy_blocked(subject, request->look, snapshot))
		return;
	unwind(subject, snapshot, &thread->stack);
	if (!thread->stack.partial)
		return;
	unwind_by_search(subject, snapshot, &thread->stack);
	if (look_allows_stop(subject, request->look, &thread->wait)) {
		snapshot->state = SNAPSHOT_WANTED;
		snapshot->blocked_in = &request->look->syscall;
	}
}

/* A large read or write, of /dev/zero for one, returns early when the thread is to stop. */
static bool moves_bulk(const struct subject *subject, pid_t tid)
{
	char text[512];

	file_read(subject->dir, text, sizeof(text), "task/%d/io", (int)tid);
	return (procfs_get_number(text, "rchar:") + procfs_get_number(text, "wchar:")) /
		       PAGE_BYTES >
	       procfs_get_number(text, "syscr:") + procfs_get_number(text, "syscw:");
}

/* A thread that runs may be about to enter a call that a stop would break. */
static bool may_pause_running(const struct subject *subject, const struct stack_request *request)
{
	const struct stack_memo *memo =
		request->memo && request->memo->valid ? request->memo : NULL;
	const struct usage *usage = &request->thread->usage;
	const struct usage before = memo ? memo->usage : (struct usage){ 0 };
	const bool in_kernel = usage->kernel - before.kernel > usage->user - before.user;
	const uint64_t blocks =
		memo ? memo->look.status.blocks + memo->own_blocks : request->look->status.blocks;
	struct procfs_status now;

	if (!process_read_status(subject->dir, request->thread->tid, &now) || now.state != 'R' ||
	    (in_kernel && moves_bulk(subject, request->thread->tid)))
		return false;
	return now.blocks == blocks ||
	       (ARCH_REPAIRS_ANY_CALL && !in_kernel && !(memo && memo->writes_block));
}

static void withdraw_risky(const struct subject *subject, const struct stack_request *requests,
			   struct snapshot *snapshots, size_t count)
{
	bool watched = false;

	for (size_t i = 0; i < count; i++) {
		const struct stack_memo *memo = requests[i].memo;

		if (snapshots[i].state != SNAPSHOT_WANTED)
			continue;
		if (!snapshots[i].blocked_in && !watched && !(memo && memo->valid)) {
			const struct timespec quiet = clock_timespec(QUIET_TIME);

			nanosleep(&quiet, NULL);
			watched = true;
		}
		if ((memo && clock_now() < memo->pause_after) ||
		    (!snapshots[i].blocked_in && !may_pause_running(subject, &requests[i])))
			snapshots[i].state = SNAPSHOT_MISSED;
	}
}

static void pause_the_rest(const struct subject *subject, const struct stack_request *requests,
			   struct snapshot *snapshots, size_t count, uint64_t patience)
{
	bool paused[EVIDENCE_MAX_THREADS];

	withdraw_risky(subject, requests, snapshots, count);
	for (size_t i = 0; i < count; i++)
		paused[i] = snapshots[i].state == SNAPSHOT_WANTED;

	const uint64_t start = clock_now();
	snapshots_pause(subject, snapshots, count, patience);

	const uint64_t end = clock_now();
	for (size_t i = 0; i < count; i++) {
		struct stack_memo *memo = requests[i].memo;

		if (!memo)
			continue;
		memo->own_blocks = 0;
		if (paused[i] && snapshots[i].state == SNAPSHOT_TAKEN) {
			/* One switch for the stop, and one to wait again. */
			memo->own_blocks = snapshots[i].blocked_in ? 2 : 1;
			memo->pause_after = end + (end - start) * PAUSE_SPACING;
		}
	}
}

/* The C library may be in a helper of the call, such as that for cancellation. */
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

static void finish(struct subject *subject, const struct stack_request *request,
		   const struct snapshot *snapshot)
{
	struct stack_memo *memo = request->memo;
	struct thread *thread = request->thread;

	/* A blocked thread that had moved on by the stop keeps the stack that goes with its wait.
	 */
	if (snapshot->state == SNAPSHOT_TAKEN &&
	    (!snapshot->blocked_in ||
	     snapshot->registers.values[ARCH_SP] == snapshot->blocked_in->sp))
		unwind(subject, snapshot, &thread->stack);
	wait_refine_futex(&thread->wait, &thread->stack);
	thread->polling = is_polling(&thread->stack);
	if (memo) {
		memo->valid = true;
		memo->look = *request->look;
		memo->usage = thread->usage;
		memo->writes_block |= thread->wait.writing;
		memo->misses =
			thread->state == 'R' && thread->stack.count == 0 ? memo->misses + 1 : 0;
		memo->stack = thread->stack;
	}
}

void stacks_take(struct subject *subject, const struct stack_request *requests, size_t count,
		 uint64_t patience)
{
	AUTO_FREE struct snapshot *snapshots =
		subject->closed || count == 0 ? NULL : calloc(count, sizeof(*snapshots));

	if (!snapshots)
		return;
	for (size_t i = 0; i < count; i++) {
		snapshots[i].tid = requests[i].thread->tid;
		if (has_not_moved(&requests[i]))
			requests[i].thread->stack = requests[i].memo->stack;
		else if (requests[i].thread->state == 'R')
			snapshots[i].state = SNAPSHOT_WANTED;
		else
			take_blocked(subject, &requests[i], &snapshots[i]);
	}
	/* A peek needs a turn of some length outside the kernel, which a few threads never take. */
	if (count > 1 || !requests[0].memo || requests[0].memo->misses % 2 == 0)
		snapshots_peek(subject, snapshots, count, patience);
	pause_the_rest(subject, requests, snapshots, count, patience);
	for (size_t i = 0; i < count; i++)
		finish(subject, &requests[i], &snapshots[i]);
}

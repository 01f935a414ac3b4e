/*
 * Captures threads by stopping them with PTRACE_SEIZE and PTRACE_INTERRUPT.
 *
 * PTRACE_DETACH works only on a thread that has stopped, and a thread in state D may not stop for
 * hours. So each call creates a thread to be the tracer. When that thread exits, the kernel
 * detaches every thread that it still traces.
 */
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <sys/ptrace.h>
#include <sys/wait.h>

#include "capture.h"
#include "cleanup.h"
#include "clock.h"

/*
 * After this long the tracer must be stuck in a read of the app's memory, with the app stopped.
 * SIGALRM then kills the worker, which is the only way to let the app continue.
 */
#define STUCK_AFTER_SECONDS 3

struct ptrace_job {
	const struct target *target;
	struct capture *captures;
	/* pending counts the threads that were interrupted and have not stopped yet. */
	size_t count, pending;
	uint64_t deadline;
};

static void interrupt(struct ptrace_job *job, struct capture *capture)
{
	char path[PROC_PATH_SIZE];

	capture->state = CAPTURE_MISSED;
	snprintf(path, sizeof(path), "task/%d", (int)capture->tid);
	/*
	 * PTRACE_SEIZE does not stop the thread, but keeps its id from being reused. So check after
	 * it that the thread belongs to the target.
	 */
	if (ptrace(PTRACE_SEIZE, capture->tid, NULL, NULL) == 0 &&
	    faccessat(job->target->dir, path, F_OK, 0) == 0 &&
	    ptrace(PTRACE_INTERRUPT, capture->tid, NULL, NULL) == 0)
		job->pending++;
}

static void copy_stopped(const struct target *target, struct capture *capture, int signal)
{
	const struct thread_stop stop = { capture->tid, signal, capture->blocked_in };
	const struct arch *arch = arch_get(target);

	if (!arch_take_stopped(target, &stop, &capture->registers))
		return;
	capture->size = target_read(target, capture->registers.values[arch->sp], capture->stack,
				    sizeof(capture->stack));
	capture->state = CAPTURE_TAKEN;
}

/* Handles one thread that has stopped or exited. Returns false if there is none. */
static bool handle_stop(struct ptrace_job *job)
{
	siginfo_t event = { 0 };

	/*
	 * WNOWAIT leaves the event unread. If the thread stopped for a signal and this worker dies
	 * before PTRACE_DETACH, the signal is then still delivered.
	 */
	if (waitid(P_ALL, 0, &event, WSTOPPED | WEXITED | WNOHANG | WNOWAIT | __WALL) < 0 ||
	    event.si_pid == 0)
		return false;
	job->pending -= job->pending > 0;
	if (event.si_code != CLD_TRAPPED) {
		waitpid(event.si_pid, NULL, __WALL | WNOHANG);
		return true;
	}

	/* If the thread stopped for a signal and not for our interrupt, pass that signal on. */
	const int signal = event.si_status >> 8 == 0 ? event.si_status : 0;
	for (size_t i = 0; i < job->count; i++)
		if (job->captures[i].tid == event.si_pid)
			copy_stopped(job->target, &job->captures[i], signal);
	ptrace(PTRACE_DETACH, event.si_pid, NULL, (void *)(long)signal);
	return true;
}

static void *run_tracer(void *data)
{
	struct ptrace_job *job = data;
	sigset_t stops;

	/* The worker uses SCHED_BATCH. This thread must wake promptly, as the app is stopped. */
	sched_setscheduler(0, SCHED_OTHER, &(struct sched_param){ 0 });
	sigemptyset(&stops);
	sigaddset(&stops, SIGCHLD);
	for (size_t i = 0; i < job->count; i++) {
		if (job->captures[i].state != CAPTURE_WANTED)
			continue;
		interrupt(job, &job->captures[i]);
		while (job->pending > 0 && handle_stop(job))
			continue;
	}
	for (uint64_t left = 1; job->pending > 0;) {
		if (handle_stop(job))
			continue;
		if (left == 0)
			break;
		left = nsec_since(clock_now(), job->deadline);

		const struct timespec timeout = clock_timespec(left);
		sigtimedwait(&stops, NULL, &timeout);
	}
	return NULL;
}

void capture_with_ptrace(const struct target *target, struct capture *captures, size_t count,
			 uint64_t timeout)
{
	struct ptrace_job job = { target, captures, count, 0, clock_now() + timeout };
	bool wanted = false;
	pthread_t tracer;

	for (size_t i = 0; i < count; i++)
		wanted |= captures[i].state == CAPTURE_WANTED;
	if (!wanted || !target->may_ptrace)
		return;

	const unsigned earlier = alarm(STUCK_AFTER_SECONDS);
	if (pthread_create(&tracer, NULL, run_tracer, &job) == 0)
		pthread_join(tracer, NULL);
	alarm(earlier);
}

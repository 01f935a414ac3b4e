/*
 * ptrace cannot let go of a thread that has not stopped, and one in state D may not for hours.
 * So each pause has a tracer thread of its own, whose exit releases whatever it still holds.
 */
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <sys/ptrace.h>
#include <sys/wait.h>

#include "capture.h"
#include "cleanup.h"
#include "clock.h"

/* Past this the tracer is stuck on the app's memory, and only our death frees the app. */
#define STUCK_AFTER_SECONDS 3

struct pause {
	const struct subject *subject;
	struct snapshot *snapshots;
	size_t count, held;
	uint64_t deadline;
};

static void interrupt(struct pause *pause, struct snapshot *snapshot)
{
	char path[PROC_PATH_SIZE];

	snapshot->state = SNAPSHOT_MISSED;
	snprintf(path, sizeof(path), "task/%d", (int)snapshot->tid);
	/* Seizing stops nothing yet, and keeps the id from being reused while we check it. */
	if (ptrace(PTRACE_SEIZE, snapshot->tid, NULL, NULL) == 0 &&
	    faccessat(pause->subject->dir, path, F_OK, 0) == 0 &&
	    ptrace(PTRACE_INTERRUPT, snapshot->tid, NULL, NULL) == 0)
		pause->held++;
}

static void copy(const struct subject *subject, struct snapshot *snapshot)
{
	if (!arch_take_stopped(snapshot->tid, snapshot->blocked_in, &snapshot->registers))
		return;
	snapshot->size = subject_read(subject, snapshot->registers.values[ARCH_SP], snapshot->stack,
				      sizeof(snapshot->stack));
	snapshot->state = SNAPSHOT_TAKEN;
}

/* Serves one thread that has stopped or exited. False if none has. */
static bool serve(struct pause *pause)
{
	siginfo_t event = { 0 };

	/* The event is left unread, so that a signal in it is not lost if we die before the detach.
	 */
	if (waitid(P_ALL, 0, &event, WSTOPPED | WEXITED | WNOHANG | WNOWAIT | __WALL) < 0 ||
	    event.si_pid == 0)
		return false;
	pause->held -= pause->held > 0;
	if (event.si_code != CLD_TRAPPED) {
		waitpid(event.si_pid, NULL, __WALL | WNOHANG);
		return true;
	}
	for (size_t i = 0; i < pause->count; i++)
		if (pause->snapshots[i].tid == event.si_pid)
			copy(pause->subject, &pause->snapshots[i]);

	/* A signal may have stopped it before we did; it goes on with it. */
	const bool for_signal = event.si_status >> 8 == 0;
	ptrace(PTRACE_DETACH, event.si_pid, NULL, (void *)(long)(for_signal ? event.si_status : 0));
	return true;
}

static void *trace(void *data)
{
	struct pause *pause = data;
	sigset_t stops;

	/* Unlike the rest of the worker, this thread must not wait its turn while the app stands.
	 */
	sched_setscheduler(0, SCHED_OTHER, &(struct sched_param){ 0 });
	sigemptyset(&stops);
	sigaddset(&stops, SIGCHLD);
	for (size_t i = 0; i < pause->count; i++) {
		if (pause->snapshots[i].state != SNAPSHOT_WANTED)
			continue;
		interrupt(pause, &pause->snapshots[i]);
		while (pause->held > 0 && serve(pause))
			continue;
	}
	for (uint64_t left = 1; pause->held > 0;) {
		if (serve(pause))
			continue;
		if (left == 0)
			break;
		left = nsec_since(clock_now(), pause->deadline);

		const struct timespec timeout = clock_timespec(left);
		sigtimedwait(&stops, NULL, &timeout);
	}
	return NULL;
}

void snapshots_pause(const struct subject *subject, struct snapshot *snapshots, size_t count,
		     uint64_t patience)
{
	struct pause pause = { subject, snapshots, count, 0, clock_now() + patience };
	bool wanted = false;
	pthread_t tracer;

	for (size_t i = 0; i < count; i++)
		wanted |= snapshots[i].state == SNAPSHOT_WANTED;
	if (!wanted || !subject->may_pause)
		return;

	const unsigned earlier = alarm(STUCK_AFTER_SECONDS);
	if (pthread_create(&tracer, NULL, trace, &pause) == 0)
		pthread_join(tracer, NULL);
	alarm(earlier);
}

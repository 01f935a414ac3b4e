/*
 * Reads a thread's stat, status, schedstat, syscall and wchan files, and works out from them what
 * the thread waits for. wait-fd.c and wait-futex.c handle descriptors and futexes.
 */
#include "thread-state.h"

#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include "cleanup.h"
#include "nsec.h"

/*
 * Guesses the wait from the kernel function in which the thread sleeps. This serves where the
 * system call does not show the wait, and for a process with ABI_FOREIGN.
 */
static enum wait_type guess_from_wchan(const char *wchan)
{
	static const struct {
		const char *word;
		enum wait_type type;
	} functions[] = {
		{ "over_high", WAIT_PAGE },
		{ "reclaim", WAIT_PAGE },
		{ "shrink_", WAIT_PAGE },
		{ "mem_cgroup", WAIT_PAGE },
		{ "congestion_wait", WAIT_PAGE },
		{ "nanosleep", WAIT_TIMER },
		{ "futex", WAIT_FUTEX },
		{ "pipe_", WAIT_PIPE },
		{ "wait_for_partner", WAIT_PIPE },
		{ "fifo_open", WAIT_PIPE },
		{ "unix_", WAIT_UNIX_SOCKET },
		{ "lock_inode_wait", WAIT_FILE_LOCK },
		{ "fuse_", WAIT_FILE },
		{ "request_wait_answer", WAIT_FILE },
		{ "rpc_wait", WAIT_FILE },
		{ "sigsuspend", WAIT_SIGNAL },
		{ "sigtimedwait", WAIT_SIGNAL },
	};

	/* The whole name, because do_wait_intr_irq() is a wait for a timerfd. */
	if (strcmp(wchan, "do_wait") == 0)
		return WAIT_CHILD;
	for (size_t i = 0; i < ARRAY_LENGTH(functions); i++)
		if (strstr(wchan, functions[i].word))
			return functions[i].type;
	return WAIT_NONE;
}

static void describe_open(const struct target *target, const struct thread_state *state,
			  const char *wchan, struct wait *wait)
{
	const uint64_t path = state->syscall.arguments[state->call->path];

	target_read(target, path, wait->object, sizeof(wait->object) - 1);
	wait->type = guess_from_wchan(wchan) == WAIT_PIPE     ? WAIT_PIPE
		     : strncmp(wait->object, "/dev/", 5) == 0 ? WAIT_DEVICE
							      : WAIT_FILE;
}

static void describe_call(const struct target *target, const struct thread_state *state,
			  struct loop_hint hint, struct thread *thread)
{
	static const enum wait_type plain[] = {
		[SYSCALL_SLEEP] = WAIT_TIMER,         [SYSCALL_SIGNAL] = WAIT_SIGNAL,
		[SYSCALL_SEMAPHORE] = WAIT_SEMAPHORE, [SYSCALL_QUEUE] = WAIT_MESSAGE_QUEUE,
		[SYSCALL_VFORK] = WAIT_CHILD,         [SYSCALL_STORAGE] = WAIT_FILE,
	};
	const uint64_t *arguments = state->syscall.arguments;
	const enum syscall_class class = state->call->class;
	struct wait *wait = &thread->wait;

	if (class == SYSCALL_FUTEX) {
		wait_describe_futex(target, arguments, wait);
	} else if (class >= SYSCALL_POLL && class <= SYSCALL_EPOLL) {
		wait_describe_poll(target, state, hint, wait);
	} else if (class >= SYSCALL_READ && class <= SYSCALL_FLOCK) {
		wait_describe_fd(target, (int)arguments[0], wait);
		wait->writing = class == SYSCALL_WRITE;
		wait->polled = class == SYSCALL_ACCEPT;
		if (class == SYSCALL_FLOCK)
			wait->type = WAIT_FILE_LOCK;
		else if (wait->type == WAIT_EVENTS)
			wait->type = WAIT_DEVICE;
	} else if (class == SYSCALL_OPEN) {
		describe_open(target, state, thread->wchan, wait);
	} else if (class == SYSCALL_WAIT || class == SYSCALL_WAITID) {
		const pid_t child = (pid_t)arguments[class == SYSCALL_WAITID];

		wait->type = WAIT_CHILD;
		if (child > 0 && (class == SYSCALL_WAIT || arguments[0] == P_PID))
			wait->owner = child;
	} else {
		wait->type = plain[class];
	}
}

static void describe_wait(const struct target *target, const struct thread_state *state,
			  struct loop_hint hint, struct thread *thread)
{
	struct wait *wait = &thread->wait;

	wait->reclaiming = guess_from_wchan(thread->wchan) == WAIT_PAGE;
	if (wait->reclaiming || (state->blocked && state->syscall.number == PROCFS_NO_CALL))
		wait->type = WAIT_PAGE;
	else if (state->call)
		describe_call(target, state, hint, thread);
	if (wait->type == WAIT_NONE)
		wait->type = guess_from_wchan(thread->wchan);
	if (wait->type == WAIT_NONE && thread->state == 'D')
		wait->type = WAIT_FILE;
}

static void read_usage(const struct target *target, pid_t tid, const struct procfs_stat *stat,
		       struct usage *usage)
{
	const uint64_t tick = SEC / (uint64_t)sysconf(_SC_CLK_TCK);
	char text[128];

	usage->user = stat->user_ticks * tick;
	usage->kernel = stat->kernel_ticks * tick;
	usage->major_faults = stat->major_faults;
	file_read(target->dir, text, sizeof(text), "task/%d/schedstat", (int)tid);
	if (!procfs_parse_schedstat(text, &usage->cpu, &usage->runqueue) || usage->cpu == 0)
		usage->cpu = usage->user + usage->kernel;
}

/*
 * A 32-bit ARM kernel keeps the number of a thread's last call after the call has returned. So a
 * thread in a page fault seems to be in that call. In a real call, pc follows an svc instruction.
 */
static bool is_outside_call(const struct target *target, const struct procfs_syscall *syscall)
{
	const uint32_t arm_svc = 0xef000000, thumb_svc = 0xdf00;
	uint32_t before;

	return syscall_get_table(ABI_NATIVE) == TABLE_ARM &&
	       target_read(target, syscall->pc - sizeof(before), &before, sizeof(before)) ==
		       sizeof(before) &&
	       before != arm_svc && before >> 16 != thumb_svc;
}

static void identify_call(const struct target *target, struct thread_state *state,
			  const char *wchan)
{
	struct procfs_syscall *syscall = &state->syscall;
	uint32_t arguments[ARRAY_LENGTH(syscall->arguments)] = { 0 };

	if (is_outside_call(target, syscall))
		syscall->number = PROCFS_NO_CALL;
	state->call = syscall_of_thread(target->abi, syscall, wchan);
	if (!state->call || state->call->class != SYSCALL_SOCKETCALL)
		return;
	state->call = target_read(target, syscall->arguments[1], arguments, sizeof(arguments)) > 0
			      ? syscall_identify_socketcall(syscall->arguments[0])
			      : NULL;
	for (size_t i = 0; i < ARRAY_LENGTH(arguments); i++)
		syscall->arguments[i] = arguments[i];
}

/* Reads syscall and wchan. Returns the state letter, which is 'R' if the thread has just woken. */
static char read_blocking(const struct target *target, struct thread_state *state,
			  struct thread *thread)
{
	char text[256] = "";

	if (!target->why_no_access || target->abi == ABI_FOREIGN)
		file_read(target->dir, text, sizeof(text), "task/%d/syscall", (int)thread->tid);
	if (strncmp(text, "running", 7) == 0)
		return 'R';
	state->blocked = procfs_parse_syscall(text, &state->syscall);
	file_read(target->dir, thread->wchan, sizeof(thread->wchan), "task/%d/wchan",
		  (int)thread->tid);
	if (strcmp(thread->wchan, "0") == 0)
		thread->wchan[0] = '\0';
	if (state->blocked)
		identify_call(target, state, thread->wchan);
	return state->status.state;
}

bool thread_state_read(const struct target *target, pid_t tid, struct loop_hint hint,
		       struct thread_state *state, struct thread *thread)
{
	struct procfs_stat stat;

	*state = (struct thread_state){ 0 };
	*thread = (struct thread){ .pid = target->pid, .tid = tid, .wait.fd = -1 };
	if (!process_read_stat(target->dir, tid, &stat))
		return false;
	memcpy(thread->name, stat.name, sizeof(thread->name));
	read_usage(target, tid, &stat, &thread->usage);
	if (!process_read_status(target->dir, tid, &state->status))
		return false;

	thread->usage.preemptions = state->status.preemptions;
	thread->state = state->status.state;
	if (thread->state != 'R' && thread->state != 'Z')
		thread->state = read_blocking(target, state, thread);
	thread->syscall = state->call ? state->call->name : NULL;
	if (thread->state == 'R') {
		thread->activity = ACTIVITY_RUNNING;
	} else if (thread->state == 'T' || thread->state == 't') {
		thread->activity = ACTIVITY_SUSPENDED;
	} else if (thread->state != 'Z') {
		describe_wait(target, state, hint, thread);
		thread->activity = wait_kinds[thread->wait.type].activity;
	}
	return true;
}

/*
 * Whether a blocked socket read continues unchanged after a ptrace stop. With SO_RCVTIMEO it fails
 * with EINTR. With SO_RCVLOWAT or MSG_WAITALL it may return fewer bytes than it should.
 */
static bool socket_read_resumes(const struct target *target, const struct thread_state *state)
{
	const uint64_t *arguments = state->syscall.arguments;
	const uint64_t flags = arguments[state->call->flags];
	AUTO_CLOSE int socket = target_dup_fd(target, (int)arguments[0]);
	struct timeval timeout;
	int low_water;

	return (state->call->class != SYSCALL_RECEIVE || !(flags & MSG_WAITALL)) &&
	       getsockopt(socket, SOL_SOCKET, SO_RCVTIMEO, &timeout,
			  &(socklen_t){ sizeof(timeout) }) == 0 &&
	       timeout.tv_sec == 0 && timeout.tv_usec == 0 &&
	       getsockopt(socket, SOL_SOCKET, SO_RCVLOWAT, &low_water,
			  &(socklen_t){ sizeof(low_water) }) == 0 &&
	       low_water <= 1;
}

bool thread_state_allows_stop(const struct target *target, const struct thread_state *state,
			      const struct wait *wait)
{
	if (!target->may_ptrace || !state->call || !state->call->name || state->status.state != 'S')
		return false;
	switch (state->call->class) {
	case SYSCALL_READ:
	case SYSCALL_RECEIVE:
	case SYSCALL_ACCEPT:
		if (wait->type == WAIT_UNIX_SOCKET || wait->type == WAIT_NETWORK)
			return socket_read_resumes(target, state);
		return wait->type != WAIT_DEVICE && wait->type != WAIT_FILE &&
		       wait->type != WAIT_NONE;
	default:
		return state->call->stop == STOP_RESUMES ||
		       (state->call->stop == STOP_IF_ENDLESS &&
			syscall_is_endless(state->call, &state->syscall));
	}
}

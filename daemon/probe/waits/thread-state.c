#include "thread-state.h"

#include <string.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include "cleanup.h"
#include "nsec.h"

/* For what the call does not tell, and for an app whose call numbers are not ours. */
static enum wait_type guess_from_wchan(const char *wchan)
{
	static const struct {
		const char *word;
		enum wait_type type;
	} places[] = {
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
		{ "do_wait", WAIT_CHILD },
		{ "lock_inode_wait", WAIT_FILE_LOCK },
		{ "fuse_", WAIT_FILE },
		{ "request_wait_answer", WAIT_FILE },
		{ "rpc_wait", WAIT_FILE },
		{ "sigsuspend", WAIT_SIGNAL },
		{ "sigtimedwait", WAIT_SIGNAL },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(places); i++)
		if (strstr(wchan, places[i].word))
			return places[i].type;
	return WAIT_NONE;
}

static void describe_open(const struct subject *subject, const struct look *look, const char *wchan,
			  struct wait *wait)
{
	const uint64_t path = look->syscall.arguments[look->call->number == SYS_openat];

	subject_read(subject, path, wait->object, sizeof(wait->object) - 1);
	wait->type = guess_from_wchan(wchan) == WAIT_PIPE     ? WAIT_PIPE
		     : strncmp(wait->object, "/dev/", 5) == 0 ? WAIT_DEVICE
							      : WAIT_FILE;
}

static void describe_call(const struct subject *subject, const struct look *look,
			  struct loop_hint hint, struct thread *thread)
{
	static const enum wait_type plain[] = {
		[CALL_SLEEP] = WAIT_TIMER,         [CALL_SIGNAL] = WAIT_SIGNAL,
		[CALL_SEMAPHORE] = WAIT_SEMAPHORE, [CALL_QUEUE] = WAIT_MESSAGE_QUEUE,
		[CALL_VFORK] = WAIT_CHILD,         [CALL_STORAGE] = WAIT_FILE,
	};
	const uint64_t *arguments = look->syscall.arguments;
	const enum call_class class = look->call->class;
	struct wait *wait = &thread->wait;

	if (class == CALL_FUTEX) {
		wait_describe_futex(subject, arguments, wait);
	} else if (class >= CALL_POLL && class <= CALL_EPOLL) {
		wait_describe_poll(subject, look, hint, wait);
	} else if (class >= CALL_READ && class <= CALL_FLOCK) {
		wait_describe_fd(subject, (int)arguments[0], wait);
		wait->writing = class == CALL_WRITE;
		wait->polled = class == CALL_ACCEPT;
		if (class == CALL_FLOCK)
			wait->type = WAIT_FILE_LOCK;
		else if (wait->type == WAIT_EVENTS)
			wait->type = WAIT_DEVICE;
	} else if (class == CALL_OPEN) {
		describe_open(subject, look, thread->wchan, wait);
	} else if (class == CALL_WAIT || class == CALL_WAITID) {
		const pid_t child = (pid_t)arguments[class == CALL_WAITID];

		wait->type = WAIT_CHILD;
		if (child > 0 && (class == CALL_WAIT || arguments[0] == P_PID))
			wait->owner = child;
	} else {
		wait->type = plain[class];
	}
}

static void describe_wait(const struct subject *subject, const struct look *look,
			  struct loop_hint hint, struct thread *thread)
{
	struct wait *wait = &thread->wait;

	wait->reclaiming = guess_from_wchan(thread->wchan) == WAIT_PAGE;
	if (wait->reclaiming || (look->blocked && look->syscall.number == PROCFS_NO_CALL))
		wait->type = WAIT_PAGE;
	else if (look->call)
		describe_call(subject, look, hint, thread);
	if (wait->type == WAIT_NONE)
		wait->type = guess_from_wchan(thread->wchan);
	if (wait->type == WAIT_NONE && thread->state == 'D')
		wait->type = WAIT_FILE;
}

static void read_usage(const struct subject *subject, pid_t tid, const struct procfs_stat *stat,
		       struct usage *usage)
{
	const uint64_t tick = SEC / (uint64_t)sysconf(_SC_CLK_TCK);
	char text[128];

	usage->user = stat->user_ticks * tick;
	usage->kernel = stat->kernel_ticks * tick;
	usage->major_faults = stat->major_faults;
	file_read(subject->dir, text, sizeof(text), "task/%d/schedstat", (int)tid);
	if (!procfs_parse_schedstat(text, &usage->cpu, &usage->runqueue) || usage->cpu == 0)
		usage->cpu = usage->user + usage->kernel;
}

/* Returns the state that goes with what was read: the thread may have woken meanwhile. */
static char read_blocking(const struct subject *subject, struct look *look, struct thread *thread)
{
	char text[256] = "";

	if (!subject->closed || subject->foreign)
		file_read(subject->dir, text, sizeof(text), "task/%d/syscall", (int)thread->tid);
	if (strncmp(text, "running", 7) == 0)
		return 'R';
	look->blocked = procfs_parse_syscall(text, &look->syscall);
	file_read(subject->dir, thread->wchan, sizeof(thread->wchan), "task/%d/wchan",
		  (int)thread->tid);
	if (strcmp(thread->wchan, "0") == 0)
		thread->wchan[0] = '\0';
	if (look->blocked && !subject->foreign)
		look->call = call_identify(&look->syscall, thread->wchan);
	return look->status.state;
}

bool look_take(const struct subject *subject, pid_t tid, struct loop_hint hint, struct look *look,
	       struct thread *thread)
{
	struct procfs_stat stat;

	*look = (struct look){ 0 };
	*thread = (struct thread){ .pid = subject->pid, .tid = tid, .wait.fd = -1 };
	if (!process_read_stat(subject->dir, tid, &stat))
		return false;
	memcpy(thread->name, stat.name, sizeof(thread->name));
	read_usage(subject, tid, &stat, &thread->usage);
	if (!process_read_status(subject->dir, tid, &look->status))
		return false;

	thread->usage.preemptions = look->status.preemptions;
	thread->state = look->status.state;
	if (thread->state != 'R' && thread->state != 'Z')
		thread->state = read_blocking(subject, look, thread);
	thread->syscall = look->call ? look->call->name : NULL;
	if (thread->state == 'R') {
		thread->activity = ACTIVITY_RUNNING;
	} else if (thread->state == 'T' || thread->state == 't') {
		thread->activity = ACTIVITY_SUSPENDED;
	} else if (thread->state != 'Z') {
		describe_wait(subject, look, hint, thread);
		thread->activity = wait_kinds[thread->wait.type].activity;
	}
	return true;
}

/* With a timeout it would fail, and with a low-water mark or MSG_WAITALL it could come up short. */
static bool socket_read_resumes(const struct subject *subject, const struct look *look)
{
	const uint64_t *arguments = look->syscall.arguments;
	const uint64_t flags = arguments[look->call->number == SYS_recvmsg ? 2 : 3];
	AUTO_CLOSE int socket = subject_borrow_fd(subject, (int)arguments[0]);
	struct timeval timeout;
	int low_water;

	return (look->call->class != CALL_RECEIVE || !(flags & MSG_WAITALL)) &&
	       getsockopt(socket, SOL_SOCKET, SO_RCVTIMEO, &timeout,
			  &(socklen_t){ sizeof(timeout) }) == 0 &&
	       timeout.tv_sec == 0 && timeout.tv_usec == 0 &&
	       getsockopt(socket, SOL_SOCKET, SO_RCVLOWAT, &low_water,
			  &(socklen_t){ sizeof(low_water) }) == 0 &&
	       low_water <= 1;
}

bool look_allows_stop(const struct subject *subject, const struct look *look,
		      const struct wait *wait)
{
	if (!subject->may_pause || !look->call || look->status.state != 'S')
		return false;
	switch (look->call->class) {
	case CALL_READ:
	case CALL_RECEIVE:
	case CALL_ACCEPT:
		if (wait->type == WAIT_UNIX_SOCKET || wait->type == WAIT_NETWORK)
			return socket_read_resumes(subject, look);
		return wait->type != WAIT_DEVICE && wait->type != WAIT_FILE &&
		       wait->type != WAIT_NONE;
	default:
		return look->call->stop == STOP_RESUMES ||
		       (look->call->stop == STOP_IF_ENDLESS &&
			call_is_endless(look->call, &look->syscall));
	}
}

/*
 * Stops a child with ptrace while it is in a call that the kernel does not restart. tests/arm also
 * runs this suite in its guests.
 */
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "macros.h"
#include "nsec.h"
#include "stacks/capture.h"
#include "unit.h"

enum verdict {
	GOT_EVENT = 10,
	GOT_EINTR,
	GOT_OTHER,
};

struct child {
	struct target target;
	int wake;
};

static void ignore(UNUSED int number)
{
}

static void await_sleep(const struct child *child)
{
	struct procfs_status status = { 0 };

	while (process_read_status(child->target.dir, 0, &status) && status.state != 'S')
		usleep(1000);
}

/* The worker blocks SIGCHLD, so that its tracer can wait for that signal. */
static void block_sigchld(void)
{
	sigset_t set;

	sigemptyset(&set);
	sigaddset(&set, SIGCHLD);
	sigprocmask(SIG_BLOCK, &set, NULL);
}

/* The child waits in epoll_wait() for a byte, and exits with the result. */
static struct child start_child(void)
{
	const int epoll = epoll_create1(0);
	struct epoll_event event = { .events = EPOLLIN };
	struct child child;
	int wake[2], ready[2];

	block_sigchld();
	ck_assert(pipe(wake) == 0 && pipe(ready) == 0);
	ck_assert_int_eq(epoll_ctl(epoll, EPOLL_CTL_ADD, wake[0], &event), 0);

	const pid_t pid = fork();
	if (pid == 0) {
		prctl(PR_SET_PDEATHSIG, SIGKILL);
		sigaction(SIGUSR1, &(struct sigaction){ .sa_handler = ignore }, NULL);
		close(ready[1]);

		const int count = epoll_wait(epoll, &event, 1, 60000);
		_exit(count == 1 ? GOT_EVENT : count < 0 && errno == EINTR ? GOT_EINTR : GOT_OTHER);
	}
	close(ready[1]);
	ck_assert_int_eq(read(ready[0], &(char){ 0 }, 1), 0);
	child.wake = wake[1];
	target_init(&child.target, pid, process_open(pid), NULL);
	child.target.may_ptrace = true;
	await_sleep(&child);
	return child;
}

static void stop_once(const struct child *child, const struct procfs_syscall *blocked_in)
{
	static struct capture capture;

	capture = (struct capture){ .tid = child->target.pid,
				    .blocked_in = blocked_in,
				    .state = CAPTURE_WANTED };
	capture_with_ptrace(&child->target, &capture, 1, 20 * SEC);
	ck_assert_int_eq(capture.state, CAPTURE_TAKEN);
}

static int get_verdict(const struct child *child)
{
	int status;

	ck_assert_int_eq(waitpid(child->target.pid, &status, 0), child->target.pid);
	return WEXITSTATUS(status);
}

TEST(a_call_in_which_the_thread_was_seen_runs_again)
{
	const struct child child = start_child();
	struct procfs_syscall call;
	char text[256] = "";

	file_read(child.target.dir, text, sizeof(text), "syscall");
	ck_assert(procfs_parse_syscall(text, &call));
	stop_once(&child, &call);
	ck_assert_int_eq(write(child.wake, "", 1), 1);
	ck_assert_int_eq(get_verdict(&child), GOT_EVENT);
}

/* As when a running thread enters the call just before the stop. */
TEST(an_unseen_call_runs_again_and_never_with_a_wrong_argument)
{
	const struct child child = start_child();
	const bool must_restart = arch_restarts_unseen_call(arch_get(&child.target));

	stop_once(&child, NULL);
	ck_assert_int_eq(write(child.wake, "", 1), 1);

	const int verdict = get_verdict(&child);
	ck_assert_msg(verdict == GOT_EVENT || (verdict == GOT_EINTR && !must_restart), "%d",
		      verdict);
}

/* SIGSTOP keeps the signal pending until the capture is over. */
TEST(the_eintr_of_a_signal_with_a_handler_stays)
{
	const struct child child = start_child();
	kill(child.target.pid, SIGSTOP);
	ck_assert_int_eq(waitpid(child.target.pid, NULL, WUNTRACED), child.target.pid);
	kill(child.target.pid, SIGUSR1);
	stop_once(&child, NULL);
	ck_assert_int_eq(write(child.wake, "", 1), 1);
	kill(child.target.pid, SIGCONT);
	ck_assert_int_eq(get_verdict(&child), GOT_EINTR);
}

/*
 * Zoo cases that would notice if sampling disturbed them, for example by an EINTR, a short write or
 * a lost signal. Each goes on until the test sends a line, and then says "unharmed". If it is
 * disturbed, it exits with an error message.
 */
#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <unistd.h>

#include "zoo.h"

enum {
	WAIT_MSEC = 300,
	ROUNDS = 2,
};

static bool test_is_over(void)
{
	return poll(&(struct pollfd){ .fd = STDIN_FILENO, .events = POLLIN }, 1, 0) > 0;
}

/*
 * Repeats round() until the test is over, and says "timers run" after 2 rounds. If each sample
 * restarted the timeout of a system call, no round would end and the test would fail.
 */
static void repeat(void (*round)(void))
{
	for (int i = 1; i <= ROUNDS || !test_is_over(); i++) {
		round();
		if (i == ROUNDS)
			zoo_say("timers run");
	}
	zoo_say("unharmed");
}

#define REPEATED(round, name, prepare)   \
	static void round##_repeat(void) \
	{                                \
		repeat(round);           \
	}                                \
	ZOO_CASE(round##_repeat, name, prepare)

static int ends[2], epoll;

static void open_things(void)
{
	const struct timeval timeout = { .tv_usec = WAIT_MSEC * 1000L };

	epoll = epoll_create1(0);
	zoo_check(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0 &&
			  setsockopt(ends[0], SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout)) ==
				  0,
		  "socket");
}

static NOINLINE void wait_in_epoll(void)
{
	struct epoll_event event;

	zoo_check(epoll_wait(epoll, &event, 1, WAIT_MSEC) == 0, "epoll_wait");
}
REPEATED(wait_in_epoll, "in-epoll-wait", open_things)

static NOINLINE void wait_for_signal(void)
{
	const struct timespec timeout = { .tv_nsec = WAIT_MSEC * 1000000L };
	sigset_t set;

	sigemptyset(&set);
	sigaddset(&set, SIGUSR1);
	zoo_check(sigtimedwait(&set, NULL, &timeout) < 0 && errno == EAGAIN, "sigtimedwait");
}
REPEATED(wait_for_signal, "in-sigtimedwait", NULL)

static NOINLINE void wait_in_recv(void)
{
	zoo_check(recv(ends[0], &(char){ 0 }, 1, 0) < 0 && errno == EAGAIN, "recv");
}
REPEATED(wait_in_recv, "in-timed-recv", open_things)

static NOINLINE void wait_in_nanosleep(void)
{
	zoo_check(usleep(WAIT_MSEC * 1000) == 0, "usleep");
}
REPEATED(wait_in_nanosleep, "in-nanosleep", NULL)

static NOINLINE void wait_without_end(void)
{
	struct epoll_event event = { .events = EPOLLIN };

	epoll_ctl(epoll, EPOLL_CTL_ADD, STDIN_FILENO, &event);
	zoo_say("timers run");
	zoo_check(epoll_wait(epoll, &event, 1, -1) == 1, "epoll_wait");
	zoo_say("unharmed");
}
ZOO_CASE(wait_without_end, "in-endless-epoll-wait", open_things)

/*
 * Alternates short work with a 1 ms wait. So when the probe sees this thread running and stops it,
 * the thread has often just entered epoll_wait().
 */
static NOINLINE void work_and_wait(void)
{
	struct epoll_event event;

	for (volatile int i = 0; i < 500000; i++)
		OPTIMISER_BARRIER();
	zoo_check(epoll_wait(epoll, &event, 1, 1) == 0, "epoll_wait");
}
REPEATED(work_and_wait, "between-waits", open_things)

static char bulk[1 << 20];

static void drain(void)
{
	while (read(ends[1], bulk, 1 << 14) > 0)
		usleep(100);
}

static void start_drain(void)
{
	open_things();
	zoo_start_child("drain", drain);
}

static NOINLINE void write_in_bulk(void)
{
	zoo_check(write(ends[0], bulk, sizeof(bulk)) == sizeof(bulk), "a short write");
}
REPEATED(write_in_bulk, "in-long-writes", start_drain)

static atomic_long sent, received;

static void count_signal(int number)
{
	(void)number;
	received++;
}

/* Real-time signals are queued and never merged, so every one that is sent must arrive. */
static void send_signals(void)
{
	sigset_t all;

	sigfillset(&all);
	pthread_sigmask(SIG_BLOCK, &all, NULL);
	while (!test_is_over()) {
		if (sent - received < 64 && sigqueue(getpid(), SIGRTMIN, (union sigval){ 0 }) == 0)
			sent++;
		else
			usleep(50);
	}
	zoo_signal_ready();
}

static NOINLINE void work_under_signals(void)
{
	sigaction(SIGRTMIN,
		  &(struct sigaction){ .sa_handler = count_signal, .sa_flags = SA_RESTART }, NULL);
	zoo_start_thread("sender", send_signals);
	zoo_say("timers run");
	while (!test_is_over())
		COMPUTE(0.01);
	zoo_await_ready();
	/* Pending signals are delivered when a system call returns. */
	getppid();
	zoo_check(sent > 0 && sent == received, "signals were lost");
	zoo_say("unharmed");
}
ZOO_CASE(work_under_signals, "under-signals", NULL)

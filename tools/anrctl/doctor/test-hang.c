/* The child that `anrctl doctor` hangs. It never connects to anrd. */
#include "test-hang.h"

#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include "cleanup.h"
#include "macros.h"

#define NOINLINE __attribute__((noinline))
#define RETURN_ADDRESS ((uintptr_t)__builtin_return_address(0))

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_barrier_t locked;
static uintptr_t returns[TEST_HANG_CALLS];
/* Volatile, so that the compiler keeps the loop, and makes no tail call or noreturn function. */
static volatile unsigned long work = 1;

static void *hold_lock(void *argument UNUSED)
{
	pthread_mutex_lock(&lock);
	pthread_barrier_wait(&locked);
	while (work)
		pause();
	return NULL;
}

NOINLINE static void hang_inner(enum test_hang_kind kind, int ready)
{
	returns[0] = RETURN_ADDRESS;
	if (write(ready, returns, sizeof(returns)) != sizeof(returns))
		return;
	if (kind == TEST_HANG_LOCK)
		pthread_mutex_lock(&lock);
	while (work)
		work |= 1;
}

NOINLINE static void hang_middle(enum test_hang_kind kind, int ready)
{
	returns[1] = RETURN_ADDRESS;
	hang_inner(kind, ready);
	work++;
}

NOINLINE static void hang_outer(enum test_hang_kind kind, int ready)
{
	returns[2] = RETURN_ADDRESS;
	hang_middle(kind, ready);
	work++;
}

static int run_child(enum test_hang_kind kind, int ready, pid_t parent)
{
	pthread_t holder;

	prctl(PR_SET_PDEATHSIG, SIGKILL);
	if (getppid() != parent)
		return EXIT_FAILURE;
	/* As libanr does. With Yama's ptrace_scope 1, our siblings may then trace us. */
	prctl(PR_SET_PTRACER, (unsigned long)parent);
	if (kind == TEST_HANG_LOCK) {
		if (pthread_barrier_init(&locked, NULL, 2) != 0 ||
		    pthread_create(&holder, NULL, hold_lock, NULL) != 0)
			return EXIT_FAILURE;
		pthread_barrier_wait(&locked);
	}
	hang_outer(kind, ready);
	return EXIT_FAILURE;
}

int test_hang_start(struct test_hang *hang, enum test_hang_kind kind)
{
	const pid_t parent = getpid();
	int ends[2];

	hang->pid = 0;
	if (pipe2(ends, O_CLOEXEC) < 0)
		return -errno;

	AUTO_CLOSE int from_child = ends[0];
	AUTO_CLOSE int to_parent = ends[1];
	const pid_t pid = fork();
	if (pid < 0)
		return -errno;
	if (pid == 0)
		_exit(run_child(kind, to_parent, parent));
	hang->pid = pid;
	close_fd(&to_parent);
	return read(from_child, hang->returns, sizeof(hang->returns)) == sizeof(hang->returns)
		       ? 0
		       : -ECHILD;
}

void test_hang_stop(struct test_hang *hang)
{
	if (hang->pid > 0) {
		kill(hang->pid, SIGKILL);
		waitpid(hang->pid, NULL, 0);
	}
	hang->pid = 0;
}

/* Zoo cases in which the UI thread waits for a lock, a condition, a semaphore or a thread. */
#include <fcntl.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

#include "zoo.h"

static pthread_mutex_t first = PTHREAD_MUTEX_INITIALIZER, second = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t *mutex = &first;
static pthread_rwlock_t table = PTHREAD_RWLOCK_INITIALIZER;
static int ends[2];

static NOINLINE void hold_on(void)
{
	zoo_signal_ready();
	sleep(FOREVER);
	OPTIMISER_BARRIER();
}

static void hold_mutex(void)
{
	pthread_mutex_lock(mutex);
	hold_on();
}

static void start_holder(void (*body)(void))
{
	zoo_start_thread("sync", body);
	zoo_await_ready();
}

static NOINLINE void load_prices(void)
{
	pthread_mutex_lock(mutex);
	OPTIMISER_BARRIER();
}

/* Like ZOO_CASE(), for a hang function that several cases use, each with its own prepare(). */
#define VARIANT(function, name, prepare) \
	static void prepare##_then(void) \
	{                                \
		function();              \
	}                                \
	ZOO_CASE(prepare##_then, name, prepare)

static void lock_in_thread(void)
{
	start_holder(hold_mutex);
}
VARIANT(load_prices, "mutex", lock_in_thread)

static void lock_and_leave_main(void)
{
	start_holder(hold_mutex);
	zoo_main_thread_exits = true;
}
VARIANT(load_prices, "main-thread-exited", lock_and_leave_main)

static void lock_with(int (*set)(pthread_mutexattr_t *, int), int value)
{
	pthread_mutexattr_t attributes;

	pthread_mutexattr_init(&attributes);
	zoo_check(set(&attributes, value) == 0 && pthread_mutex_init(mutex, &attributes) == 0,
		  "pthread_mutex_init");
}

static void lock_inheriting(void)
{
	lock_with(pthread_mutexattr_setprotocol, PTHREAD_PRIO_INHERIT);
	start_holder(hold_mutex);
}
VARIANT(load_prices, "mutex-inheriting", lock_inheriting)

static void lock_robust(void)
{
	lock_with(pthread_mutexattr_setrobust, PTHREAD_MUTEX_ROBUST);
	start_holder(hold_mutex);
}
VARIANT(load_prices, "mutex-robust", lock_robust)

static void lock_recursive(void)
{
	lock_with(pthread_mutexattr_settype, PTHREAD_MUTEX_RECURSIVE);
	start_holder(hold_mutex);
}
VARIANT(load_prices, "mutex-recursive", lock_recursive)

static void lock_error_checking(void)
{
	lock_with(pthread_mutexattr_settype, PTHREAD_MUTEX_ERRORCHECK);
	start_holder(hold_mutex);
}
VARIANT(load_prices, "mutex-error-checking", lock_error_checking)

static void lock_in_child(void)
{
	mutex = mmap(NULL, sizeof(pthread_mutex_t), PROT_READ | PROT_WRITE,
		     MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	lock_with(pthread_mutexattr_setpshared, PTHREAD_PROCESS_SHARED);
	zoo_start_child("pricesd", hold_mutex);
	zoo_await_ready();
}
VARIANT(load_prices, "mutex-shared", lock_in_child)

static void *lock_and_leave(void *unused)
{
	pthread_mutex_lock(mutex);
	return unused;
}

static void lock_and_exit(void)
{
	pthread_t thread;

	pthread_create(&thread, NULL, lock_and_leave, NULL);
	pthread_join(thread, NULL);
}
VARIANT(load_prices, "mutex-abandoned", lock_and_exit)

#ifdef __GLIBC__
/*
 * Writes the parent's PID into the mutex as its owner. The parent shares no memory with this
 * process, so the wait chain must not lead there.
 */
static void forge_owner(void)
{
	lock_with(pthread_mutexattr_setpshared, PTHREAD_PROCESS_SHARED);
	pthread_mutex_lock(mutex);
	mutex->__data.__owner = getppid();
}
VARIANT(load_prices, "mutex-forged", forge_owner)
#endif

static NOINLINE void retry(void)
{
	close(ends[0]);
	zoo_signal_ready();
	sleep(FOREVER);
	OPTIMISER_BARRIER();
}

static NOINLINE void fetch_prices(void)
{
	pthread_mutex_lock(mutex);
	zoo_signal_ready();
	zoo_check(read(ends[0], &(char){ 0 }, 1) > 0, "read");
}

static void lock_across_a_call(void)
{
	zoo_check(socketpair(AF_UNIX, SOCK_SEQPACKET, 0, ends) == 0, "socketpair");
	zoo_start_child("pricesd", retry);
	close(ends[1]);
	zoo_await_ready();
	start_holder(fetch_prices);
}
VARIANT(load_prices, "chain", lock_across_a_call)

static void lock_here(void)
{
	pthread_mutex_lock(mutex);
}
VARIANT(load_prices, "deadlock-with-self", lock_here)

static NOINLINE void save_settings(void)
{
	pthread_mutex_lock(&first);
	zoo_signal_ready();
	pthread_mutex_lock(&second);
	OPTIMISER_BARRIER();
}

static void lock_crosswise(void)
{
	pthread_mutex_lock(&second);
	start_holder(save_settings);
}
VARIANT(load_prices, "deadlock", lock_crosswise)

static void lock_crosswise_and_wait(void)
{
	pthread_mutex_lock(&second);
	zoo_start_thread("saver", save_settings);
	while (pthread_mutex_trylock(&first) == 0) {
		pthread_mutex_unlock(&first);
		usleep(1000);
	}
	load_prices();
}

static void deadlock_others(void)
{
	start_holder(lock_crosswise_and_wait);
}
VARIANT(load_prices, "behind-a-deadlock", deadlock_others)

static void sleep_on(void)
{
	sleep(FOREVER);
}

static void lock_among_many(void)
{
	for (int i = 0; i < 30; i++)
		zoo_start_thread("pool", sleep_on);
	start_holder(hold_mutex);
}
VARIANT(load_prices, "many-threads", lock_among_many)

static NOINLINE void tick(void)
{
	for (;;)
		usleep(1000);
}

static void lock_among_tickers(void)
{
	for (int i = 0; i < 30; i++)
		zoo_start_thread("ticker", tick);
	start_holder(hold_mutex);
}
VARIANT(load_prices, "ticking-threads", lock_among_tickers)

static void hold_table(void)
{
	pthread_rwlock_wrlock(&table);
	hold_on();
}

static void lock_table(void)
{
	start_holder(hold_table);
}

static NOINLINE void read_table(void)
{
	pthread_rwlock_rdlock(&table);
	OPTIMISER_BARRIER();
}
ZOO_CASE(read_table, "rwlock-reader", lock_table)

static NOINLINE void write_table(void)
{
	pthread_rwlock_wrlock(&table);
	OPTIMISER_BARRIER();
}
ZOO_CASE(write_table, "rwlock-writer", lock_table)

static void hold_stream(void)
{
	flockfile(stderr);
	hold_on();
}

static void lock_stream(void)
{
	start_holder(hold_stream);
}

static NOINLINE void log_touch(void)
{
	fputs("touched\n", stderr);
	OPTIMISER_BARRIER();
}
ZOO_CASE(log_touch, "stdio-lock", lock_stream)

static NOINLINE void await_decoder(void)
{
	static pthread_cond_t done = PTHREAD_COND_INITIALIZER;

	pthread_mutex_lock(mutex);
	for (;;)
		pthread_cond_wait(&done, mutex);
}
ZOO_CASE(await_decoder, "condition", NULL)

static NOINLINE void take_buffer(void)
{
	sem_t free_buffers;

	sem_init(&free_buffers, 0, 0);
	sem_wait(&free_buffers);
}
ZOO_CASE(take_buffer, "semaphore", NULL)

static void *upload(void *unused)
{
	hold_on();
	return unused;
}

static NOINLINE void stop_uploader(void)
{
	pthread_t thread;

	pthread_create(&thread, NULL, upload, NULL);
	pthread_setname_np(thread, "sync");
	pthread_join(thread, NULL);
}
ZOO_CASE(stop_uploader, "join", NULL)

static int lock_command;

static NOINLINE void open_database(void)
{
	struct flock whole = { .l_type = F_WRLCK };
	const int fd = open("database", O_RDWR | O_CREAT, 0600);

	zoo_check((lock_command ? fcntl(fd, lock_command, &whole) : flock(fd, LOCK_EX)) == 0,
		  "lock");
}

static void hold_database(void)
{
	open_database();
	hold_on();
}

static void lock_by_flock(void)
{
	zoo_start_child("backup", hold_database);
	zoo_await_ready();
}
VARIANT(open_database, "flock", lock_by_flock)

static void lock_by_fcntl(void)
{
	lock_command = F_SETLKW;
	lock_by_flock();
}
VARIANT(open_database, "fcntl-lock", lock_by_fcntl)

static void lock_by_description(void)
{
	lock_command = F_OFD_SETLKW;
	lock_by_flock();
}
VARIANT(open_database, "ofd-lock", lock_by_description)

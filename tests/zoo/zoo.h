/*
 * The zoo is a test program with many cases. In each case it is an app that hangs in a different
 * way at its first touch. "zoo NAME" runs one case. This header has what is needed to write one.
 *
 * The cases use libanr as any app would, and anrd must not treat their names specially. The tests
 * expect the names of the functions and threads in reports, so do not rename them.
 */
#pragma once

#include <anr.h>
#include <stddef.h>
#include <sys/types.h>
#include <time.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Keeps a function from being inlined, cloned or merged, so that stacks show its name. */
#ifdef __clang__
#define NOINLINE __attribute__((noinline))
#else
#define NOINLINE __attribute__((noipa))
#endif

/*
 * An empty statement that the optimiser must keep. After a call, it prevents a tail call, which
 * would remove the caller from the stack. In a loop, it keeps the loop from being removed.
 */
#define OPTIMISER_BARRIER() __asm__ volatile("")

struct zoo_case {
	const char *name;
	void (*prepare)(void); /* runs before the app connects; may be NULL */
	void (*hang)(void);    /* runs at each touch-down */
	const struct zoo_case *next;
};

void zoo_add(struct zoo_case *added);

/* Registers the case `name`, with the function `symbol` as its hang(). */
#define ZOO_CASE(symbol, name, prepare)                                      \
	__attribute__((constructor)) static void symbol##_add(void)          \
	{                                                                    \
		static struct zoo_case entry = { name, prepare, symbol, 0 }; \
		zoo_add(&entry);                                             \
	}

extern struct anr_client *zoo_client;

/* The event that is being handled. The main loop finishes it, unless a case sets this to NULL. */
extern struct anr_event *zoo_event;

/* If a case sets this, the main loop calls it once, after it has finished all pending events. */
extern void (*zoo_deferred)(void);

/* If prepare() sets this, the main thread exits and the main loop runs in the thread "zoo-ui". */
extern bool zoo_main_thread_exits;

/* Prints {"says": line} for the test. */
void zoo_say(const char *line);

/* Returns when the test sends a line. */
void zoo_wait_for_test(void);

/* Exits with a message unless ok. */
void zoo_check(bool ok, const char *what);

/*
 * CLOCK_MONOTONIC in seconds. It is always inlined, so that a report does not blame this function
 * in place of the one that computes.
 */
__attribute__((always_inline)) static inline double zoo_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

/* These run body in a new thread or child process with that name. A child dies with the app. */
void zoo_start_thread(const char *name, void (*body)(void));
pid_t zoo_start_child(const char *name, void (*body)(void));

/*
 * zoo_await_ready() blocks until any thread or child has called zoo_signal_ready(). Each such call
 * ends one wait.
 */
void zoo_signal_ready(void);
void zoo_await_ready(void);

/* In seconds. */
#define FOREVER 100000

/* Uses the CPU for that long. It is a macro, so the time is spent in the calling function. */
#define COMPUTE(seconds)                                                        \
	for (const double end_ = zoo_now() + (seconds); zoo_now() < end_;)      \
		for (volatile int step_ = 0; step_ < 200000; step_ = step_ + 1) \
	OPTIMISER_BARRIER()

#ifdef __cplusplus
}
#endif

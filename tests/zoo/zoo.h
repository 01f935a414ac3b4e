/*
 * Apps that hang on their first touch, each in its own way: "zoo NAME" runs one. They use libanr
 * as any app would, and nothing in a report may depend on their names.
 */
#pragma once

#include <anr.h>
#include <stddef.h>
#include <sys/types.h>
#include <time.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Keeps a function as written, so that a test can expect its name. */
#ifdef __clang__
#define NOINLINE __attribute__((noinline))
#else
#define NOINLINE __attribute__((noipa))
#endif

/* After a call, keeps it from becoming a tail call. */
#define OPTIMISER_BARRIER() __asm__ volatile("")

struct zoo_case {
	const char *name;
	void (*prepare)(void); /* before the app connects; may be NULL */
	void (*hang)(void);
	const struct zoo_case *next;
};

void zoo_add(struct zoo_case *added);

#define ZOO_CASE(symbol, name, prepare)                                      \
	__attribute__((constructor)) static void symbol##_add(void)          \
	{                                                                    \
		static struct zoo_case entry = { name, prepare, symbol, 0 }; \
		zoo_add(&entry);                                             \
	}

extern struct anr_client *zoo_client;

/* The touch that is being handled. The loop finishes it, unless this is set to NULL. */
extern struct anr_event *zoo_event;

/* Work that the loop does once, after it has handled the events at hand. */
extern void (*zoo_deferred)(void);

/* If a preparation sets this, the loop runs in another thread. */
extern bool zoo_main_thread_exits;

/* Writes a line to the test. */
void zoo_say(const char *line);

/* Returns when the test sends a line. */
void zoo_wait_for_test(void);

/* Exits with a message unless ok. */
void zoo_check(bool ok, const char *what);

/* Inlined, or a stack could name it for the function that computes. */
__attribute__((always_inline)) static inline double zoo_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

/* Each runs body under a name. A child dies with the app. */
void zoo_start_thread(const char *name, void (*body)(void));
pid_t zoo_start_child(const char *name, void (*body)(void));

/* Each returns when the other has been called, from any thread or child. */
void zoo_signal_ready(void);
void zoo_await_ready(void);

#define FOREVER 100000

/* Computes where it stands, without a function of its own. */
#define COMPUTE(seconds)                                                        \
	for (const double end_ = zoo_now() + (seconds); zoo_now() < end_;)      \
		for (volatile int step_ = 0; step_ < 200000; step_ = step_ + 1) \
	OPTIMISER_BARRIER()

#ifdef __cplusplus
}
#endif

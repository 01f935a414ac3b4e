/*
 * An app for measuring how long anrd pauses threads when it takes their stacks.
 *
 *   hanging-app THREADS
 *
 * It never takes focus, and hangs at its first touch until SIGUSR1. One thread reads stdin. The
 * other extra threads, and the main thread while it hangs, wake every millisecond and measure how
 * late they are. For each line of input, the app prints the longest delay since the previous line,
 * in ns.
 */
#include <anr.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>

#include "clock.h"
#include "macros.h"
#include "must.h"

#define TICK MSEC

enum {
	STACK_DEPTH = 10
};

static _Atomic uint64_t longest_delay;
static atomic_bool hanging;

static void tick_while(const atomic_bool *condition)
{
	const struct timespec tick = clock_timespec(TICK);

	for (uint64_t last = clock_now(); *condition;) {
		nanosleep(&tick, NULL);

		const uint64_t now = clock_now(), delay = nsec_since(last + TICK, now);
		for (uint64_t seen = longest_delay;
		     delay > seen && !atomic_compare_exchange_weak(&longest_delay, &seen, delay);)
			continue;
		last = now;
	}
}

// NOLINTNEXTLINE(misc-no-recursion): it gives the unwinder a stack of the usual depth
__attribute__((noinline)) static void descend(unsigned depth, const atomic_bool *condition)
{
	if (depth > 0)
		descend(depth - 1, condition);
	else
		tick_while(condition);
	/* Prevents a tail call, which would remove this frame from the stack. */
	__asm__ volatile("");
}

static void *work(void *data UNUSED)
{
	static const atomic_bool always = true;

	descend(STACK_DEPTH, &always);
	return NULL;
}

static void *print_delays(void *data UNUSED)
{
	for (char line[16]; fgets(line, sizeof(line), stdin);)
		printf("{\"delay\":%llu}\n",
		       (unsigned long long)atomic_exchange(&longest_delay, 0));
	exit(EXIT_SUCCESS);
}

static void resume(int number UNUSED)
{
	hanging = false;
}

int main(int argc, char **argv)
{
	struct anr_client *client;
	struct anr_window *window;
	struct anr_event *event;
	pthread_t thread;

	if (argc != 2)
		errx(2, "usage: hanging-app THREADS");
	setlinebuf(stdout);
	signal(SIGUSR1, resume);
	hanging = true;
	for (unsigned long i = 1; i < strtoul(argv[1], NULL, 10); i++)
		MUST(pthread_create(&thread, NULL, i == 1 ? print_delays : work, NULL) == 0);

	MUST(anr_connect("hanging-app", &client) == 0);
	MUST(anr_window_create_hidden(client, "main", &window) == 0);
	MUST(anr_window_set_flags(window, ANR_WINDOW_NOT_FOCUSABLE) == 0);
	MUST(anr_window_set_visible(window, true) == 0);
	for (;;) {
		poll(&(struct pollfd){ anr_get_fd(client), POLLIN, 0 }, 1, -1);
		while (anr_next_event(client, &event) > 0) {
			descend(STACK_DEPTH, &hanging);
			anr_event_finish(event);
		}
	}
}

/*
 * Zoo cases in which the UI thread computes, works through many tasks, was delayed by earlier work,
 * or runs a loop that does not read anrd's events.
 */
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/timerfd.h>
#include <time.h>
#include <unistd.h>

#include "zoo.h"

static NOINLINE void lay_out(void)
{
	COMPUTE(FOREVER);
}
ZOO_CASE(lay_out, "spin", NULL)

static inline __attribute__((always_inline)) void blend_row(void)
{
	COMPUTE(FOREVER);
}

static NOINLINE void paint(void)
{
	blend_row();
}
ZOO_CASE(paint, "spin-inlined", NULL)

static NOINLINE void measure(void)
{
	for (volatile int i = 0; i < 20000; i++)
		OPTIMISER_BARRIER();
}

static NOINLINE void wrap(void)
{
	for (volatile int i = 0; i < 20000; i++)
		OPTIMISER_BARRIER();
}

static NOINLINE void hyphenate(void)
{
	for (volatile int i = 0; i < 20000; i++)
		OPTIMISER_BARRIER();
}

static NOINLINE void typeset(void)
{
	for (;;) {
		measure();
		wrap();
		hyphenate();
	}
}
ZOO_CASE(typeset, "spin-in-turns", NULL)

static NOINLINE void clear_tiles(void)
{
	static char tiles[1 << 20];

	for (volatile size_t size = sizeof(tiles);;) {
		memset(tiles, 1, size);
		__asm__ volatile("" : : "r"(tiles) : "memory");
	}
}
ZOO_CASE(clear_tiles, "spin-in-libc", NULL)

/* On 32-bit ARM, glibc's memcpy() is NEON code with no symbol and no unwind table. */
static NOINLINE void scroll_banner(void)
{
	static char rows[2 << 16];

	for (volatile size_t size = sizeof(rows) / 2 - 8;;) {
		memcpy(rows + 1, rows + sizeof(rows) / 2 + 3, size);
		__asm__ volatile("" : : "r"(rows) : "memory");
	}
}
ZOO_CASE(scroll_banner, "spin-in-memcpy", NULL)

/* On 32-bit ARM, this calls assembly code of libgcc that is linked into the program. */
static NOINLINE void find_check_digit(void)
{
	for (volatile uint64_t number = UINT64_MAX, divisor = 97;;)
		number = UINT64_MAX - number % divisor;
}
ZOO_CASE(find_check_digit, "spin-in-division", NULL)

static NOINLINE void await_flag_file(void)
{
	struct stat status;

	while (stat("no-such-file", &status) < 0)
		continue;
}
ZOO_CASE(await_flag_file, "spin-in-kernel", NULL)

static NOINLINE int descend(int depth) // NOLINT(misc-no-recursion): the stack is to be deep
{
	volatile char room[512] = { 0 };

	if (depth == 0)
		COMPUTE(FOREVER);
	return depth > 0 ? descend(depth - 1) + room[0] : 0;
}

static void start_descent(void)
{
	descend(400);
}
ZOO_CASE(start_descent, "spin-deep", NULL)

// NOLINTBEGIN(misc-no-recursion): they are to call each other
static void place_box(int depth);

static NOINLINE void fit_box(int depth)
{
	for (volatile int i = 0; i < 2000; i++)
		OPTIMISER_BARRIER();
	for (int child = 0; depth > 0 && child < 2; child++)
		place_box(depth - 1 - child);
}

static NOINLINE void place_box(int depth)
{
	for (volatile int i = 0; i < 2000; i++)
		OPTIMISER_BARRIER();
	for (int child = 0; depth > 0 && child < 2; child++)
		fit_box(depth - 1 - child);
}
// NOLINTEND(misc-no-recursion)

static void start_layout(void)
{
	place_box(80);
}
ZOO_CASE(start_layout, "spin-in-mutual-recursion", NULL)

static NOINLINE void index_photos(void)
{
	anr_task_begin(zoo_client, "indexing");
	COMPUTE(FOREVER);
	anr_task_end(zoo_client);
}
ZOO_CASE(index_photos, "spin-in-task", NULL)

static NOINLINE void drain_queue(double each)
{
	for (;;) {
		anr_task_begin(zoo_client, "thumbnail");
		for (const double end = zoo_now() + each; zoo_now() < end;)
			continue;
		anr_task_end(zoo_client);
	}
}

static void drain_slow_tasks(void)
{
	drain_queue(0.06);
}
ZOO_CASE(drain_slow_tasks, "backlog", NULL)

/* These tasks take 0.1 ms each, so the task log holds only the last few milliseconds of them. */
static void drain_tiny_tasks(void)
{
	drain_queue(0.0001);
}
ZOO_CASE(drain_tiny_tasks, "backlog-tiny", NULL)

static NOINLINE void draw_tiles(void)
{
	char name[32];

	for (unsigned tile = 0;; tile++) {
		snprintf(name, sizeof(name), "tile-%u", tile);
		anr_task_begin(zoo_client, name);
		usleep(20000);
		anr_task_end(zoo_client);
	}
}
ZOO_CASE(draw_tiles, "backlog-of-many-names", NULL)

static NOINLINE void handle_slowly(void)
{
	COMPUTE(0.08);
}
ZOO_CASE(handle_slowly, "backlog-of-events", NULL)

/*
 * The "earlier-" cases do two pieces of work. The test ends the first after a long time, and causes
 * the ANR soon after the second has begun. The report must blame the first.
 */
static NOINLINE void parse_catalogue(void)
{
	zoo_check(read(STDIN_FILENO, &(char){ 0 }, 1) == 1, "read");
}

static NOINLINE void draw_catalogue(void)
{
	zoo_say("second");
	sleep(FOREVER);
	OPTIMISER_BARRIER();
}

static void run_two_functions(void)
{
	parse_catalogue();
	draw_catalogue();
}
ZOO_CASE(run_two_functions, "earlier-function", NULL)

static void run_two_tasks(void)
{
	anr_task_begin(zoo_client, "parse");
	parse_catalogue();
	anr_task_end(zoo_client);
	anr_task_begin(zoo_client, "draw");
	draw_catalogue();
}
ZOO_CASE(run_two_tasks, "earlier-task", NULL)

static NOINLINE void ask_server(const char *question)
{
	zoo_say(question);
	zoo_check(read(STDIN_FILENO, &(char){ 0 }, 1) == 1, "read");
}

static NOINLINE void fetch_catalogue(void)
{
	ask_server("first");
	OPTIMISER_BARRIER();
}

static NOINLINE void fetch_covers(void)
{
	ask_server("second");
	OPTIMISER_BARRIER();
}

static void use_helper_twice(void)
{
	fetch_catalogue();
	fetch_covers();
}
ZOO_CASE(use_helper_twice, "earlier-caller", NULL)

static NOINLINE void run_modal_loop(void)
{
	const struct itimerspec frames = { { 0, 16000000 }, { 0, 16000000 } };
	const int timer = timerfd_create(CLOCK_MONOTONIC, 0), epoll = epoll_create1(0);
	struct epoll_event event = { .events = EPOLLIN };

	timerfd_settime(timer, 0, &frames, NULL);
	epoll_ctl(epoll, EPOLL_CTL_ADD, timer, &event);
	while (epoll_wait(epoll, &event, 1, 1000) >= 0)
		zoo_check(read(timer, &(uint64_t){ 0 }, sizeof(uint64_t)) > 0, "read");
	zoo_check(false, "epoll_wait");
}
ZOO_CASE(run_modal_loop, "deaf-loop", NULL)

static void forget_event(void)
{
	zoo_event = NULL;
}
ZOO_CASE(forget_event, "never-finishes", NULL)

static NOINLINE void poll_without_reading(void)
{
	struct pollfd fd = { .fd = anr_get_fd(zoo_client), .events = POLLIN };

	zoo_say("deferred");
	while (poll(&fd, 1, -1) >= 0)
		continue;
}

static void defer_polling(void)
{
	zoo_deferred = poll_without_reading;
}
ZOO_CASE(defer_polling, "polls-without-reading", NULL)

static NOINLINE void poll_commands(void)
{
	zoo_say("deferred");
	zoo_check(poll(&(struct pollfd){ .fd = STDIN_FILENO, .events = POLLIN }, 1, -1) < 0,
		  "poll");
}

static void defer_commands(void)
{
	zoo_deferred = poll_commands;
}
ZOO_CASE(defer_commands, "polls-its-input", NULL)

static NOINLINE void tick_on_a_pipe(void)
{
	const int other = dup(STDIN_FILENO);

	zoo_say("deferred");
	while (poll(&(struct pollfd){ .fd = other, .events = POLLIN }, 1, 200) == 0)
		continue;
}

static void defer_ticking(void)
{
	zoo_deferred = tick_on_a_pipe;
}
ZOO_CASE(defer_ticking, "ticks-on-a-pipe", NULL)

static NOINLINE void sync_mail(void)
{
	anr_task_begin(zoo_client, "mail-sync");
	zoo_say("deferred");
	sleep(FOREVER);
	anr_task_end(zoo_client);
}

static void defer_sync(void)
{
	zoo_deferred = sync_mail;
}
ZOO_CASE(defer_sync, "behind-a-task", NULL)

/* For the next two cases, tests/vm/test_zoo.py limits the CPU or the memory of the app. */
static NOINLINE void render_frame(void)
{
	zoo_say("working");
	COMPUTE(FOREVER);
}
ZOO_CASE(render_frame, "needs-cpu", NULL)

static NOINLINE void fill_cache(void)
{
	const size_t size = (size_t)64 << 20;
	volatile char *cache =
		mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	zoo_check(cache != MAP_FAILED, "mmap");
	for (size_t at = 0;; at = (at + 4096) % size)
		cache[at]++;
}
ZOO_CASE(fill_cache, "needs-memory", NULL)

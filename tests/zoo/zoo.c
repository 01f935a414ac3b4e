/*
 * The zoo's main(): selects a case by name and runs the app's event loop. It also has the helpers
 * of zoo.h.
 */
#include "zoo.h"

#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <time.h>
#include <unistd.h>

struct anr_client *zoo_client;
struct anr_event *zoo_event;
void (*zoo_deferred)(void);
bool zoo_main_thread_exits;

static const struct zoo_case *cases, *selected;
static int ready[2];

void zoo_add(struct zoo_case *added)
{
	added->next = cases;
	cases = added;
}

void zoo_say(const char *line)
{
	printf("{\"says\":\"%s\"}\n", line);
	fflush(stdout);
}

void zoo_wait_for_test(void)
{
	for (char byte = 0; byte != '\n';)
		zoo_check(read(STDIN_FILENO, &byte, 1) == 1, "reading from the test");
}

void zoo_check(bool ok, const char *what)
{
	if (ok)
		return;
	perror(what);
	_exit(EXIT_FAILURE);
}

static void *run_thread(void *body)
{
	((void (*)(void))body)();
	return NULL;
}

void zoo_start_thread(const char *name, void (*body)(void))
{
	pthread_t thread;

	zoo_check(pthread_create(&thread, NULL, run_thread, (void *)body) == 0, "thread");
	pthread_setname_np(thread, name);
	pthread_detach(thread);
}

pid_t zoo_start_child(const char *name, void (*body)(void))
{
	const pid_t pid = fork();

	zoo_check(pid >= 0, "fork");
	if (pid > 0)
		return pid;
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	prctl(PR_SET_PTRACER, PR_SET_PTRACER_ANY);
	prctl(PR_SET_NAME, name);
	body();
	_exit(EXIT_SUCCESS);
}

void zoo_signal_ready(void)
{
	zoo_check(write(ready[1], "", 1) == 1, "write");
}

void zoo_await_ready(void)
{
	zoo_check(read(ready[0], &(char){ 0 }, 1) == 1, "read");
}

/* Always inlined, so that stacks show the event loop in main(), as in most apps. */
__attribute__((always_inline)) static inline void run_loop(void)
{
	struct anr_window *window;

	zoo_check(anr_connect("zoo", &zoo_client) == 0 &&
			  anr_window_create(zoo_client, "main", &window) == 0,
		  "connecting");

	struct pollfd fd = { .fd = anr_get_fd(zoo_client), .events = POLLIN };
	while (poll(&fd, 1, -1) >= 0) {
		while (anr_next_event(zoo_client, &zoo_event) > 0) {
			if (anr_event_get_type(zoo_event) == ANR_EVENT_FOCUS)
				zoo_say("ready");
			if (anr_event_get_type(zoo_event) == ANR_EVENT_TOUCH_DOWN)
				selected->hang();
			if (zoo_event)
				anr_event_finish(zoo_event);
		}

		void (*const work)(void) = zoo_deferred;
		zoo_deferred = NULL;
		if (work)
			work();
	}
	zoo_check(false, "poll");
}

int main(int argc, char **argv)
{
	selected = cases;
	while (selected && (argc != 2 || strcmp(selected->name, argv[1]) != 0))
		selected = selected->next;
	if (!selected) {
		fprintf(stderr, "usage: %s NAME, which is one of:\n", argv[0]);
		for (selected = cases; selected; selected = selected->next)
			fprintf(stderr, "  %s\n", selected->name);
		return 2;
	}
	zoo_check(pipe(ready) == 0, "pipe");
	if (selected->prepare)
		selected->prepare();
	if (zoo_main_thread_exits) {
		zoo_start_thread("zoo-ui", run_loop);
		pthread_exit(NULL);
	}
	run_loop();
}

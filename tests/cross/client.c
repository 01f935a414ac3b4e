/*
 * The app of test_cross.py, which needs only libanr and libc. It prints its events as JSON. The key
 * H makes it hang until SIGUSR1.
 */
#include <anr.h>
#include <inttypes.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/types.h>

_Static_assert(sizeof(time_t) == 8 && sizeof(off_t) == 8, "time_t and off_t must have 64 bits");

static void print(const struct anr_event *event)
{
	const char *argument = anr_event_get_arg(event, 0);

	printf("{\"type\":\"%s\",\"usec\":%" PRIu64 ",\"code\":%" PRIu32 ",\"value\":%" PRId32
	       ",\"x\":%g,\"y\":%g,\"text\":\"%s\",\"argument\":\"%s\"}\n",
	       anr_event_type_get_name(anr_event_get_type(event)), anr_event_get_time_usec(event),
	       anr_event_get_code(event), anr_event_get_value(event), anr_event_get_x(event),
	       anr_event_get_y(event), anr_event_get_text(event), argument ? argument : "");
}

int main(void)
{
	struct anr_client *client;
	struct anr_window *window;
	struct anr_event *event;
	sigset_t resume;

	sigemptyset(&resume);
	sigaddset(&resume, SIGUSR1);
	sigprocmask(SIG_BLOCK, &resume, NULL);
	setvbuf(stdout, NULL, _IOLBF, 0);
	printf("{\"bits\":%zu}\n", 8 * sizeof(void *));
	if (anr_connect("foreign", &client) < 0 || anr_window_create(client, "main", &window) < 0 ||
	    anr_window_set_rect(window, -100, 20, 0, 0) < 0 ||
	    anr_service_register(client, "sync") < 0)
		return EXIT_FAILURE;

	struct pollfd fd = { anr_get_fd(client), POLLIN, 0 };
	for (;; poll(&fd, 1, -1)) {
		while (anr_next_event(client, &event) > 0) {
			print(event);
			if (anr_event_get_text(event)[0] == 'h') {
				anr_task_begin(client, "load-prices");
				while (sigwaitinfo(&resume, NULL) < 0)
					continue;
				anr_task_end(client);
			}
			anr_event_finish(event);
		}
	}
}

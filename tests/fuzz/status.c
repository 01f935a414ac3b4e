/*
 * Fuzzes the status socket: each line of the input is a request. Three apps are connected. "a"
 * finishes its events, "b" hangs, and "d" hangs and has the focus.
 */
#include <anr.h>
#include <string.h>
#include <sys/socket.h>

#include "cleanup.h"
#include "daemon.h"
#include "macros.h"
#include "nsec.h"

enum {
	MAX_LINES = 32
};

static struct anr_client *start_app(const char *name, int32_t x)
{
	struct anr_client *client;
	struct anr_window *window;

	REQUIRE(anr_connect(name, &client) == 0 && anr_window_create(client, "main", &window) == 0);
	anr_window_set_rect(window, x, 0, 200, 0);
	anr_service_register(client, "s");
	anr_receiver_register(client, "r", x);
	return client;
}

static void finish_events(struct anr_client *client)
{
	struct anr_event *event;

	while (anr_next_event(client, &event) > 0)
		anr_event_finish(event);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct bytes input = { data, size }, line;

	daemon_start();

	struct anr_client *apps[] = { start_app("a", 0), start_app("b", 200), start_app("d", 400) };
	anr_provider_publish(apps[0], "p");
	daemon_run(0);
	for (size_t i = 0; i < ARRAY_LENGTH(apps); i++)
		finish_events(apps[i]);

	/*
	 * An empty line closes the connection and opens a new one. The connections are in turn
	 * those of an admin and of an ordinary user.
	 */
	bool admin = true;
	int status = daemon_connect("status", admin);
	for (int i = 0; i < MAX_LINES && fuzz_take_until(&input, "\n", &line); i++) {
		if (line.size == 0) {
			close_fd(&status);
			admin = !admin;
			status = daemon_connect("status", admin);
		}
		send(status, line.data, line.size + (line.data + line.size < data + size),
		     MSG_NOSIGNAL);
		daemon_run(0);
		finish_events(apps[0]);
		daemon_run(400 * MSEC);
		daemon_read_replies(status);
	}
	shutdown(status, SHUT_WR);
	daemon_run(0);
	daemon_read_replies(status);

	close_fd(&status);
	for (size_t i = 0; i < ARRAY_LENGTH(apps); i++)
		anr_disconnect(apps[i]);
	daemon_stop();
	return 0;
}

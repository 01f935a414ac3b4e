/*
 * An example app: a heating controller that offers a service, a broadcast receiver and a provider.
 * It needs this section in anrd's configuration, where USER is the user who runs it:
 *
 *	[app heating]
 *	user = USER
 *	providers = setpoint
 *
 * Then try:
 *
 *	anrctl start-service heating/set 21.5
 *	anrctl broadcast --ordered system.sleep
 *	anrctl provider setpoint
 */
#include <anr.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static double setpoint = 19;

static void save(struct anr_client *client)
{
	/*
	 * Allow 2 s, which is less than the broadcast's own timeout. If saving takes longer, the
	 * ANR's report names the deadline "save".
	 */
	const int deadline = anr_deadline_begin(client, "save", 2000);

	printf("heating: saved %.1f\n", setpoint);
	anr_deadline_end(client, deadline);
}

static void handle(struct anr_client *client, struct anr_event *event)
{
	const enum anr_event_type type = anr_event_get_type(event);

	if (type == ANR_EVENT_SERVICE_START && anr_event_get_arg(event, 0)) {
		setpoint = strtod(anr_event_get_arg(event, 0), NULL);
		printf("heating: set to %.1f\n", setpoint);
	} else if (type == ANR_EVENT_BROADCAST) {
		save(client);
		anr_broadcast_set_result(event, 0, "saved");
	} else if (type == ANR_EVENT_PROVIDER_REQUEST) {
		const int socket = anr_event_take_fd(event);

		dprintf(socket, "%.1f\n", setpoint);
		close(socket);
	}
}

int main(void)
{
	struct anr_client *client = NULL;
	struct anr_event *event;

	/* The provider's caller may close its socket before handle() writes to it. */
	signal(SIGPIPE, SIG_IGN);
	setvbuf(stdout, NULL, _IOLBF, 0);

	int result = anr_connect("heating", &client);
	if (result == 0)
		result = anr_service_register(client, "set");
	if (result == 0)
		result = anr_receiver_register(client, "system.sleep", 0);
	if (result == 0)
		result = anr_provider_publish(client, "setpoint");

	while (result >= 0) {
		poll(&(struct pollfd){ anr_get_fd(client), POLLIN, 0 }, 1, -1);
		while ((result = anr_next_event(client, &event)) > 0) {
			handle(client, event);
			anr_event_finish(event);
		}
	}
	fprintf(stderr, "heating: %s\n", strerror(-result));
	anr_disconnect(client);
	return EXIT_FAILURE;
}

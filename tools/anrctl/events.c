/*
 * `anrctl events`: opens a window and prints its events. Unlike the other verbs, it connects as an
 * app, through libanr.
 */
#include <anr.h>
#include <errno.h>
#include <inttypes.h>
#include <libevdev/libevdev.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "anrctl.h"
#include "jsonx.h"

static void put_real(json_t *line, const char *key, double value)
{
	json_object_set_new(line, key, json_real(value));
}

static void put_press(json_t *line, const struct anr_event *event)
{
	jsonx_set_number(line, "code", anr_event_get_code(event));
	json_object_set_new(line, "pressed", json_boolean(anr_event_is_pressed(event)));
	if (anr_event_get_type(event) == ANR_EVENT_KEY) {
		jsonx_set_number(line, "repeat", anr_event_get_repeat(event));
		jsonx_set_number(line, "keysym", anr_event_get_keysym(event));
		jsonx_set_text(line, "text", anr_event_get_text(event));
	}
	if (anr_event_is_cancelled(event))
		json_object_set_new(line, "cancelled", json_true());
}

static json_t *describe(const struct anr_event *event)
{
	const enum anr_event_type type = anr_event_get_type(event);
	const bool touch = type >= ANR_EVENT_TOUCH_DOWN && type <= ANR_EVENT_TOUCH_CANCEL;
	const bool moves = type == ANR_EVENT_POINTER_MOTION || type == ANR_EVENT_SCROLL;
	json_t *line = json_pack("{ss}", "type", anr_event_type_get_name(type));

	if (type == ANR_EVENT_KEY || type == ANR_EVENT_BUTTON)
		put_press(line, event);
	if (type == ANR_EVENT_ENCODER || type == ANR_EVENT_SWITCH || type == ANR_EVENT_AXIS) {
		jsonx_set_number(line, "code", anr_event_get_code(event));
		jsonx_set_number(line, "value", anr_event_get_value(event));
	}
	if (type == ANR_EVENT_FOCUS)
		json_object_set_new(line, "focused", json_boolean(anr_event_get_value(event)));
	if (touch)
		jsonx_set_number(line, "id", anr_event_get_touch_id(event));
	if (touch || moves || type == ANR_EVENT_BUTTON || type == ANR_EVENT_TOUCH_OUTSIDE) {
		put_real(line, "x", anr_event_get_x(event));
		put_real(line, "y", anr_event_get_y(event));
	}
	if (moves) {
		put_real(line, "dx", anr_event_get_dx(event));
		put_real(line, "dy", anr_event_get_dy(event));
	}
	if (touch && anr_event_get_value(event))
		jsonx_set_number(line, "pressure", anr_event_get_value(event));
	if (anr_event_get_modifiers(event))
		jsonx_set_number(line, "modifiers", anr_event_get_modifiers(event));
	if (anr_event_get_device(event))
		jsonx_set_number(line, "device", anr_event_get_device(event));
	return line;
}

static void print_as_text(const struct anr_event *event, json_t *line)
{
	const enum anr_event_type type = anr_event_get_type(event);
	const char *name = type == ANR_EVENT_KEY || type == ANR_EVENT_BUTTON
				   ? libevdev_event_code_get_name(EV_KEY, anr_event_get_code(event))
				   : NULL;
	const char *key;
	json_t *value;

	printf("%10.3f  %-14s", (double)anr_event_get_time_usec(event) / 1e6,
	       anr_event_type_get_name(type));
	if (name)
		printf(" %s", name);
	json_object_del(line, "type");
	json_object_foreach(line, key, value) {
		printf(" %s=", key);
		if (json_is_real(value))
			printf("%.1f", json_real_value(value));
		else if (json_is_string(value))
			print_text(json_string_value(value));
		else
			json_dumpf(value, stdout, JSON_ENCODE_ANY);
	}
	putchar('\n');
	fflush(stdout);
}

/*
 * Returns EXIT_ERROR if anrd refused the connection. If anrd is not running, libanr keeps trying to
 * connect, so this only prints one notice for each outage and returns 0.
 */
static int check_connection(const struct invocation *invocation, const struct anr_client *client,
			    int *last_error)
{
	const char *message;
	const int error = anr_get_error(client, &message);

	if (error == -EACCES || error == -EMFILE)
		return fail(invocation, "%s", message);
	if (error != 0 && error != -EINPROGRESS && *last_error == 0)
		fprintf(stderr, "anrctl: waiting for anrd: %s\n", message);
	if (error != -EINPROGRESS)
		*last_error = error;
	return 0;
}

static int print_events(const struct invocation *invocation, struct anr_client *client)
{
	struct pollfd fd = { .fd = anr_get_fd(client), .events = POLLIN };
	struct anr_event *event;
	int result = 0, last_error = 0;

	while (result >= 0 && !ferror(stdout)) {
		if (check_connection(invocation, client, &last_error) != 0)
			return EXIT_ERROR;
		if (poll(&fd, 1, -1) < 0 && errno != EINTR)
			return fail(invocation, "cannot wait for events: %s", strerror(errno));
		while ((result = anr_next_event(client, &event)) > 0) {
			json_auto_t *line = describe(event);

			if (invocation->json)
				print_json(line);
			else
				print_as_text(event, line);
			anr_event_finish(event);
		}
	}
	return result < 0 ? fail(invocation, "cannot read events: %s", strerror(-result))
			  : EXIT_ERROR;
}

static int run(const struct invocation *invocation)
{
	const char *name = invocation_get(invocation, "name");
	struct anr_client *client;
	struct anr_window *window;

	if (invocation->runtime_dir)
		setenv("ANR_RUNTIME_DIR", invocation->runtime_dir, 1);

	int result = anr_connect(name ? name : "anrctl", &client);
	if (result == 0)
		result = anr_window_create(client, "events", &window);

	const int code = result < 0
				 ? fail(invocation, "cannot open a window: %s", strerror(-result))
				 : print_events(invocation, client);
	anr_disconnect(client);
	return code;
}

const struct verb verb_events = {
	.name = "events",
	.usage = "",
	.summary = "open a window and print its input events",
	.help = "The window fills the display and takes focus, so other apps get no input while\n"
		"this command runs.\n\n"
		"  --name NAME   the app name to connect with (default: anrctl)\n",
	.flags = { "name=" },
	.run = run,
};

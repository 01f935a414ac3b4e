/*
 * The main loop of the puppet, a test app that is controlled through its standard input.
 *
 *   puppet NAME [COMMAND]...
 *
 * It connects as NAME, and runs the commands in its arguments and then each line of its input. It
 * prints one line of JSON for each event, each command's result and each change of its connection.
 * It exits at the end of its input, unless it has commands as arguments: a systemd unit has no
 * input.
 */
#include "puppet.h"

#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

struct anr_client *client;
struct anr_event *current;
int last_socket = -1;

void print(json_t *line)
{
	json_dumpf(line, stdout, JSON_COMPACT);
	putchar('\n');
	fflush(stdout);
	json_decref(line);
}

static void add_message_fields(json_t *line, struct anr_event *event)
{
	const char *result_text;
	const int result = anr_event_get_result(event, &result_text);
	const int socket = anr_event_take_fd(event);
	json_t *args = json_array();

	for (uint32_t i = 0; anr_event_get_arg(event, i); i++)
		json_array_append_new(args, json_string(anr_event_get_arg(event, i)));
	if (socket >= 0) {
		close(last_socket);
		last_socket = socket;
	}
	json_object_update_new(
		line, json_pack("{sI so? so? si si si so si ss sb}", "id",
				(json_int_t)anr_event_get_id(event), "name",
				json_string(anr_event_get_name(event)), "app",
				json_string(anr_event_get_app(event)), "pid",
				anr_event_get_pid(event), "error", anr_event_get_error(event),
				"flags", anr_event_get_flags(event), "args", args, "result", result,
				"result_text", result_text, "socket", socket >= 0));
}

static void add_input_fields(json_t *line, const struct anr_event *event)
{
	json_object_update_new(
		line, json_pack("{ss si sb sb si si si si sf sf sf sf si}", "window",
				anr_window_get_user_data(anr_event_get_window(event)), "code",
				anr_event_get_code(event), "pressed", anr_event_is_pressed(event),
				"cancelled", anr_event_is_cancelled(event), "repeat",
				anr_event_get_repeat(event), "keysym", anr_event_get_keysym(event),
				"modifiers", anr_event_get_modifiers(event), "id",
				anr_event_get_touch_id(event), "x", anr_event_get_x(event), "y",
				anr_event_get_y(event), "dx", anr_event_get_dx(event), "dy",
				anr_event_get_dy(event), "device", anr_event_get_device(event)));
}

static void handle_events(void)
{
	while (anr_next_event(client, &current) > 0) {
		const char *type = anr_event_type_get_name(anr_event_get_type(current));
		json_t *line = json_pack("{ss si so?}", "type", type, "value",
					 anr_event_get_value(current), "text",
					 json_string(anr_event_get_text(current)));

		if (anr_event_get_window(current))
			add_input_fields(line, current);
		else
			add_message_fields(line, current);
		print(line);
		run_triggers(type);
		anr_event_finish(current);
	}
}

static void print_connection(void)
{
	static int last_error = 1;
	const char *message;
	const int error = anr_get_error(client, &message);

	if (error != last_error)
		print(json_pack("{sb si so?}", "connected", anr_is_connected(client), "error",
				error, "message", json_string(message)));
	last_error = error;
}

/*
 * Reads one byte at a time. With stdio, a second line could wait in the buffer, where poll() cannot
 * see it.
 */
static bool read_line(char *line, size_t size)
{
	size_t length = 0;

	while (length + 1 < size && read(STDIN_FILENO, line + length, 1) == 1 &&
	       line[length] != '\n')
		length++;
	line[length] = '\0';
	return length > 0;
}

int main(int argc, char **argv)
{
	char line[8192];

	if (argc < 2 || anr_connect(argv[1], &client) < 0)
		return 2;
	for (int i = 2; i < argc; i++)
		run_line(argv[i]);

	struct pollfd fds[] = { { anr_get_fd(client), POLLIN, 0 }, { STDIN_FILENO, POLLIN, 0 } };
	for (;;) {
		print_connection();
		if (poll(fds, 2, -1) < 0)
			continue;
		if (fds[0].revents)
			handle_events();
		if (!fds[1].revents)
			continue;
		if (read_line(line, sizeof(line)))
			run_line(line);
		else if (argc > 2)
			fds[1].fd = -1;
		else
			break;
	}
	anr_disconnect(client);
	return 0;
}

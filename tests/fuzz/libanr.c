/*
 * Fuzzes libanr with the messages and packets of a fake daemon. Whatever arrives, the app must see
 * each press, request and prompt end exactly once. The input is a script (see fuzz.h) with these
 * steps:
 *
 *   m  send the payload as a control message
 *   c  the same with a socket attached, which becomes the window's channel
 *   w  send the payload on the window's channel
 *   x  close the control connection or the window's channel
 *   a  let libanr reconnect, and accept it
 *   n  the app takes its events, and finishes or keeps them
 *   o  the app destroys the window and creates it again
 *   r  the app makes a request
 *   t  let `operand` ms pass
 */
#include <string.h>
#include <sys/socket.h>

#include "cleanup.h"
#include "fuzz.h"
#include "nsec.h"
#include "private.h"

enum {
	WINDOWS = 2,
	MAX_STEPS = 64,
	MAX_KEPT = 16,
};

struct fuzz_state {
	struct anr_client *client;
	struct anr_window *windows[WINDOWS];
	int listener, control, channels[WINDOWS];
	struct anr_event *kept[MAX_KEPT];
	size_t kept_count;
	/* How many of each the app has seen begin, but not yet end. */
	int presses[WINDOWS], requests, prompts;
};

static void read_strings(const struct anr_event *event)
{
	const char *result;

	anr_event_get_result(event, &result);
	REQUIRE(strlen(result) < CALL_TEXT_SIZE);
	REQUIRE(strlen(anr_event_get_text(event)) < CALL_DATA_SIZE);
	REQUIRE(strlen(anr_event_get_name(event)) < NAME_SIZE);
	REQUIRE(strlen(anr_event_get_app(event)) < NAME_SIZE);
	REQUIRE(anr_event_type_get_name(anr_event_get_type(event))[0]);
	for (uint32_t i = 0; i < 4 && anr_event_get_arg(event, i); i++)
		REQUIRE(strlen(anr_event_get_arg(event, i)) < CALL_DATA_SIZE);
}

static void count_event(struct fuzz_state *state, const struct anr_event *event)
{
	const struct anr_window *window = anr_event_get_window(event);
	const enum anr_event_type type = anr_event_get_type(event);

	REQUIRE(anr_event_get_error(event) <= 0);
	if (window) {
		int *presses = anr_window_get_user_data(window);

		*presses += event_is_press(&event->data) - event_is_release(&event->data);
		REQUIRE(*presses >= 0);
	}
	state->requests -= type == ANR_EVENT_REPLY;
	state->prompts += (type == ANR_EVENT_PROMPT) - (type == ANR_EVENT_PROMPT_END);
	REQUIRE(state->requests >= 0 && (state->prompts == 0 || state->prompts == 1));
}

static void take_events(struct fuzz_state *state, bool keep)
{
	struct anr_event *event;
	const char *message;

	while (!keep && state->kept_count > 0)
		anr_event_finish(state->kept[--state->kept_count]);
	/*
	 * A call that returns 0 may only have exchanged messages with the daemon, so go on until 2
	 * calls have returned 0.
	 */
	for (int idle = 0; idle < 2;) {
		const int result = anr_next_event(state->client, &event);

		REQUIRE(result >= 0);
		idle += result == 0;
		if (result == 0)
			continue;
		read_strings(event);
		count_event(state, event);
		anr_broadcast_set_result(event, 1, "result");
		if (anr_event_get_id(event) % 2)
			close_fd(&(int){ anr_event_take_fd(event) });
		if (keep && state->kept_count < MAX_KEPT)
			state->kept[state->kept_count++] = event;
		else
			REQUIRE(anr_event_finish(event) == 0);
	}
	REQUIRE(anr_get_error(state->client, &message) <= 0 && strlen(message) < CONTROL_TEXT_SIZE);
}

static void open_window(struct fuzz_state *state, size_t index)
{
	anr_window_destroy(state->windows[index]);
	state->presses[index] = 0;
	REQUIRE(anr_window_create(state->client, "main", &state->windows[index]) == 0);
	anr_window_set_user_data(state->windows[index], &state->presses[index]);
}

/*
 * Calls shutdown() first. Another process that is reading /proc/PID/fd can hold a reference to the
 * socket, and the peer would then see a close() late.
 */
static void end_socket(int *fd)
{
	if (*fd >= 0)
		shutdown(*fd, SHUT_RDWR);
	close_fd(fd);
}

static void send_with_socket(struct fuzz_state *state, struct bytes payload, size_t index,
			     size_t count)
{
	int pair[2];

	REQUIRE(socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, pair) == 0);
	fuzz_send(state->control, payload, true, (int[]){ pair[1], pair[1], pair[1] }, count);
	close(pair[1]);
	end_socket(&state->channels[index]);
	state->channels[index] = pair[0];
}

static void make_request(struct fuzz_state *state, unsigned kind)
{
	struct anr_client *client = state->client;
	const int id = kind == 0   ? anr_service_start(client, "a", "s", NULL, 0)
		       : kind == 1 ? anr_service_bind(client, "a", "s", 0)
		       : kind == 2 ? anr_broadcast_send(client, "r", "data", ANR_CALL_ORDERED)
				   : anr_provider_request(client, "p");

	REQUIRE(id > 0);
	state->requests++;
}

static void close_sockets(struct fuzz_state *state)
{
	end_socket(&state->control);
	for (size_t i = 0; i < WINDOWS; i++)
		end_socket(&state->channels[i]);
}

/* Reconnects directly, because libanr's retry timer is a timerfd and does not follow fuzz_now. */
static void accept_client(struct fuzz_state *state)
{
	if (state->client->control.fd < 0)
		connection_open(state->client);
	for (int fd; (fd = accept4(state->listener, NULL, NULL, SOCK_CLOEXEC)) >= 0;) {
		close_sockets(state);
		state->control = fd;
	}
}

/* Bit 0 of the operand selects the window, and bits 1 and 2 a variation of the step. */
static void act(struct fuzz_state *state, const struct step *step)
{
	const size_t index = step->operand % WINDOWS;
	const unsigned variation = step->operand / WINDOWS % 4;

	switch (step->letter) {
	case 'm':
		fuzz_send(state->control, step->payload, variation == 0, NULL, 0);
		break;
	case 'c':
		send_with_socket(state, step->payload, index, MAX(variation, 1));
		break;
	case 'w':
		fuzz_send(state->channels[index], step->payload, variation == 0, NULL, 0);
		break;
	case 'x':
		end_socket(variation ? &state->channels[index] : &state->control);
		break;
	case 'a':
		accept_client(state);
		break;
	case 'n':
		take_events(state, variation);
		break;
	case 'o':
		open_window(state, index);
		break;
	case 'r':
		make_request(state, variation);
		break;
	case 't':
		fuzz_now += step->operand * MSEC;
		break;
	default:
		break;
	}
}

static int listen_for_client(void)
{
	const int fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	struct sockaddr_un address;

	setenv("ANR_RUNTIME_DIR", fuzz_path("."), true);
	REQUIRE(link_address(NULL, "client", &address) == 0);
	REQUIRE(bind(fd, (struct sockaddr *)&address, sizeof(address)) == 0);
	REQUIRE(listen(fd, MAX_STEPS) == 0);
	return fd;
}

int __wrap_timerfd_settime(void)
{
	return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static int listener = -1;
	struct bytes script = { data, size };
	struct step step;

	if (listener < 0)
		listener = listen_for_client();
	fuzz_begin();

	struct fuzz_state state = { .listener = listener, .control = -1, .channels = { -1, -1 } };
	REQUIRE(anr_connect("fuzzed", &state.client) == 0);
	for (size_t i = 0; i < WINDOWS; i++)
		open_window(&state, i);
	anr_service_register(state.client, "s");
	anr_receiver_register(state.client, "r", 0);
	anr_dialog_register(state.client);
	accept_client(&state);
	for (int i = 0; i < MAX_STEPS && fuzz_take_step(&script, &step); i++)
		act(&state, &step);

	close_sockets(&state);
	take_events(&state, false);
	REQUIRE(!anr_is_connected(state.client) && state.requests == 0 && state.prompts == 0);
	REQUIRE(state.presses[0] == 0 && state.presses[1] == 0);
	anr_disconnect(state.client);
	fuzz_end();
	return 0;
}

/* Accepts clients on the client socket, and handles the messages of their control connections. */
#include "connection.h"

#include <string.h>

#include "app-window.h"
#include "cleanup.h"
#include "clock.h"
#include "component-hooks.h"
#include "dialog.h"
#include "identity.h"

enum {
	MESSAGES_PER_TURN = 16,
	/*
	 * More than fit in a socket's buffer, so that connection_drain() reads all that was sent.
	 */
	MESSAGES_PER_DRAIN = 512,
};

static void watch_backlog(struct app *app)
{
	loop_watch(app->apps->loop, &app->control_source,
		   EPOLLIN | (link_has_backlog(&app->control) ? EPOLLOUT : 0));
}

static void drop_for_error(struct app *app, int error)
{
	const struct journal_fields fields = app_get_fields(app);

	if (error != -EPIPE && error != -ECONNRESET)
		journal_write(JOURNAL_REFUSED, &fields, "is disconnected: %s",
			      error == -ENOBUFS ? "it does not read its connection"
						: strerror(-error));
	app_drop(app);
}

int connection_send(struct app *app, const struct control_message *message, int fd)
{
	if (app->phase >= APP_DROPPED)
		return -ECONNRESET;

	const int result =
		link_send(&app->control, message, &(struct link_fds){ { fd }, .count = fd >= 0 });
	if (result < 0)
		drop_for_error(app, result);
	else
		watch_backlog(app);
	return result;
}

void connection_deny(struct app *app, uint32_t id, int code, const char *format, ...)
{
	struct control_message message = { .opcode = CONTROL_DENIED, .id = id };
	const struct journal_fields fields = app_get_fields(app);
	va_list arguments;

	message.error.code = (uint32_t)-code;
	va_start(arguments, format);
	vsnprintf(message.error.text, sizeof(message.error.text), format, arguments);
	va_end(arguments);
	journal_write(JOURNAL_REFUSED, &fields, "is denied: %s", message.error.text);
	connection_send(app, &message, -1);
}

static void send_refusal(struct link *link, const struct journal_fields *fields, int code,
			 const struct error *error)
{
	struct control_message message = { .opcode = CONTROL_REFUSED };

	message.error.code = (uint32_t)-code;
	memcpy(message.error.text, error->message, sizeof(message.error.text));
	journal_write(JOURNAL_REFUSED, fields, "is refused: %s", error->message);
	link_send(link, &message, NULL);
}

void connection_refuse(struct app *app, int code, const struct error *error)
{
	const struct journal_fields fields = app_get_fields(app);

	send_refusal(&app->control, &fields, code, error);
	app_drop(app);
}

void connection_reject(struct app *app, const char *why)
{
	const struct journal_fields fields = app_get_fields(app);
	struct control_message message = { .opcode = CONTROL_REFUSED, .error.code = EBADMSG };

	snprintf(message.error.text, sizeof(message.error.text), "%s", why);
	journal_write(JOURNAL_MALFORMED, &fields, "is disconnected for a malformed message: %s",
		      why);
	connection_send(app, &message, -1);
	app_drop(app);
}

static void send_display(struct app *app)
{
	const struct dispatch_settings *settings = &app->apps->dispatcher.settings;

	connection_send(
		app,
		&(struct control_message){ .opcode = CONTROL_DISPLAY,
					   .display = { settings->width, settings->height } },
		-1);
}

static void take_hello(struct app *app, struct link_packet *packet)
{
	struct error error;
	const int result =
		packet->message.id == 0
			? error_set(&error, -EPROTONOSUPPORT, "there is no protocol version 0")
			: app_admit(app, packet->message.hello.name, &error);

	if (result < 0) {
		connection_refuse(app, result, &error);
		return;
	}
	identity_take_hello(app, packet);
	connection_send(app,
			&(struct control_message){ .opcode = CONTROL_WELCOME,
						   .id = MIN(packet->message.id, CONTROL_VERSION),
						   .nonce = app->nonce },
			-1);
	send_display(app);
}

static void update_role(struct app *app)
{
	const bool asked = app->requested.roles & ROLE_DIALOG;

	dialog_set_dialog(app, asked && (app->rights.grants & CONFIG_GRANT_DIALOG));
}

static void take_app_state(struct app *app, const struct control_app *state)
{
	const struct control_app before = app->requested;
	const uint64_t now = apps_now(app->apps);

	app->requested = *state;
	if (state->busy_until != before.busy_until) {
		episode_set_busy(&app->episode, state->busy_until, now);
		app_mark_dirty(app);
	}
	if (state->focus_asked_at != before.focus_asked_at) {
		if (app->rights.focus)
			dispatch_app_ask_focus(&app->apps->dispatcher, &app->dispatch,
					       nsec_min(state->focus_asked_at, clock_now()), now);
		else
			connection_deny(app, 0, -EACCES, "its user is not among the focus-users");
	}
	update_role(app);
	if ((state->roles & ~before.roles & ROLE_DIALOG) && !app->is_dialog)
		connection_deny(app, 0, -EACCES, "the dialog role needs the grant 'dialog'");
}

/* Returns how the packet breaks the protocol, or NULL if it does not. */
static const char *take_packet(struct app *app, struct link_packet *packet)
{
	const struct control_message *message = &packet->message;

	if ((message->opcode == CONTROL_HELLO) != (app->phase == APP_NEW))
		return app->phase == APP_NEW ? "the first message is no hello" : "a second hello";
	if (message->opcode != CONTROL_HELLO && packet->fds.count > 0)
		return "a message has descriptors that do not belong to it";

	switch (message->opcode) {
	case CONTROL_HELLO:
		take_hello(app, packet);
		return NULL;
	case CONTROL_PROOF:
		return identity_take_proof(app, packet) ? NULL : "a proof has the wrong nonce";
	case CONTROL_WINDOW:
		app_window_take_state(app, message);
		return NULL;
	case CONTROL_WINDOW_DESTROY:
		app_window_take_destroy(app, message->id);
		return NULL;
	case CONTROL_APP:
		take_app_state(app, &message->app);
		return NULL;
	case CONTROL_ANSWER:
		dialog_take_answer(app, message->id, message->answer);
		return NULL;
	default:
		return component_hooks_take_message(app, message)
			       ? NULL
			       : "a message is the daemon's to send";
	}
}

static void receive(struct app *app, int most)
{
	struct link_packet packet;

	for (int i = 0; i < most && app->phase < APP_DROPPED; i++) {
		const int result = link_receive(&app->control, &packet);
		const char *why = result > 0 ? take_packet(app, &packet) : packet.why;

		link_fds_close(&packet.fds);
		if (why)
			connection_reject(app, why);
		else if (result < 0)
			drop_for_error(app, result);
		if (result == 0)
			break;
	}
}

void connection_drain(struct app *app)
{
	receive(app, MESSAGES_PER_DRAIN);
}

static void on_control(struct loop_source *source, uint32_t events)
{
	struct app *app = container_of(source, struct app, control_source);

	receive(app, events & EPOLLHUP ? MESSAGES_PER_DRAIN : MESSAGES_PER_TURN);
	if (!(events & EPOLLOUT) || app->phase >= APP_DROPPED)
		return;

	const int result = link_flush(&app->control);
	if (result < 0) {
		drop_for_error(app, result);
		return;
	}
	app_windows_send_channels(app);
	watch_backlog(app);
}

void connection_reconfigure(struct app *app)
{
	struct error error;
	const int result = app_configure(app, &error);

	if (result < 0) {
		connection_refuse(app, result, &error);
		return;
	}
	send_display(app);
	update_role(app);
	app_windows_reconfigure(app);
}

static int check_room(const struct apps *apps, uid_t uid, struct error *error)
{
	size_t count = 0;

	list_for_each(const struct app, app, &apps->list, link)
		count += app->peer.uid == uid;
	if (count < MAX_CLIENTS_PER_USER)
		return 0;
	return error_set(error, -EMFILE, "user %u has reached the limit of %d clients",
			 (unsigned)uid, MAX_CLIENTS_PER_USER);
}

void apps_accept(void *context, int fd, int accept_error)
{
	struct apps *apps = context;
	struct error error;
	struct credentials peer;

	int result = access_identify(apps->access, fd, &peer, &error);
	if (result == 0)
		result = accept_error
				 ? error_set(&error, accept_error, "anrd is out of descriptors")
				 : check_room(apps, peer.uid, &error);

	struct app *app = result == 0 ? app_create(apps, &peer) : NULL;
	if (!app) {
		struct link link;

		if (result == 0)
			result = error_set(&error, -ENOMEM, "anrd is out of memory");
		link_init(&link, fd);
		send_refusal(&link, &(struct journal_fields){ .app = "a client", .pid = peer.pid },
			     result, &error);
		link_finish(&link);
		return;
	}

	link_init(&app->control, fd);
	result = loop_add(apps->loop, &app->control_source, fd, EPOLLIN, on_control);
	if (result < 0) {
		drop_for_error(app, result);
		return;
	}
	identity_open(app);
	/* Read the hello now, so that a status request sent after anr_connect() lists the app. */
	receive(app, MESSAGES_PER_TURN);
}

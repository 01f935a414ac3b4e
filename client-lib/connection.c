/*
 * The control connection to the daemon: connecting, handling the daemon's messages, and
 * reconnecting.
 *
 * 1. connection_open() connects and sends CONTROL_HELLO. Without waiting for an answer, it also
 *    sends all windows, the app's state and all registrations.
 * 2. The daemon answers with CONTROL_WELCOME, and the library returns its nonce in CONTROL_PROOF.
 *    The client then counts as connected.
 * 3. After any failure, connection_fail() closes the sockets and sets a timer for step 1.
 */
#include <string.h>
#include <sys/epoll.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/timerfd.h>

#include "cleanup.h"
#include "clock.h"
#include "private.h"
#include "syscall-numbers.h"

/*
 * The delay before reconnecting starts at RETRY_FIRST and doubles up to RETRY_MAX. After
 * CONTROL_REFUSED it is RETRY_REFUSED.
 */
#define RETRY_FIRST (10 * MSEC)
#define RETRY_MAX (250 * MSEC)
#define RETRY_REFUSED (3 * SEC)

static void set_error(struct anr_client *client, int error, const char *message)
{
	client->error = error;
	snprintf(client->error_message, sizeof(client->error_message), "%s", message);
}

static void end_prompt(struct anr_client *client)
{
	const struct control_message end = { .opcode = CONTROL_PROMPT_END, .id = client->prompt };

	if (client->prompt && queue_add_message(client, ANR_EVENT_PROMPT_END, &end))
		client->prompt = 0;
}

void connection_fail(struct anr_client *client, int error, const char *message)
{
	set_error(client, error, message);
	client_epoll_remove(client, client->control.fd);
	link_finish(&client->control);
	client->connected = client->control_blocked = false;
	list_for_each(struct anr_window, window, &client->windows, link)
		window_close_channel(window);
	end_prompt(client);
	calls_disconnected(client);
	client_update_pending(client);

	const struct itimerspec retry = {
		.it_value = clock_timespec(MAX(client->retry_delay, RETRY_FIRST)),
	};
	timerfd_settime(client->retry_fd, 0, &retry, NULL);
	client->retry_delay = CLAMP(2 * client->retry_delay, RETRY_FIRST, RETRY_MAX);
}

/* Makes epoll wait for EPOLLOUT on the control socket only while messages wait to be sent. */
static void update_blocked(struct anr_client *client)
{
	const bool blocked = link_has_backlog(&client->control);

	if (blocked != client->control_blocked &&
	    client_epoll_ctl(client, EPOLL_CTL_MOD, client->control.fd, blocked, client) == 0)
		client->control_blocked = blocked;
}

static void send_with_fds(struct anr_client *client, const struct control_message *message,
			  const struct link_fds *fds)
{
	if (client->control.fd < 0)
		return;
	client->messages_sent++;

	/*
	 * If the daemon has closed the socket, it may have sent CONTROL_REFUSED with the reason
	 * first. So ignore EPIPE and ECONNRESET here, and let the next read find that message.
	 */
	const int result = link_send(&client->control, message, fds);
	if (result < 0 && result != -EPIPE && result != -ECONNRESET)
		connection_fail(client, result, "cannot send to the daemon");
	else
		update_blocked(client);
}

void connection_send(struct anr_client *client, const struct control_message *message)
{
	send_with_fds(client, message, NULL);
}

void connection_send_app(struct anr_client *client)
{
	const struct control_message message = { .opcode = CONTROL_APP, .app = client->state };

	connection_send(client, &message);
}

/*
 * The hello carries a pidfd of this process, which proves the app's identity to the daemon. Without
 * it the daemon would need CONTROL_PROOF, and could not examine an app that hangs before it reads
 * CONTROL_WELCOME.
 */
static void send_hello(struct anr_client *client)
{
	struct control_message hello = { .opcode = CONTROL_HELLO, .id = CONTROL_VERSION };
	AUTO_CLOSE int pidfd = (int)syscall(SYS_pidfd_open, getpid(), 0);
	struct link_fds fds = { 0 };

	memcpy(hello.hello.name, client->name, NAME_SIZE);
	if (pidfd >= 0) {
		hello.hello.fds |= HELLO_PIDFD;
		fds.items[fds.count++] = pidfd;
	}
	if (client->recorder.fd >= 0) {
		hello.hello.fds |= HELLO_TASKLOG;
		fds.items[fds.count++] = client->recorder.fd;
	}
	send_with_fds(client, &hello, &fds);
}

/*
 * With Yama's ptrace_scope 1, a daemon without CAP_SYS_PTRACE may trace this process only if
 * PR_SET_PTRACER names the daemon.
 */
static void allow_tracing(int fd)
{
	struct ucred daemon;
	socklen_t size = sizeof(daemon);

	if (getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &daemon, &size) == 0 && daemon.uid != 0 &&
	    daemon.uid == geteuid())
		prctl(PR_SET_PTRACER, (unsigned long)daemon.pid, 0UL, 0UL, 0UL);
}

void connection_open(struct anr_client *client)
{
	AUTO_CLOSE int fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);

	if (fd < 0 ||
	    connect(fd, (const struct sockaddr *)&client->address, sizeof(client->address)) < 0 ||
	    client_epoll_ctl(client, EPOLL_CTL_ADD, fd, false, client) < 0) {
		const int error = errno;
		char message[CONTROL_TEXT_SIZE];

		snprintf(message, sizeof(message), "cannot connect to %s: %s%s",
			 client->address.sun_path, strerror(error),
			 error == EACCES ? " (the user must be in the group anr)" : "");
		connection_fail(client, -error, message);
		return;
	}
	allow_tracing(fd);
	link_init(&client->control, take_fd(&fd));

	/* After a refusal, anr_get_error() keeps reporting the refusal during the next attempt. */
	if (client->error != -EACCES && client->error != -EMFILE)
		set_error(client, -EINPROGRESS, "the daemon has not answered yet");
	send_hello(client);
	list_for_each(struct anr_window, window, &client->windows, link)
		window_send_state(window);
	connection_send_app(client);
	registrations_send(client);
}

static int error_of(const struct control_message *message)
{
	const uint32_t code = message->error.code;

	return code > 0 && code < 4096 ? -(int)code : -EPROTO;
}

static int handle_channel(struct anr_client *client, struct link_packet *packet)
{
	struct anr_window *window = window_find(client, packet->message.id);

	if (packet->fds.count != 1)
		return -EBADMSG;
	return window ? window_open_channel(window, take_fd(&packet->fds.items[0])) : 0;
}

static int handle_packet(struct anr_client *client, struct link_packet *packet)
{
	const struct control_message *message = &packet->message;

	switch (message->opcode) {
	case CONTROL_WELCOME:
		client->connected = true;
		client->retry_delay = RETRY_FIRST;
		set_error(client, 0, "");
		connection_send(client, &(struct control_message){ .opcode = CONTROL_PROOF,
								   .nonce = message->nonce });
		break;
	case CONTROL_REFUSED:
		client->retry_delay = RETRY_REFUSED;
		connection_fail(client, error_of(message), message->error.text);
		break;
	case CONTROL_DENIED:
		set_error(client, error_of(message), message->error.text);
		break;
	case CONTROL_CHANNEL:
		return handle_channel(client, packet);
	case CONTROL_DISPLAY:
		client->width = message->display.width;
		client->height = message->display.height;
		break;
	case CONTROL_PROMPT:
		end_prompt(client);
		if (!queue_add_message(client, ANR_EVENT_PROMPT, message))
			return -ENOMEM;
		client->prompt = message->id;
		break;
	case CONTROL_WORK:
	case CONTROL_RECEIPT:
	case CONTROL_REPLY:
		return calls_receive(client, packet);
	case CONTROL_PROMPT_END:
		end_prompt(client);
		break;
	default:
		break;
	}
	return 0;
}

void connection_process(struct anr_client *client)
{
	enum {
		MAX_PACKETS = 256
	};
	struct link_packet packet;
	uint64_t expirations;

	if (client->control.fd < 0) {
		if (read(client->retry_fd, &expirations, sizeof(expirations)) > 0)
			connection_open(client);
		return;
	}
	for (int i = 0; i < MAX_PACKETS; i++) {
		int result = link_receive(&client->control, &packet);

		if (result == 0)
			break;
		if (result > 0)
			result = handle_packet(client, &packet);
		link_fds_close(&packet.fds);
		if (result == -ECONNRESET)
			connection_fail(client, result, "the daemon has closed the connection");
		else if (result < 0 && result != -EOPNOTSUPP)
			connection_fail(client, result,
					packet.why ? packet.why : strerror(-result));
		if (client->control.fd < 0)
			return;
	}

	const int result = link_flush(&client->control);
	if (result < 0)
		connection_fail(client, result, "cannot send to the daemon");
	else
		update_blocked(client);
}

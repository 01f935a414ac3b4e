/*
 * The connections of the status socket: reads request lines and writes replies, without blocking.
 */
#include "status-private.h"

#include <string.h>
#include <sys/socket.h>

#include "cleanup.h"
#include "journal.h"
#include "jsonx.h"

static bool buffer_append(struct buffer *buffer, const char *bytes, size_t size)
{
	char *grown = realloc(buffer->bytes, buffer->size + size);

	if (!grown)
		return false;
	memcpy(grown + buffer->size, bytes, size);
	*buffer = (struct buffer){ grown, buffer->size + size };
	return true;
}

static void buffer_consume(struct buffer *buffer, size_t size)
{
	buffer->size -= size;
	if (buffer->size > 0) {
		memmove(buffer->bytes, buffer->bytes + size, buffer->size);
	} else {
		free(buffer->bytes);
		buffer->bytes = NULL;
	}
}

static void set_passed_over(struct status_connection *connection, bool passed_over)
{
	connection->status->passed_over -= connection->passed_over;
	connection->status->passed_over += passed_over;
	connection->passed_over = passed_over;
}

/*
 * Returns whether the connection may be served now. At most one request is served in each turn of
 * the main loop. A connection that was ready but not served in an earlier turn
 * (connection->passed_over) goes first. So a flood of requests delays neither input nor the other
 * connections.
 */
static bool take_turn(struct status_connection *connection)
{
	struct status *status = connection->status;
	const bool mine = status->served_in != status->loop->turn &&
			  (connection->passed_over || status->passed_over == 0);

	set_passed_over(connection, !mine);
	if (mine)
		status->served_in = status->loop->turn;
	return mine;
}

static void destroy(struct status_connection *connection)
{
	set_passed_over(connection, false);
	if (connection->cancel)
		connection->cancel(connection);
	loop_remove(connection->status->loop, &connection->source);
	close_fd(&connection->fd);
	list_remove(&connection->link);
	free(connection->input.bytes);
	free(connection->output.bytes);
	free(connection);
}

/* Ends a connection without freeing it. on_ready() then gets EPOLLHUP, and frees it. */
static void shut_down(struct status_connection *connection)
{
	shutdown(connection->fd, SHUT_RDWR);
	buffer_consume(&connection->output, connection->output.size);
	connection->sent = 0;
	connection->monitoring = false;
}

static void flush(struct status_connection *connection)
{
	struct buffer *output = &connection->output;

	if (output->size == 0)
		return;

	const ssize_t sent = send(connection->fd, output->bytes + connection->sent,
				  output->size - connection->sent, MSG_DONTWAIT | MSG_NOSIGNAL);
	if (sent < 0) {
		if (errno != EAGAIN)
			shut_down(connection);
		return;
	}
	connection->sent += (size_t)sent;
	if (connection->sent > output->size / 2) {
		buffer_consume(output, connection->sent);
		connection->sent = 0;
	}
}

/* The size of the first request with its newline, or 0 if that request is not complete yet. */
static size_t request_size(const struct status_connection *connection)
{
	const struct buffer *input = &connection->input;
	const char *newline = input->size ? memchr(input->bytes, '\n', input->size) : NULL;

	return newline              ? (size_t)(newline - input->bytes) + 1
	       : connection->at_end ? input->size
				    : 0;
}

static bool is_done(const struct status_connection *connection)
{
	return connection->at_end && connection->input.size == 0 && connection->output.size == 0 &&
	       !connection->waiting && !connection->monitoring;
}

/*
 * Chooses the epoll events. If a whole request is already in connection->input, it asks for
 * EPOLLOUT, so that on_ready() runs again without new data.
 */
static void watch(struct status_connection *connection)
{
	const bool has_work = connection->output.size > 0 || is_done(connection) ||
			      (!connection->waiting && request_size(connection) > 0);
	const bool reads = !connection->at_end && !connection->waiting;

	/*
	 * A connection with unsent output is not served, so the others must not wait for its turn.
	 */
	if (connection->output.size > 0)
		set_passed_over(connection, false);
	loop_watch(connection->status->loop, &connection->source,
		   has_work ? EPOLLOUT
		   : reads  ? EPOLLIN
			    : 0);
}

/* If text is NULL, sends the error "anrd is out of memory". */
static void write_text(struct status_connection *connection, const char *text)
{
	static const char no_memory[] = "{\"ok\":false,\"error\":\"anrd is out of memory\"}";
	const char *bytes = text ? text : no_memory;

	if (buffer_append(&connection->output, bytes, strlen(bytes)) &&
	    buffer_append(&connection->output, "\n", 1))
		flush(connection);
	else
		shut_down(connection);
	watch(connection);
}

static void send_to_monitor(struct status_connection *connection, const json_t *line)
{
	if (connection->output.size - connection->sent < STATUS_MAX_UNREAD) {
		AUTO_FREE char *text = jsonx_dump_checked(line, STATUS_JSON_FLAGS);

		write_text(connection, text);
		return;
	}
	log_warning("the monitor with pid %d does not read its socket, and is disconnected",
		    (int)connection->peer.pid);
	shut_down(connection);
}

void status_send_to_monitors(struct status *status, const json_t *line)
{
	list_for_each(struct status_connection, connection, &status->connections, link)
		if (connection->monitoring)
			send_to_monitor(connection, line);
}

json_t *status_new_reply(void)
{
	return json_pack("{sb}", "ok", true);
}

void status_reply_line(struct status_connection *connection, const char *line)
{
	connection->waiting = false;
	connection->cancel = NULL;
	connection->deferred = NULL;
	write_text(connection, line);
}

void status_reply(struct status_connection *connection, json_t *reply)
{
	AUTO_FREE char *line = jsonx_dump_checked(reply, STATUS_JSON_FLAGS);

	status_reply_line(connection, line);
	json_decref(reply);
}

static json_t *new_failure(const char *message)
{
	return json_pack("{sb so}", "ok", false, "error", jsonx_text(message));
}

void status_fail(struct status_connection *connection, const char *message)
{
	status_reply(connection, new_failure(message));
}

/* Returns false if the socket had neither data nor an end of file. */
static bool receive(struct status_connection *connection)
{
	char bytes[4096];
	const ssize_t size = recv(connection->fd, bytes, sizeof(bytes), MSG_DONTWAIT);

	if (size < 0 && errno == EAGAIN)
		return false;
	connection->at_end = size <= 0 || !buffer_append(&connection->input, bytes, (size_t)size);
	return true;
}

static void refuse_long_request(struct status_connection *connection)
{
	char message[64];

	snprintf(message, sizeof(message), "the request is longer than the limit of %d bytes",
		 STATUS_MAX_REQUEST);
	buffer_consume(&connection->input, connection->input.size);
	connection->at_end = true;
	connection->monitoring = false;
	status_fail(connection, message);
}

static void serve(struct status_connection *connection)
{
	if (request_size(connection) == 0 && !connection->at_end && !receive(connection))
		return;

	const size_t size = request_size(connection);
	if ((size ? size : connection->input.size) > STATUS_MAX_REQUEST) {
		refuse_long_request(connection);
	} else if (size > 0) {
		status_take_request(connection, connection->input.bytes, size);
		buffer_consume(&connection->input, size);
	}
}

static void on_ready(struct loop_source *source, uint32_t events)
{
	struct status_connection *connection =
		container_of(source, struct status_connection, source);
	const bool hung_up = events & (EPOLLHUP | EPOLLERR);

	flush(connection);
	if (!connection->waiting && connection->output.size == 0 && take_turn(connection))
		serve(connection);

	/* Requests that the peer sent before it closed the socket are still carried out. */
	connection->monitoring &= !hung_up;
	if (is_done(connection) || (hung_up && connection->waiting))
		destroy(connection);
	else
		watch(connection);
}

static void refuse(int fd, const struct credentials *peer, const char *why)
{
	json_t *failure = new_failure(why);
	char line[1024];
	const size_t size = json_dumpb(failure, line, sizeof(line) - 1, STATUS_JSON_FLAGS);

	journal_write(JOURNAL_REFUSED,
		      &(struct journal_fields){ .app = "a client", .pid = peer->pid },
		      "is refused the status socket: %s", why);
	if (size > 0 && size < sizeof(line)) {
		line[size] = '\n';
		send(fd, line, size + 1, MSG_DONTWAIT | MSG_NOSIGNAL);
	}
	json_decref(failure);
	close(fd);
}

static int add_connection(struct status *status, int fd, const struct credentials *peer,
			  struct error *error)
{
	size_t count = 0;

	list_for_each(const struct status_connection, other, &status->connections, link)
		count += other->peer.uid == peer->uid;
	if (count >= STATUS_MAX_PER_USER)
		return error_set(error, -EMFILE, "user %u has reached the limit of %d connections",
				 (unsigned)peer->uid, STATUS_MAX_PER_USER);

	struct status_connection *connection = calloc(1, sizeof(*connection));
	if (!connection || loop_add(status->loop, &connection->source, fd, EPOLLIN, on_ready) < 0) {
		free(connection);
		return error_set(error, -ENOMEM, "anrd is out of memory");
	}
	connection->status = status;
	connection->peer = *peer;
	connection->fd = fd;
	list_append(&status->connections, &connection->link);
	return 0;
}

void status_accept(void *context, int fd, int accept_error)
{
	struct status *status = context;
	struct error error;
	struct credentials peer;

	int result = access_identify(status->access, fd, &peer, &error);
	if (result == 0)
		result = accept_error
				 ? error_set(&error, accept_error, "anrd is out of descriptors")
				 : add_connection(status, fd, &peer, &error);
	if (result < 0)
		refuse(fd, &peer, error.message);
}

struct status *status_create(const struct status_setup *setup)
{
	struct status *status = malloc(sizeof(*status));

	if (!status)
		return NULL;
	*status = (struct status){
		.loop = setup->loop,
		.access = setup->access,
		.apps = setup->apps,
		.hub = setup->hub,
		.options = setup->options,
		.storage = setup->storage,
		.uid = setup->uid,
		.probe_pid = setup->probe_pid,
		.input = setup->input,
		.context = setup->context,
		.started_at = setup->loop->now,
	};
	list_init(&status->connections);
	list_init(&status->injections);
	list_init(&status->lookups);
	return status;
}

void status_destroy(struct status *status)
{
	if (!status)
		return;
	list_for_each_safe(struct status_connection, connection, &status->connections, link)
		destroy(connection);
	status_reports_finish(status);
	injections_finish(status);
	free(status);
}

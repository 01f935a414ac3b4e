/* Connects to anrd's status socket, sends one line of JSON, and reads lines of JSON back. */
#include "query.h"

#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>

#include "cleanup.h"
#include "jsonx.h"
#include "link.h"

enum {
	TIMEOUT_SECONDS = 10
};

static int connect_to_daemon(const struct invocation *invocation, enum query_timeout timeout,
			     struct error *error)
{
	const struct timeval limit = { .tv_sec = TIMEOUT_SECONDS };
	struct sockaddr_un address;

	if (link_address(invocation->runtime_dir, "status", &address) < 0)
		return error_set(error, -ENAMETOOLONG,
				 "the runtime directory's path is too long for a socket");

	AUTO_CLOSE int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof(limit));
	if (timeout == QUERY_WITH_TIMEOUT)
		setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof(limit));
	if (fd >= 0 && connect(fd, (const struct sockaddr *)&address, sizeof(address)) == 0)
		return take_fd(&fd);
	return error_set(error, -errno, "cannot connect to %s: %s%s", address.sun_path,
			 strerror(errno),
			 errno == ENOENT || errno == ECONNREFUSED ? "; is anrd running?" : "");
}

static int send_request(const struct invocation *invocation, json_t *request,
			enum query_timeout timeout, FILE **stream, struct error *error)
{
	AUTO_FREE char *text = json_dumps(request, JSON_COMPACT);

	json_decref(request);
	if (!text)
		return error_set(error, -EILSEQ, "an argument is not valid UTF-8");

	const int fd = connect_to_daemon(invocation, timeout, error);
	if (fd < 0)
		return fd;

	/*
	 * Ignore a failed send(). It means that anrd has refused the connection and closed it. anrd
	 * writes the reason first, and read_reply() reports that.
	 */
	if (send(fd, text, strlen(text), MSG_NOSIGNAL) >= 0)
		send(fd, "\n", 1, MSG_NOSIGNAL);

	*stream = fdopen(fd, "r");
	if (*stream)
		return 0;
	close(fd);
	return error_set(error, -ENOMEM, "out of memory");
}

static int read_reply(FILE *stream, json_t **result, struct error *error)
{
	AUTO_FREE char *line = NULL;
	size_t capacity = 0;
	json_error_t parse_error;

	errno = 0;
	if (getline(&line, &capacity, stream) < 0 || !strchr(line, '\n'))
		return errno == EAGAIN
			       ? error_set(error, -ETIMEDOUT, "anrd has not answered for %d s",
					   TIMEOUT_SECONDS)
			       : error_set(error, -EPIPE, "anrd has closed the connection");

	json_auto_t *reply = json_loads(line, 0, &parse_error);
	if (!reply)
		return error_set(error, -EBADMSG, "anrd's answer is not JSON: %s",
				 parse_error.text);
	if (json_is_false(json_object_get(reply, "ok")))
		return error_set(error, -EREMOTEIO, "%s", jsonx_get_text(reply, "error"));
	*result = json_incref(reply);
	return 0;
}

FILE *query_send(const struct invocation *invocation, json_t *request, enum query_timeout timeout)
{
	struct error error;
	FILE *stream = NULL;

	if (send_request(invocation, request, timeout, &stream, &error) < 0)
		fail(invocation, "%s", error.message);
	return stream;
}

json_t *query_read(const struct invocation *invocation, FILE *stream)
{
	struct error error;
	json_t *reply = NULL;

	if (read_reply(stream, &reply, &error) < 0)
		fail(invocation, "%s", error.message);
	return reply;
}

int query_try(const struct invocation *invocation, json_t *request, json_t **reply,
	      struct error *error)
{
	AUTO_FCLOSE FILE *stream = NULL;
	const int result = send_request(invocation, request, QUERY_WITH_TIMEOUT, &stream, error);

	return stream ? read_reply(stream, reply, error) : result;
}

json_t *query(const struct invocation *invocation, json_t *request, enum query_timeout timeout)
{
	AUTO_FCLOSE FILE *stream = query_send(invocation, request, timeout);

	return stream ? query_read(invocation, stream) : NULL;
}

int query_and_print(const struct invocation *invocation, json_t *request,
		    enum query_timeout timeout, void (*print)(const json_t *reply))
{
	json_auto_t *reply = query(invocation, request, timeout);

	if (!reply)
		return EXIT_ERROR;
	if (invocation->json)
		print_json(reply);
	else if (print)
		print(reply);
	return EXIT_SUCCESS;
}

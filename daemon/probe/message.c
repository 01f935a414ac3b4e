/* Sends and receives a message as one SOCK_SEQPACKET packet, with SCM_RIGHTS for descriptors. */
#include "message.h"

#include <string.h>
#include <sys/socket.h>

#include "cleanup.h"
#include "macros.h"

struct envelope {
	struct message_header header;
	bool has_fd[MESSAGE_FDS];
};

union control {
	struct cmsghdr align;
	char bytes[CMSG_SPACE(MESSAGE_FDS * sizeof(int))];
};

int message_send(int socket, const struct message *message)
{
	struct envelope envelope = { .header = message->header };
	struct iovec parts[] = { { &envelope, sizeof(envelope) },
				 { message->payload, message->size } };
	struct msghdr packet = { .msg_iov = parts, .msg_iovlen = ARRAY_LENGTH(parts) };
	union control control = { 0 };
	int fds[MESSAGE_FDS];
	size_t count = 0;

	if (message->size > MESSAGE_MAX_PAYLOAD)
		return -EMSGSIZE;
	for (size_t i = 0; i < MESSAGE_FDS; i++) {
		envelope.has_fd[i] = message->fds[i] >= 0;
		if (envelope.has_fd[i])
			fds[count++] = message->fds[i];
	}
	if (count > 0) {
		packet.msg_control = &control;
		packet.msg_controllen = (socklen_t)CMSG_SPACE(count * sizeof(int));
		control.align.cmsg_len = (socklen_t)CMSG_LEN(count * sizeof(int));
		control.align.cmsg_level = SOL_SOCKET;
		control.align.cmsg_type = SCM_RIGHTS;
		memcpy(control.bytes + CMSG_LEN(0), fds, count * sizeof(int));
	}
	while (sendmsg(socket, &packet, MSG_NOSIGNAL) < 0)
		if (errno != EINTR)
			return -errno;
	return 0;
}

int message_send_result(int socket, const struct probe_result *result, int fd)
{
	struct probe_result copy = *result;
	const struct message message = {
		.header.type = MESSAGE_RESULT,
		.fds = { fd, -1 },
		.payload = &copy,
		.size = sizeof(copy),
	};

	return message_send(socket, &message);
}

int message_receive(int socket, struct message *message)
{
	struct envelope envelope = { 0 };
	union control control = { 0 };

	*message = (struct message)MESSAGE_INIT(0);
	const ssize_t length = recv(socket, NULL, 0, MSG_PEEK | MSG_TRUNC | MSG_DONTWAIT);
	if (length < (ssize_t)sizeof(envelope))
		return length < 0 && errno == EAGAIN ? 0 : -EPIPE;

	/* If malloc() fails, the payload is dropped and the header is still delivered. */
	const size_t size = MIN((size_t)length - sizeof(envelope), MESSAGE_MAX_PAYLOAD);
	message->payload = size > 0 ? malloc(size) : NULL;
	message->size = message->payload ? size : 0;

	struct iovec parts[] = { { &envelope, sizeof(envelope) },
				 { message->payload, message->size } };
	struct msghdr packet = {
		.msg_iov = parts,
		.msg_iovlen = ARRAY_LENGTH(parts),
		.msg_control = &control,
		.msg_controllen = sizeof(control),
	};
	if (recvmsg(socket, &packet, MSG_DONTWAIT | MSG_CMSG_CLOEXEC) < 0) {
		message_finish(message);
		return -EPIPE;
	}
	message->header = envelope.header;

	size_t next = CMSG_LEN(0);
	for (size_t i = 0; i < MESSAGE_FDS; i++) {
		if (envelope.has_fd[i] && next + sizeof(int) <= control.align.cmsg_len) {
			memcpy(&message->fds[i], control.bytes + next, sizeof(int));
			next += sizeof(int);
		}
	}
	return 1;
}

void message_finish(struct message *message)
{
	for (size_t i = 0; i < MESSAGE_FDS; i++)
		close_fd(&message->fds[i]);
	free(TAKE(message->payload));
	message->size = 0;
}

#define TERMINATE(array) ((array)[sizeof(array) - 1] = '\0')

bool message_get_result(const struct message *message, struct probe_result *result)
{
	if (message->header.type != MESSAGE_RESULT || message->size != sizeof(*result))
		return false;
	memcpy(result, message->payload, sizeof(*result));
	if ((unsigned)result->cause >= CAUSE_COUNT)
		result->cause = CAUSE_UNKNOWN;
	TERMINATE(result->report_id);
	TERMINATE(result->culprit);
	TERMINATE(result->signature);
	TERMINATE(result->summary);
	TERMINATE(result->unit);
	TERMINATE(result->error);
	return true;
}

/*
 * Sends and receives control messages with sendmsg() and recvmsg(), together with their
 * descriptors, and keeps the backlog of messages that the socket could not take.
 */
#include "link.h"

#include <fcntl.h>
#include <string.h>
#include <sys/socket.h>

#include "cleanup.h"

struct backlog_message {
	struct list link;
	uint32_t opcode, id;
	struct link_fds fds;
	size_t size;
	uint8_t bytes[];
};

union ancillary {
	struct cmsghdr alignment;
	char bytes[CMSG_SPACE(sizeof(struct ucred)) + CMSG_SPACE(sizeof(int) * CONTROL_MAX_FDS)];
};

int link_address(const char *dir, const char *name, struct sockaddr_un *address)
{
	if (!dir)
		dir = secure_getenv("ANR_RUNTIME_DIR");
	if (!dir || !dir[0])
		dir = DEFAULT_RUNTIME_DIR;
	*address = (struct sockaddr_un){ .sun_family = AF_UNIX };

	const int length =
		snprintf(address->sun_path, sizeof(address->sun_path), "%s/%s", dir, name);
	return (size_t)length < sizeof(address->sun_path) ? 0 : -ENAMETOOLONG;
}

void link_fds_close(struct link_fds *fds)
{
	while (fds->count > 0)
		close_fd(&fds->items[--fds->count]);
}

static void backlog_remove(struct link *link, struct backlog_message *queued)
{
	link->backlog_size -= sizeof(*queued) + queued->size;
	list_remove(&queued->link);
	link_fds_close(&queued->fds);
	free(queued);
}

void link_init(struct link *link, int fd)
{
	*link = (struct link){ .fd = fd };
	list_init(&link->backlog);
}

void link_finish(struct link *link)
{
	list_for_each_safe(struct backlog_message, queued, &link->backlog, link)
		backlog_remove(link, queued);
	close_fd(&link->fd);
}

static int send_packet(int fd, struct iovec data, const struct link_fds *fds)
{
	union ancillary ancillary = { 0 };
	struct msghdr header = { .msg_iov = &data, .msg_iovlen = 1 };

	if (fds->count > 0) {
		const socklen_t size = (socklen_t)(fds->count * sizeof(int));

		header.msg_control = &ancillary;
		header.msg_controllen = (socklen_t)CMSG_SPACE(size);
		ancillary.alignment.cmsg_level = SOL_SOCKET;
		ancillary.alignment.cmsg_type = SCM_RIGHTS;
		ancillary.alignment.cmsg_len = (socklen_t)CMSG_LEN(size);
		memcpy(ancillary.bytes + CMSG_LEN(0), fds->items, size);
	}
	return sendmsg(fd, &header, MSG_DONTWAIT | MSG_NOSIGNAL) < 0 ? -errno : 0;
}

/* CONTROL_WINDOW and CONTROL_APP carry a whole state, so a newer message replaces a queued one. */
static struct backlog_message *find_superseded(struct link *link,
					       const struct control_message *message)
{
	if (message->opcode != CONTROL_WINDOW && message->opcode != CONTROL_APP)
		return NULL;
	list_for_each(struct backlog_message, queued, &link->backlog, link)
		if (queued->opcode == message->opcode && queued->id == message->id)
			return queued;
	return NULL;
}

static int backlog_add(struct link *link, const struct control_message *message, struct iovec data,
		       const struct link_fds *fds)
{
	struct backlog_message *queued = find_superseded(link, message);

	if (queued) {
		memcpy(queued->bytes, data.iov_base, queued->size);
		return 0;
	}
	if (link->backlog_size >= LINK_MAX_BACKLOG)
		return -ENOBUFS;
	queued = malloc(sizeof(*queued) + data.iov_len);
	if (!queued)
		return -ENOMEM;
	*queued = (struct backlog_message){
		.opcode = message->opcode,
		.id = message->id,
		.size = data.iov_len,
	};
	memcpy(queued->bytes, data.iov_base, data.iov_len);
	list_append(&link->backlog, &queued->link);
	link->backlog_size += sizeof(*queued) + queued->size;

	for (size_t i = 0; i < fds->count; i++) {
		const int copy = fcntl(fds->items[i], F_DUPFD_CLOEXEC, 3);

		if (copy < 0) {
			const int error = -errno;

			backlog_remove(link, queued);
			return error;
		}
		queued->fds.items[queued->fds.count++] = copy;
	}
	return 0;
}

int link_send(struct link *link, const struct control_message *message, const struct link_fds *fds)
{
	static const struct link_fds none;
	uint8_t bytes[CONTROL_MAX_SIZE];
	const struct iovec data = { bytes, control_encode(message, bytes) };

	if (!fds)
		fds = &none;

	const int result = link_has_backlog(link) ? -EAGAIN : send_packet(link->fd, data, fds);
	return result == -EAGAIN ? backlog_add(link, message, data, fds) : result;
}

int link_flush(struct link *link)
{
	list_for_each_safe(struct backlog_message, queued, &link->backlog, link) {
		const struct iovec data = { queued->bytes, queued->size };
		const int result = send_packet(link->fd, data, &queued->fds);

		if (result < 0)
			return result == -EAGAIN ? 0 : result;
		backlog_remove(link, queued);
	}
	return 0;
}

static struct cmsghdr *next_item(struct msghdr *header, struct cmsghdr *item)
{
/* musl's CMSG_NXTHDR() mixes signed and unsigned numbers, which causes these warnings. */
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wsign-conversion"
#pragma GCC diagnostic ignored "-Wsign-compare"
	return CMSG_NXTHDR(header, item);
#pragma GCC diagnostic pop
}

/*
 * Copies the sender's PID and the descriptors into packet. Descriptors beyond CONTROL_MAX_FDS are
 * closed; returns whether there were any.
 */
static bool take_ancillary(struct msghdr *header, struct link_packet *packet)
{
	bool surplus = false;

	for (struct cmsghdr *item = CMSG_FIRSTHDR(header); item; item = next_item(header, item)) {
		if (item->cmsg_level != SOL_SOCKET)
			continue;
		if (item->cmsg_type == SCM_CREDENTIALS) {
			struct ucred credentials;

			memcpy(&credentials, CMSG_DATA(item), sizeof(credentials));
			packet->sender = credentials.pid;
		}
		if (item->cmsg_type != SCM_RIGHTS)
			continue;
		for (size_t at = 0; CMSG_LEN(at + sizeof(int)) <= item->cmsg_len;
		     at += sizeof(int)) {
			int fd;

			memcpy(&fd, CMSG_DATA(item) + at, sizeof(fd));
			if (packet->fds.count < CONTROL_MAX_FDS) {
				packet->fds.items[packet->fds.count++] = fd;
			} else {
				close(fd);
				surplus = true;
			}
		}
	}
	return surplus;
}

int link_receive(const struct link *link, struct link_packet *packet)
{
	uint8_t bytes[CONTROL_MAX_SIZE];
	union ancillary ancillary;
	struct iovec data = { bytes, sizeof(bytes) };
	struct msghdr header = {
		.msg_iov = &data,
		.msg_iovlen = 1,
		.msg_control = &ancillary,
		.msg_controllen = sizeof(ancillary),
	};
	ssize_t size = recvmsg(link->fd, &header, MSG_DONTWAIT | MSG_CMSG_CLOEXEC);

	/*
	 * If the peer closed its socket with unread data, recvmsg() fails once with ECONNRESET. The
	 * peer's last messages are still queued after that, so read again.
	 */
	if (size < 0 && errno == ECONNRESET)
		size = recvmsg(link->fd, &header, MSG_DONTWAIT | MSG_CMSG_CLOEXEC);
	packet->fds.count = 0;
	packet->sender = 0;
	packet->why = NULL;
	if (size < 0)
		return errno == EAGAIN ? 0 : -errno;

	const bool surplus = take_ancillary(&header, packet);
	int result = -EBADMSG;

	if (size == 0)
		result = -ECONNRESET;
	else if (header.msg_flags & MSG_TRUNC)
		packet->why = "a message is too long";
	else if (surplus || (header.msg_flags & MSG_CTRUNC))
		packet->why = "a message has more descriptors than can be taken";
	else
		result = control_decode(bytes, (size_t)size, &packet->message, &packet->why);
	if (result < 0)
		link_fds_close(&packet->fds);
	return result < 0 ? result : 1;
}

/*
 * One end of a control connection. No function blocks: a message that the socket cannot take is
 * kept in a backlog until link_flush() can send it.
 */
#pragma once

#include <stdbool.h>
#include <sys/types.h>
#include <sys/un.h>

#include "control.h"
#include "list.h"

/* The limit of the backlog in bytes (1 MiB), for a peer that does not read. */
enum {
	LINK_MAX_BACKLOG = 1 << 20,
};

struct link {
	int fd; /* -1 when closed */
	struct list backlog;
	size_t backlog_size;
};

struct link_fds {
	int items[CONTROL_MAX_FDS];
	size_t count;
};

struct link_packet {
	struct control_message message;
	struct link_fds fds; /* the receiver must close them with link_fds_close() */
	pid_t sender;        /* from SCM_CREDENTIALS; 0 if the message has none */
	const char *why;     /* what is wrong, after -EBADMSG or -EOPNOTSUPP */
};

/*
 * Builds the socket address "dir/name". If dir is NULL, $ANR_RUNTIME_DIR is used instead. If the
 * folder is then unset or "", DEFAULT_RUNTIME_DIR is used. Returns 0 or -ENAMETOOLONG.
 */
int link_address(const char *dir, const char *name, struct sockaddr_un *address);

/* The link takes ownership of fd, and link_finish() closes it. */
void link_init(struct link *link, int fd);
void link_finish(struct link *link);

/*
 * Sends the message, or adds it to the backlog with duplicates of the descriptors. The caller keeps
 * its own descriptors; fds may be NULL. A CONTROL_WINDOW or CONTROL_APP message replaces a message
 * with the same opcode and id in the backlog. Returns 0, -ENOBUFS if the backlog is full, or
 * another negative errno.
 */
int link_send(struct link *link, const struct control_message *message, const struct link_fds *fds);
/* Sends as much of the backlog as the socket takes. Returns 0 or a negative errno. */
int link_flush(struct link *link);

static inline bool link_has_backlog(const struct link *link)
{
	return !list_is_empty(&link->backlog);
}

/*
 * Returns 1 if a packet was received, 0 if none is waiting, -ECONNRESET if the peer has closed the
 * connection, or another negative errno from recvmsg() or control_decode().
 */
int link_receive(const struct link *link, struct link_packet *packet);
void link_fds_close(struct link_fds *fds);

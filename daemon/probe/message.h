/* What daemon, probe and workers say to each other. All are one binary, so structs go as they are.
 */
#pragma once

#include "probe.h"

enum {
	MESSAGE_MAX_PAYLOAD = 96 << 10,
	MESSAGE_FDS = 2,
};

enum message_type {
	MESSAGE_CONFIGURE, /* payload: the words of on-report, each with its NUL */
	MESSAGE_BEGIN,     /* descriptors: pidfd, task log */
	MESSAGE_REPORT,    /* payload: the context as JSON */
	MESSAGE_END,
	MESSAGE_SIGNAL,  /* descriptor: pidfd */
	MESSAGE_UNIT,    /* payload: its name */
	MESSAGE_WATCHER, /* descriptor: its socket */
	MESSAGE_WATCH,   /* on that socket; see lookout.h */
	MESSAGE_RESULT,  /* payload: struct probe_result; from an investigator, with the report's
			    file */
};

struct message_header {
	enum message_type type;
	uint64_t hang;
	pid_t pid;
	uid_t uid;
	uint64_t behind_since, sent;
	enum outcome outcome;
	uint64_t duration;
	int signal;
	uint32_t max_count;
	uint64_t max_bytes;
};

struct message {
	struct message_header header;
	int fds[MESSAGE_FDS]; /* each may be -1 */
	void *payload;
	size_t size;
};

#define MESSAGE_INIT(...)                                    \
	{                                                    \
		.header = { __VA_ARGS__ }, .fds = { -1, -1 } \
	}

/* Waits only if the socket is a blocking one. */
int message_send(int socket, const struct message *message);
int message_send_result(int socket, const struct probe_result *result, int fd);

/* 1 with a message that the caller finishes, 0 with none, -EPIPE when the peer is gone. */
int message_receive(int socket, struct message *message);
void message_finish(struct message *message);

/* False if the message is no result. The strings are terminated, whoever sent them. */
bool message_get_result(const struct message *message, struct probe_result *result);

/*
 * The messages between the daemon, the probe and the workers. All of these processes run the same
 * binary, so structs are sent as raw bytes.
 */
#pragma once

#include "probe.h"
#include "proc/kernel-log.h"

enum {
	MESSAGE_MAX_PAYLOAD = 96 << 10,
	MESSAGE_FDS = 2,
};

enum message_type {
	MESSAGE_CONFIGURE, /* payload: the words of on-report, each with its NUL */
	MESSAGE_BEGIN,     /* descriptors: pidfd, task log */
	MESSAGE_REPORT,    /* payload: the context as JSON */
	MESSAGE_END,
	MESSAGE_SIGNAL, /* descriptor: pidfd */
	MESSAGE_OPEN_FILES,
	MESSAGE_UNIT,    /* payload: the unit's name */
	MESSAGE_WATCHER, /* descriptor: the socket for the new watcher */
	MESSAGE_WATCH,   /* only on the watcher's socket; see watcher.h */
	/*
	 * Payload: struct probe_result. A sampler adds a memfd with the report, and
	 * PROBE_RESULT_FILES has its two descriptors.
	 */
	MESSAGE_RESULT,
};

struct message_header {
	enum message_type type;
	uint64_t hang;
	uint64_t target; /* probe_target.id */
	pid_t pid;
	uid_t uid;
	uint64_t behind_since, sent;
	enum outcome outcome;
	uint64_t duration;
	int signal;
	uint32_t max_count;
	uint64_t max_bytes;
	struct kernel_log_anchor log_anchor; /* the probe adds it to MESSAGE_REPORT */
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

/*
 * Both return 0 or a negative errno, and block only on a blocking socket. The descriptors stay the
 * caller's. fd may be -1.
 */
int message_send(int socket, const struct message *message);
int message_send_result(int socket, const struct probe_result *result, int fd);

/*
 * Never blocks. Returns 1 with a message, which the caller releases with message_finish(); 0 if
 * there is none; or -EPIPE if the peer has closed the socket.
 */
int message_receive(int socket, struct message *message);
void message_finish(struct message *message);

/*
 * Returns false if the message is not a valid MESSAGE_RESULT. The sender is not trusted: every
 * string gets its NUL, and a cause that is out of range becomes CAUSE_UNKNOWN.
 */
bool message_get_result(const struct message *message, struct probe_result *result);

/* Asks systemd to start a unit. The worker sends its result straight to the daemon. */
#pragma once

#include "message.h"

struct unit_worker {
	pid_t pid; /* 0 for a free slot */
	char unit[sizeof(((struct probe_result *)NULL)->unit)];
};

/* The workers that are running. A zeroed struct is a valid empty set. */
struct units {
	struct unit_worker workers[16];
};

/* request is a MESSAGE_UNIT. The answer on daemon_socket is a PROBE_RESULT_UNIT. */
void units_start(struct units *units, int daemon_socket, const struct message *request);
void units_note_exit(struct units *units, pid_t pid);

/* Asks systemd to start a unit, in a worker that answers the daemon itself. */
#pragma once

#include "message.h"

struct unit_worker {
	pid_t pid; /* 0 for a free place */
	char unit[sizeof(((struct probe_result *)NULL)->unit)];
};

/* Zeroed is ready. */
struct units {
	struct unit_worker workers[16];
};

void units_start(struct units *units, int daemon_socket, const struct message *request);
void units_note_exit(struct units *units, pid_t pid);

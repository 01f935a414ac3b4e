/*
 * The interface of daemon/server/status/ for the rest of the server. The code in status/ serves the
 * status socket, which carries one JSON object per line in both directions, as docs/status.md
 * describes. It reaches the apps only through apps/apps.h. All calls are made by the dispatcher
 * thread.
 */
#pragma once

#include "apps/apps.h"
#include "options.h"
#include "storage.h"

struct status;

/* The caller owns these objects, and must keep them until status_destroy(). */
struct status_setup {
	struct loop *loop;
	struct access *access;
	struct apps *apps;
	struct hub *hub;
	const struct options *options;
	const struct storage *storage;
	uid_t uid; /* the daemon's, after it has dropped its privileges */
	pid_t probe_pid;
	/* Takes an injected event, as if it came from a device. */
	void (*input)(void *context, struct event *event);
	void *context;
};

/* Returns NULL if memory runs out. The uptime counts from this call. */
struct status *status_create(const struct status_setup *setup);
/* Closes every connection, and waits for the thread that reads reports. status may be NULL. */
void status_destroy(struct status *status);

/* The listener_handler of the status socket. context is the struct status. */
void status_accept(void *context, int fd, int accept_error);

/* Sends the next events of the injected gestures, and returns when to call it again. */
uint64_t status_run_injections(struct status *status);

/* Sends a line to every connection that has asked for "monitor". */
void status_send_to_monitors(struct status *status, const json_t *line);

/*
 * Starts the first queued "list" or "show" request, if it need not wait any longer. Such a request
 * waits until the reports of earlier ANRs are written, so call this after each result from the
 * probe.
 */
void status_resume_report_requests(struct status *status);

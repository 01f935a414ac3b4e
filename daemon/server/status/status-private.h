/* What the files of status/ share: the connections, and the handlers of the commands. */
#pragma once

#include <jansson.h>

#include "status.h"

#define STATUS_JSON_FLAGS (JSON_COMPACT | JSON_ENSURE_ASCII | JSON_REAL_PRECISION(15))

enum {
	STATUS_MAX_PER_USER = 64,
	STATUS_MAX_REQUEST = 64 * 1024,
	/*
	 * A connection that has asked for "monitor" is closed when it has this many bytes of unsent
	 * output.
	 */
	STATUS_MAX_UNREAD = 256 * 1024,
};

struct status {
	/* From struct status_setup. */
	struct loop *loop;
	struct access *access;
	struct apps *apps;
	struct hub *hub;
	const struct options *options;
	const struct storage *storage;
	uid_t uid;
	pid_t probe_pid;
	void (*input)(void *context, struct event *event);
	void *context;

	uint64_t started_at;
	struct list connections;
	uint64_t served_in; /* the last turn of the loop in which a request was served */
	size_t passed_over; /* how many connections have their passed_over set */
	struct list injections;
	struct list lookups; /* the "list" and "show" requests; only the first can be running */
};

/* When the current turn of the main loop began. */
static inline uint64_t status_now(const struct status *status)
{
	return status->loop->now;
}

struct buffer {
	char *bytes;
	size_t size;
};

struct status_connection {
	struct list link;
	struct status *status;
	struct credentials peer;
	struct loop_source source;
	int fd;

	struct buffer input, output;
	size_t sent;  /* how many bytes of `output` have been sent */
	bool at_end;  /* no more requests will come */
	bool waiting; /* a request has no reply yet, so the next is not read */
	bool monitoring;
	bool passed_over; /* it was ready, but another connection was served */

	/*
	 * For a handler that returns STATUS_LATER. `deferred` is the handler's own data, and
	 * cancel() runs if the connection closes before the reply.
	 */
	void (*cancel)(struct status_connection *connection);
	void *deferred;
};

enum {
	STATUS_LATER = 1
};

/*
 * The handler of one command. It does one of three things:
 *
 * - adds its members to reply, which already has "ok", and returns 0;
 * - sets error, and returns a negative errno;
 * - returns STATUS_LATER, and makes sure that status_reply() or status_fail() is called later.
 */
typedef int status_handler(struct status_connection *connection, const json_t *request,
			   json_t *reply, struct error *error);

/*
 * The next four functions never free a connection or start its next request, so any code on the
 * dispatcher thread may call them.
 */
json_t *status_new_reply(void);
/*
 * Sends `reply` and releases the caller's reference to it. If it is NULL, the peer is told that
 * anrd is out of memory.
 */
void status_reply(struct status_connection *connection, json_t *reply);
/* Like status_reply(), for a reply that is already JSON text. The function adds the newline. */
void status_reply_line(struct status_connection *connection, const char *line);
void status_fail(struct status_connection *connection, const char *message);

/* commands.c */
void status_take_request(struct status_connection *connection, const char *line, size_t size);

/*
 * Returns the string in the request's member `key`, or `fallback` if that member is absent. Sets
 * the error and returns NULL if the member is not a string, or if it is absent and fallback is
 * NULL.
 */
const char *status_get_string(const json_t *request, const char *key, const char *fallback,
			      struct error *error);
/*
 * Reads the request's member `key`, a number from low to high, into *value. If the member is absent
 * and not required, *value does not change. Returns 0, or sets the error and returns -EINVAL.
 */
int status_get_number(const json_t *request, const char *key, bool required, double low,
		      double high, double *value, struct error *error);

/* state-json.c */
status_handler status_status, status_dump, status_devices, status_monitor;

/* inject.c */
status_handler status_inject;
void injections_finish(struct status *status);

/* metrics.c */
status_handler status_metrics;

/* component-commands.c */
status_handler status_start_service, status_stop_service, status_broadcast, status_provider;

/* report-commands.c */
status_handler status_list, status_show;
/* Drops the queued requests, and waits for the thread that reads reports. */
void status_reports_finish(struct status *status);

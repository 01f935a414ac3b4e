/* The status socket, from the asking side. Each call that fails has said why. */
#pragma once

#include <stdio.h>

#include "anrctl.h"
#include "error.h"

enum query_timeout {
	QUERY_WITH_TIMEOUT, /* the daemon answers at once, so silence means that it is stuck */
	QUERY_NO_TIMEOUT,   /* the answer waits for an app or a gesture */
};

/* Takes over the request. Returns the stream that its replies come on, or NULL. */
FILE *query_send(const struct invocation *invocation, json_t *request, enum query_timeout timeout);
/* The next line, or NULL, also for one that reports a failure. */
json_t *query_read(const struct invocation *invocation, FILE *stream);

/* Both in one. */
json_t *query(const struct invocation *invocation, json_t *request, enum query_timeout timeout);

/* The same, but it prints nothing. -EREMOTEIO if the daemon refuses. */
int query_try(const struct invocation *invocation, json_t *request, json_t **reply,
	      struct error *error);

/* A whole verb: prints the reply with --json, and else through print, which may be NULL. */
int query_and_print(const struct invocation *invocation, json_t *request,
		    enum query_timeout timeout, void (*print)(const json_t *reply));

static inline json_t *query_new(const char *command)
{
	return json_pack("{ss}", "cmd", command);
}

/*
 * The client side of anrd's status socket. A function that is given a request releases it. All
 * except query_try() print their own errors, with fail().
 */
#pragma once

#include <stdio.h>

#include "anrctl.h"
#include "error.h"

enum query_timeout {
	/* Give up after 10 s. anrd answers this request at once, so silence means it is stuck. */
	QUERY_WITH_TIMEOUT,
	/* Wait without a limit, because the reply depends on an app, a gesture or a later event. */
	QUERY_NO_TIMEOUT,
};

/* Sends the request. Returns the stream of replies, which the caller closes, or NULL. */
FILE *query_send(const struct invocation *invocation, json_t *request, enum query_timeout timeout);
/* Returns the next reply as a new reference. NULL on an error, or if the reply has "ok": false. */
json_t *query_read(const struct invocation *invocation, FILE *stream);

/* Calls query_send() and then query_read() once. */
json_t *query(const struct invocation *invocation, json_t *request, enum query_timeout timeout);

/*
 * Like query() with QUERY_WITH_TIMEOUT, but prints nothing. Returns 0 or a negative errno:
 * -EREMOTEIO if the reply has "ok": false.
 */
int query_try(const struct invocation *invocation, json_t *request, json_t **reply,
	      struct error *error);

/*
 * Calls query() and prints the reply: as JSON with --json, otherwise with print(), which may be
 * NULL. Returns the exit code.
 */
int query_and_print(const struct invocation *invocation, json_t *request,
		    enum query_timeout timeout, void (*print)(const json_t *reply));

static inline json_t *query_new(const char *command)
{
	return json_pack("{ss}", "cmd", command);
}

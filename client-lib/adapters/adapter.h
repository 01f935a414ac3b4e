/* How every adapter names the app and chooses between input and pings. Also compiled as C++. */
#pragma once

#include <anr.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
	ADAPTER_NAME_SIZE = 64,
	ADAPTER_PING_MS = 1000,
};

struct adapter {
	struct anr_client *client;
	struct anr_window *window; /* NULL in ping mode */
	int last_error;
};

static inline const char *adapter_getenv(const char *name)
{
	const char *value = getenv(name);

	return value && value[0] ? value : NULL;
}

/* Whether anrd is to give the app its input: the adapter's guess, unless the user knows better. */
static inline bool adapter_wants_input(bool guess)
{
	const char *mode = adapter_getenv("ANR_MODE");

	if (mode && (strcmp(mode, "input") == 0 || strcmp(mode, "ping") == 0))
		return mode[0] == 'i';
	if (mode)
		fputs("anr: ignoring ANR_MODE, which is neither \"input\" nor \"ping\"\n", stderr);
	return guess;
}

/* name may be NULL. After a failure, there is nothing to free. */
static inline int adapter_connect(struct adapter *adapter, const char *name, bool input)
{
	char program[ADAPTER_NAME_SIZE];

	snprintf(program, sizeof(program), "%s", program_invocation_short_name);
	if (!name)
		name = adapter_getenv("ANR_APP_NAME");

	int result = anr_connect(name ? name : program, &adapter->client);
	if (result == 0)
		result = input ? anr_window_create(adapter->client, "main", &adapter->window)
			       : anr_set_ping_interval(adapter->client, ADAPTER_PING_MS);
	if (result < 0) {
		anr_disconnect(adapter->client);
		adapter->client = NULL;
	}
	return result;
}

/* The next event, or NULL. An app that is left without input or a watcher says why, once. */
static inline struct anr_event *adapter_next_event(struct adapter *adapter)
{
	struct anr_event *event;
	const char *message;

	if (anr_next_event(adapter->client, &event) > 0)
		return event;

	const int error = anr_get_error(adapter->client, &message);
	if (error != -EINPROGRESS && error != adapter->last_error) {
		adapter->last_error = error;
		if (error < 0)
			fprintf(stderr, "anr: %s: %s\n",
				adapter->window ? "no input" : "not watched", message);
	}
	return NULL;
}

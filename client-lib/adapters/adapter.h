/*
 * Code that the GLib, SDL2 and Qt adapters share: choosing the app's name and mode, connecting, and
 * reading events. It must also compile as C++.
 *
 * In input mode, the app has one window and gets its input from anrd. In ping mode, the toolkit
 * gets input by itself, and anrd only pings the main loop.
 */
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
	int last_error;            /* from anr_get_error(), so that each error is printed once */
};

/* Like getenv(), but returns NULL for an empty value too. */
static inline const char *adapter_getenv(const char *name)
{
	const char *value = getenv(name);

	return value && value[0] ? value : NULL;
}

/*
 * Returns true for input mode and false for ping mode. $ANR_MODE decides if it is set to "input" or
 * "ping". Otherwise the result is guess.
 */
static inline bool adapter_wants_input(bool guess)
{
	const char *mode = adapter_getenv("ANR_MODE");

	if (mode && (strcmp(mode, "input") == 0 || strcmp(mode, "ping") == 0))
		return mode[0] == 'i';
	if (mode)
		fputs("anr: ignoring ANR_MODE, which is neither \"input\" nor \"ping\"\n", stderr);
	return guess;
}

/*
 * Connects, and creates the window or starts the pings. If name is NULL, the app is named by
 * $ANR_APP_NAME or after its program. After a failure, there is nothing to free.
 */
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

/*
 * Returns the next event, or NULL if there is none. In that case it also prints any connection
 * error to stderr, unless the error is the same as last time.
 */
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

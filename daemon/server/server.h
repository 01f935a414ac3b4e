/* The dispatcher thread: what it owns, and its turn. */
#pragma once

#include "access.h"
#include "components.h"
#include "dispatch.h"
#include "hub.h"
#include "keymap.h"
#include "listener.h"
#include "options.h"
#include "privileges.h"
#include "probe.h"
#include "realtime.h"

struct server {
	const struct options *options;
	struct account account;
	struct config *config;
	struct access access;
	struct realtime realtime;

	struct loop loop;
	struct listener client_listener, status_listener;
	struct loop_source signals, probe_source, hub_source;
	uint64_t watchdog_interval, watchdog_at;
	uint64_t started_at;
	bool stopping;
	int exit_code;

	struct probe *probe;
	struct hub *hub;
	struct keymap *keymap; /* or NULL */
	bool input_waits, replays_started;

	struct dispatcher dispatcher;
	struct components components;

	struct list apps;
	struct list attention; /* the apps that have changed or have a deadline */
	bool unsettled;        /* one has changed since this round of server_settle() began */
	struct list all_stats;
	struct list awaited; /* what is to be logged when the probe answers */
	uint64_t last_hang, anr_count;
	struct {
		struct app *dialog, *about; /* NULL while nothing is asked */
		uint32_t id;
	} prompt;

	struct loop_source watcher;
	uint64_t watcher_start_at, watcher_delay;

	struct list connections; /* to the status socket */
	struct {
		uint64_t served_in; /* the loop's turn */
		size_t passed_over;
	} status;
	struct list injections;
	struct list lookups; /* of reports; the first is being read */
};

/* server is zeroed but for options and config. Call server_finish() whatever the result. */
int server_init(struct server *server, struct error *error);
void server_finish(struct server *server);

/* Returns the exit code. */
int server_run(struct server *server);

/* Takes an event from a device or from injection. */
void server_input(struct server *server, struct event *event);

/* Brings everything up to date, and returns the next deadline. It may free apps. */
uint64_t server_settle(struct server *server);

static inline uint64_t server_now(const struct server *server)
{
	return server->loop.now;
}

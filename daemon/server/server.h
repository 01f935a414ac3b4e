/* The daemon's main thread, called the dispatcher thread: what it owns, and its loop. */
#pragma once

#include "access.h"
#include "apps/apps.h"
#include "hub.h"
#include "keymap.h"
#include "listener.h"
#include "options.h"
#include "privileges.h"
#include "probe.h"
#include "realtime.h"
#include "status/status.h"
#include "storage.h"

struct server {
	const struct options *options;
	struct account account;
	struct config *config;
	struct access access;
	struct realtime realtime;
	struct storage storage;

	struct loop loop;
	struct listener client_listener, status_listener;
	struct loop_source signals, probe_source, hub_source;
	uint64_t watchdog_interval, watchdog_at;
	bool stopping;
	int exit_code;

	struct probe *probe;
	struct hub *hub;
	struct keymap *keymap; /* NULL if XKB's data is missing */
	bool input_waits;      /* the inbound queue may have events */
	bool replays_started;

	struct apps *apps;
	struct status *status;
};

/* server must be zeroed except for options and config. Call server_finish() whatever the result. */
int server_init(struct server *server, struct error *error);
void server_finish(struct server *server);

/* Runs until SIGTERM or SIGINT, or until the probe dies. Returns the exit code. */
int server_run(struct server *server);

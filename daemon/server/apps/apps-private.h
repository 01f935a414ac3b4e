/* The state that the files of apps/ share. */
#pragma once

#include "apps.h"

struct apps {
	/* From struct apps_setup. */
	struct loop *loop;
	struct access *access;
	struct probe *probe;
	const struct hub *hub;
	void (*on_change)(void *context, const json_t *line);
	void *context;

	const struct config *config;
	struct dispatcher dispatcher;
	struct components components;

	struct list list;   /* every struct app, oldest first */
	struct list active; /* the apps that are dirty or have a deadline */
	bool unsettled;     /* an app became dirty in this round of apps_settle() */
	struct list all_stats;

	struct list pending_lines; /* the log lines that wait for a result of the probe */
	uint64_t last_hang;        /* the last number that was given to probe_begin() */
	uint64_t last_app;         /* the id of the newest app */
	uint64_t anr_count;

	/*
	 * The open prompt: the app `dialog` asks the user about the hung app `about`. Both are NULL
	 * while there is no prompt.
	 */
	struct {
		struct app *dialog, *about;
		uint32_t id;
	} prompt;

	/* The socket to the worker for the [watch] sections. */
	struct loop_source watcher;
	uint64_t watcher_start_at; /* when to start or configure that worker, or NEVER */
	uint64_t watcher_delay;    /* the delay before its restart; doubles with each failure */
};

/* When the current turn of the main loop began. */
static inline uint64_t apps_now(const struct apps *apps)
{
	return apps->loop->now;
}

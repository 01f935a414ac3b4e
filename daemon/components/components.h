/*
 * Services, broadcasts, providers, named deadlines and pings: work that is timed from the moment it
 * is handed over. It makes no system call and reads no clock: time comes in as an argument, and
 * components_run() returns the next deadline.
 *
 * Other folders may read these structs, and change them only through the functions.
 */
#pragma once

#include "app-clock.h"
#include "control.h"
#include "error.h"
#include "lateness.h"
#include "list.h"

enum {
	COMPONENTS_MAX_WORK = 64,        /* unfinished in one app, before calls are refused */
	COMPONENTS_MAX_CALLS = 32,       /* unanswered requests of one caller */
	COMPONENTS_MAX_BINDINGS = 64,    /* to one service */
	COMPONENTS_MAX_QUEUED = 64,      /* in each broadcast queue, and waiting for apps */
	COMPONENTS_MAX_REMEMBERED = 256, /* started services whose apps have died */
};

struct component_policy {
	uint64_t ping, service, background_service, start_foreground;
	uint64_t broadcast, background_broadcast, publish, provider;
	double multiplier; /* for the limits that the app chooses */
};

/* Whoever makes requests. The owner fills in all but the last member. */
struct caller {
	/* Takes receipts and then one reply for each request, and the socket unless it is -1. */
	void (*answer)(struct caller *caller, const struct control_message *message, int socket);
	const char *name;
	uint32_t pid;

	size_t call_count;
};

/* The owner fills in the first four members. */
struct component_app {
	struct caller caller;
	uint32_t uid;
	const struct app_clock *clock;
	struct component_policy policy;

	struct components *components;
	struct list link, registrations, works;
	size_t registration_count, work_count;
	uint64_t serial, connected_at;
	uint64_t ping_interval, next_ping; /* the interval is 0 outside ping mode */
};

struct registration {
	struct list link;
	struct component_app *app;
	uint32_t id;
	enum registration_type type;
	int32_t priority;
	char name[NAME_SIZE];

	/* Of a service. */
	bool created, started, foreground, in_background;
	struct list bindings;
	size_t binding_count;
};

/* Something that an app owes. */
struct work {
	struct list link;
	uint32_t id; /* the app's answer names it; 0 if none does */
	enum work_type type;
	char name[NAME_SIZE];
	struct registration *registration; /* for a foreground wait or a deadline */
	uint32_t asker;                    /* the PID that a provider request is from */
	uint64_t since;                    /* real time */
	uint64_t timed_from, timeout;      /* on the app's clock */
	enum lateness lateness;
};

/* An app that a request is for, as the configuration describes it. */
struct call_target {
	char app[NAME_SIZE];
	bool launchable;
	int32_t priority;  /* of a receiver */
	uint64_t patience; /* how long to wait for it to appear */
};

struct receiver {
	struct call_target target;
	bool declared;
	uint64_t serial; /* of its app; 0 while that is known only by name */
	uint32_t pid;
};

/* A request that has not been answered yet. */
struct component_call {
	struct list link;
	struct caller *caller; /* NULL once it has gone */
	uint32_t id;
	struct call_body body; /* app and pid are the caller's */
	struct call_target target;
	uint64_t since;
	uint64_t due; /* on the components' clock; for a broadcast, 0 between receivers */

	/* Of a broadcast. */
	uint32_t work_id; /* what the current receiver has; 0 while it is being started */
	size_t next, receiver_count;
	struct receiver receivers[];
};

/* None of them may call back into the components. */
struct components_hooks {
	/* Sends work. With socket, it carries one end of a new pair, and *socket gets the other. */
	int (*deliver)(struct component_app *app, const struct control_message *work, int *socket);
	/* Starts the unit of an app that is not running. */
	void (*launch)(struct components *components, const char *app);
	/* duration is on the app's clock. */
	void (*finished)(struct component_app *app, const struct work *work, uint64_t duration);
	/* The app's verdict may have changed. */
	void (*changed)(struct component_app *app);
};

struct components {
	const struct components_hooks *hooks;
	struct app_clock clock; /* for callers' waits; the owner skips what the daemon has lost */
	uint64_t deadline;
	uint64_t last_serial;
	uint32_t last_id;

	struct list apps;
	struct list waiting;   /* calls whose service or provider is not there yet */
	struct list queues[2]; /* of broadcasts: background, foreground */
	struct list remembered;
};

void components_init(struct components *components, const struct components_hooks *hooks);
/* All apps and callers must be gone. */
void components_finish(struct components *components);

/* Fires what is due. Call it after any other call, and at its result. */
uint64_t components_run(struct components *components, uint64_t now);
/* A clock has changed. */
void components_reschedule(struct components *components);

void components_add_app(struct components *components, struct component_app *app, uint64_t now);
/* It goes as a caller too. */
void components_remove_app(struct component_app *app, uint64_t now);
void components_remove_caller(struct components *components, struct caller *caller, uint64_t now);

/* The app must publish this provider in time, or be killed. 0 or -ENOMEM. */
int components_expect_provider(struct component_app *app, const char *name, uint64_t now);

/* Adds a registration, or changes the one with that id. */
int components_register(struct component_app *app, uint32_t id, const struct call_body *body,
			uint64_t now, struct error *error);
void components_unregister(struct component_app *app, uint32_t id);

/* False if the app has no such work. */
bool components_done(struct component_app *app, uint32_t id, const struct call_body *body,
		     uint64_t now);

/*
 * Every request gets one reply, now or later. For a broadcast, targets are the receivers that the
 * configuration declares; for the others, there is one.
 */
void components_request(struct components *components, struct caller *caller,
			const struct control_message *request, const struct call_target *targets,
			size_t target_count, uint64_t now);
/* Replies to a request with an errno and a sentence. */
PRINTF_LIKE(4, 5)
void components_refuse(struct caller *caller, uint32_t id, int error, const char *format, ...);
/* Ends the binding that the request with this id has made, or is waiting to. */
void components_unbind(struct components *components, struct caller *caller, uint32_t id,
		       uint64_t now);
void components_launch_failed(struct components *components, const char *app, const char *why);

/* The app's latest work, or NULL if none is late. */
const struct work *components_most_overdue(const struct component_app *app);
/* By name, or by a PID in digits; the first after `after`, which may be NULL. */
struct component_app *components_find_app(const struct components *components, const char *name,
					  const struct component_app *after);

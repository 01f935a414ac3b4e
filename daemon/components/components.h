/*
 * Services, broadcasts, providers, named deadlines and pings. Each of them gives an app "work",
 * which the app must finish within a timeout. Overdue work is an ANR at once, whatever the
 * `trigger` setting. docs/components.md describes them from the app's side.
 *
 * The code in daemon/components/ makes no system call, reads no clock and does not log. The caller
 * passes the time as `now`, and components_run() returns the next deadline.
 *
 * Other code may read these structs, but must change them only through the functions.
 */
#pragma once

#include "app-clock.h"
#include "control.h"
#include "error.h"
#include "lateness.h"
#include "list.h"

enum {
	COMPONENTS_MAX_WORK = 64,     /* unfinished work of one app; then calls are refused */
	COMPONENTS_MAX_CALLS = 32,    /* unanswered requests of one caller */
	COMPONENTS_MAX_BINDINGS = 64, /* bindings to one service */
	/* Calls in each broadcast queue, and in components.waiting. */
	COMPONENTS_MAX_QUEUED = 64,
	COMPONENTS_MAX_REMEMBERED = 256, /* started services whose apps have died */
};

/* The app's timeout for each kind of work. */
struct component_policy {
	uint64_t ping, service, background_service, start_foreground;
	uint64_t broadcast, background_broadcast, publish, provider;
	double multiplier; /* `timeout-multiplier`, to apply to the app's named deadlines */
};

/*
 * An app or a client of the status socket that makes requests. The code that owns the struct sets
 * all members except call_count.
 */
struct caller {
	/*
	 * Sends a receipt or a reply to the caller. A request gets any number of receipts, and then
	 * one reply. The function takes ownership of socket, unless that is -1.
	 */
	void (*answer)(struct caller *caller, const struct control_message *message, int socket);
	const char *name;
	uint32_t pid;

	size_t call_count;
};

/*
 * An app as daemon/components/ sees it. The server sets the members caller, uid, clock and policy.
 */
struct component_app {
	struct caller caller;
	uint32_t uid;
	const struct app_clock *clock;
	struct component_policy policy;

	struct components *components;
	struct list link, registrations, works;
	/* work_count counts only work that was sent to the app: the types below WORK_FOREGROUND. */
	size_t registration_count, work_count;
	uint64_t serial, connected_at;
	/*
	 * ping_interval is 0 if the app is not in ping mode. next_ping is NEVER while a ping is
	 * unanswered.
	 */
	uint64_t ping_interval, next_ping;
};

/* A service, receiver, provider, named deadline or ping mode that an app has registered. */
struct registration {
	struct list link;
	struct component_app *app;
	uint32_t id;
	enum registration_type type;
	int32_t priority;
	char name[NAME_SIZE];

	/* The rest is used only by services; services.c explains the flags. */
	bool created, started, foreground, in_background;
	struct list bindings;
	size_t binding_count;
};

/* Something that an app must do within a timeout. */
struct work {
	struct list link;
	/* The id in the CONTROL_DONE message that finishes this work; 0 if no such message does. */
	uint32_t id;
	enum work_type type;
	char name[NAME_SIZE];
	struct registration *registration; /* only for WORK_FOREGROUND and WORK_DEADLINE */
	uint32_t caller_pid;               /* for WORK_PROVIDE: the PID of the caller */
	uint64_t since;                    /* when the work began, in real time */
	uint64_t timed_from, timeout;      /* on the app's clock */
	enum lateness lateness;
};

/* An app that a request is for, as the configuration describes it. */
struct call_target {
	char app[NAME_SIZE];
	bool launchable;
	int32_t priority; /* of a receiver */
	/*
	 * How long a call waits for the app to connect and, if needed, to register its service or
	 * provider.
	 */
	uint64_t wait_timeout;
};

/* One app on the list of a queued broadcast. */
struct receiver {
	struct call_target target;
	bool declared;   /* named in the configuration, not registered by the app */
	uint64_t serial; /* component_app.serial; 0 while only the app's name is known */
	uint32_t pid;
};

/* A request that has not been answered yet. */
struct component_call {
	struct list link;
	struct caller *caller; /* NULL after the caller has disconnected */
	uint32_t id;
	struct call_body body; /* body.app and body.pid identify the caller */
	struct call_target target;
	uint64_t since;
	/*
	 * When the call stops waiting, on components.clock. For a broadcast this is the deadline of
	 * the current receiver, and 0 while no receiver is awaited.
	 */
	uint64_t due;

	/* The rest is used only by broadcasts. receivers[next] is the current receiver. */
	uint32_t work_id; /* id of the current receiver's work; 0 until that work is sent */
	size_t next, receiver_count;
	struct receiver receivers[];
};

/* A hook must not call any function of this header. */
struct components_hooks {
	/*
	 * Sends work to the app. If socket is not NULL, the hook makes a socketpair, sends one end
	 * with the work, and stores the other end in *socket. Returns 0 or a negative errno.
	 */
	int (*deliver)(struct component_app *app, const struct control_message *work, int *socket);
	/* Starts the systemd unit of an app that is not running. */
	void (*launch)(struct components *components, const char *app);
	/* The app has finished this work. duration is on the app's clock. */
	void (*finished)(struct component_app *app, const struct work *work, uint64_t duration);
	/* The result of components_most_overdue() for this app may have changed. */
	void (*changed)(struct component_app *app);
};

struct components {
	const struct components_hooks *hooks;
	/*
	 * The clock on which component_call.due is measured. The server takes out of it the time in
	 * which the daemon did not run.
	 */
	struct app_clock clock;
	uint64_t deadline;
	uint64_t last_serial;
	uint32_t last_id;

	struct list apps;
	struct list waiting;    /* calls whose service or provider is not there yet */
	struct list queues[2];  /* broadcasts: [0] is background, [1] is foreground */
	struct list remembered; /* started services whose apps have gone */
};

void components_init(struct components *components, const struct components_hooks *hooks);
/* Frees what is left. Remove all apps and callers first. */
void components_finish(struct components *components);

/*
 * Handles the deadlines that have passed, and continues the calls that wait. Returns the next
 * deadline, or NEVER. Call it at that deadline, and after any function that changes the components.
 */
uint64_t components_run(struct components *components, uint64_t now);
/* Makes the next run recompute all deadlines. Call it when a clock has changed. */
void components_reschedule(struct components *components);

void components_add_app(struct components *components, struct component_app *app, uint64_t now);
/* Removes the app, and calls components_remove_caller() for it too. */
void components_remove_app(struct component_app *app, uint64_t now);
void components_remove_caller(struct components *components, struct caller *caller, uint64_t now);

/*
 * Starts the publish timeout: the app must register this provider in time, or it is killed. Returns
 * 0 or -ENOMEM.
 */
int components_expect_provider(struct component_app *app, const char *name, uint64_t now);

/*
 * Adds a registration, or changes the registration with this id. Returns 0, or a negative errno
 * with a message in *error.
 */
int components_register(struct component_app *app, uint32_t id, const struct call_body *body,
			uint64_t now, struct error *error);
void components_unregister(struct component_app *app, uint32_t id);

/* The app has finished the work with this id. Returns false if it has no such work. */
bool components_done(struct component_app *app, uint32_t id, const struct call_body *body,
		     uint64_t now);

/*
 * Starts a request, which gets exactly one reply, at once or later. For a broadcast, targets are
 * the receivers that the configuration declares. Any other request has exactly one target.
 */
void components_request(struct components *components, struct caller *caller,
			const struct control_message *request, const struct call_target *targets,
			size_t target_count, uint64_t now);
/* Replies to a request with an error (a negative errno) and a message. */
PRINTF_LIKE(4, 5)
void components_refuse(struct caller *caller, uint32_t id, int error, const char *format, ...);
/*
 * Ends the binding that was made by the request with this id, or cancels the request if it still
 * waits.
 */
void components_unbind(struct components *components, struct caller *caller, uint32_t id,
		       uint64_t now);
/* The app's unit could not be started: fails the calls that wait for the app. */
void components_launch_failed(struct components *components, const char *app, const char *why);

/* Returns the app's most overdue work, or NULL if no work is at least lagging. */
const struct work *components_most_overdue(const struct component_app *app);
/*
 * Finds an app by its name, or by its PID written in decimal. The search starts at the app that
 * follows `after`, or at the first app if `after` is NULL. Returns NULL if there is no match.
 */
struct component_app *components_find_app(const struct components *components, const char *name,
					  const struct component_app *after);

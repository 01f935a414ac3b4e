/*
 * The interface of daemon/server/apps/ for the rest of the server. The code in apps/ keeps the
 * connected and the watched apps, and drives dispatch, components, episode and the probe for them.
 * It knows nothing of status/ or of struct server. All calls are made by the dispatcher thread.
 */
#pragma once

#include <jansson.h>

#include "access.h"
#include "app-stats.h"
#include "components.h"
#include "dispatch.h"
#include "hub.h"
#include "loop.h"
#include "probe.h"

struct apps;
/* A pointer to an app is valid until the next apps_settle(). */
struct app;

/* The caller owns these objects, and must keep them until apps_destroy(). */
struct apps_setup {
	struct loop *loop;
	struct access *access;
	struct probe *probe;
	const struct hub *hub;
	/*
	 * Called with a JSON line for `anrctl monitor` when an app appears, goes away or changes
	 * state.
	 */
	void (*on_change)(void *context, const json_t *line);
	void *context;
};

/* For server.c and settings.c. */

/* Returns NULL if memory runs out. Call apps_configure() next. */
struct apps *apps_create(const struct apps_setup *setup);
/* Disconnects every app. apps may be NULL. */
void apps_destroy(struct apps *apps);

/* config must stay valid until the next call. width and height are the display's. */
void apps_configure(struct apps *apps, const struct config *config, uint32_t width,
		    uint32_t height);

/* The listener_handler of the client socket. context is the struct apps. */
void apps_accept(void *context, int fd, int accept_error);

/* Routes a new event, from a device or from injection. */
void apps_input(struct apps *apps, const struct event *event);

void apps_take_probe_result(struct apps *apps, const struct probe_result *result);

/*
 * Takes `duration` out of every app's clock. Call it when the daemon itself could not run for that
 * long, so that the time counts against no app.
 */
void apps_skip_time(struct apps *apps, uint64_t duration);

/*
 * Starts, updates or stops the worker for the [watch] sections, after apps_configure() or after the
 * worker has failed. Returns when to call it again.
 */
uint64_t apps_run_watcher(struct apps *apps);

/*
 * Runs dispatch, components and the episodes until nothing changes, and returns the next deadline.
 * A struct app is freed only here and in apps_destroy().
 */
uint64_t apps_settle(struct apps *apps);

const struct dispatcher *apps_get_dispatcher(const struct apps *apps);

/* For status/. */

/* Adds "anr_count", "apps" and "requests". With detail, each window lists its queues too. */
void apps_add_json(json_t *object, struct apps *apps, bool detail);
/* Adds the dispatcher's queues, focus, recent events and window stack. */
void apps_add_dispatcher_json(json_t *object, const struct apps *apps);

/* The number of ANRs since the daemon started. */
uint64_t apps_get_anr_count(const struct apps *apps);
/* Whether the probe is still writing the report of one of the first anr_count ANRs. */
bool apps_have_pending_report(const struct apps *apps, uint64_t anr_count);

/* Brings the counters up to date, and returns their list of struct app_stats. */
const struct list *apps_get_stats(struct apps *apps);
/* Counts the apps that use `stats` and are in this state. Only apps that status shows count. */
size_t apps_count(const struct apps *apps, const struct app_stats *stats, enum episode_state state);
/* "responsive", "stalled" or "not-responding". */
const char *describe_state(enum episode_state state);

/*
 * Finds an app by `name`, which is an app's name or a PID. Sets the error and returns NULL if no
 * app matches, or if several apps have that name.
 */
struct app *apps_find(struct apps *apps, const char *name, struct error *error);
/* Adds "app" and "pid". */
void app_add_name_json(json_t *object, const struct app *app);
/*
 * These do what the dialog's buttons Wait and Close do. They return 0, or set the error and return
 * a negative errno.
 */
int app_choose_wait(struct app *app, struct error *error);
int app_choose_close(struct app *app, struct error *error);

/*
 * Asks for a service, a broadcast or a provider, with the grants of the peer's user. The answer or
 * the refusal comes through caller->answer, possibly before this returns.
 */
void apps_submit_request(struct apps *apps, struct caller *caller, const struct credentials *peer,
			 const struct control_message *request);
/* After this, caller gets no answer and may be freed. */
void apps_remove_caller(struct apps *apps, struct caller *caller);

/* A process that is watched: its life, and the wait that it is judged by. */
#pragma once

#include "app-stats.h"
#include "apps-private.h"
#include "episode.h"
#include "journal.h"
#include "link.h"

enum {
	MAX_CLIENTS_PER_USER = 256,
	MAX_WINDOWS_PER_USER = 2048,
};

enum app_phase {
	APP_NEW, /* it has not said hello */
	APP_CONNECTED,
	APP_DROPPED, /* its connection is to be closed once no caller is using it */
	APP_LEAVING, /* it is closed; what is left to learn is whether the process has died */
};

/* The slowest event since the last line about one. */
struct slow_note {
	uint32_t count;
	uint64_t noted_at, duration;
	const char *what;
	char window[NAME_SIZE];
};

struct app {
	struct list link, attention_link;
	struct apps *apps;
	enum app_phase phase;
	char name[NAME_SIZE];
	struct credentials peer;
	struct rights rights;
	struct app_stats *stats; /* NULL until it has a name */

	bool dirty;
	uint64_t deadline;

	struct watch *watch; /* for one of a [watch] section, which has no connection */
	struct link control;
	struct loop_source control_source;
	struct control_app stated;
	bool is_dialog;

	int pidfd, tasklog_fd;
	struct loop_source exit_source;
	uint64_t nonce;
	bool proven; /* the pidfd is known to be the peer's */
	bool exited;

	struct list windows;
	size_t window_count;
	struct dispatch_app dispatch;
	struct component_app component;

	struct episode episode;
	enum suspension suspension;
	uint64_t suspension_at; /* when that was found */
	struct {
		uint64_t number;     /* the probe's name for it; 0 until it is sampled */
		uint64_t superseded; /* that of an ANR before a fatal one, or 0 */
		const char *kind;
		char reason[320], summary[CONTROL_TEXT_SIZE], report[64];
	} hang;
	struct slow_note slow;

	/* A dying process closes its sockets one by one, which must not pass for a recovery. */
	uint64_t exit_wait_until;
	char left[256]; /* what it owed when the first one closed */
};

/* The latest of an app's waits, for input or for work. */
struct app_wait {
	enum lateness lateness;
	uint64_t since, waited, timeout;
	const struct window *window; /* with event, for input */
	const struct event *event;
	const struct work *work;
	bool unread; /* by a watched app; with none of the three, a key waits for a focused window
		      */
};

/* NULL without memory. */
struct app *app_create(struct apps *apps, const struct credentials *peer);
/* Gives it its name and puts it in APP_CONNECTED. */
int app_admit(struct app *app, const char *name, struct error *error);
/* Takes its settings and rights from the configuration. -EACCES if the name is not its to take. */
int app_configure(struct app *app, struct error *error);
const struct config_policy *app_get_policy(const struct app *app);
/* Takes over the pidfd, which may be -1, and notices when the process ends. */
void app_set_pidfd(struct app *app, int pidfd);

/* Something about it has changed. */
void app_mark_dirty(struct app *app);
/* One of its sockets has closed. */
void app_note_disconnect(struct app *app);
/* Ends its connection, at the next apps_settle(). Safe inside any hook. */
void app_drop(struct app *app);

struct app_wait app_get_wait(const struct app *app);
struct probe_target app_get_target(const struct app *app);
struct journal_fields app_get_fields(const struct app *app);
/* Asks the kernel, unless the last answer is younger than max_age. */
enum suspension app_get_suspension(struct app *app, uint64_t max_age);

/* Whether status lists it. */
static inline bool app_is_listed(const struct app *app)
{
	return app->phase == APP_CONNECTED ||
	       (app->phase == APP_LEAVING && app->episode.kill != EPISODE_KILL_NONE);
}

/* Updates those that have changed or are due, and returns the next deadline. */
uint64_t app_update_due(struct apps *apps);
void app_destroy_all(struct apps *apps);

/* An app: a process that has connected through libanr, or that a [watch] section matches. */
#pragma once

#include "app-stats.h"
#include "app-suspension.h"
#include "apps-private.h"
#include "episode.h"
#include "journal.h"
#include "link.h"

enum {
	MAX_CLIENTS_PER_USER = 256,
	MAX_WINDOWS_PER_USER = 2048,
};

enum app_phase {
	APP_NEW, /* CONTROL_HELLO has not come yet */
	APP_CONNECTED,
	APP_DROPPED, /* its connection will be closed by the next apps_settle() */
	/* Its connection is closed; the daemon waits to see whether its process exits. */
	APP_LEAVING,
};

/* The slowest event since the last "was slow" line in the log, and how many were slow. */
struct slow_note {
	uint32_t count;
	uint64_t noted_at, duration;
	const char *what;
	char window[NAME_SIZE];
};

/* What --verbose has last logged about an app. */
struct logged_state {
	enum lateness lateness;
	enum episode_state state;
	enum episode_kill kill;
	bool clock_paused;
};

struct app {
	struct list link, active_link;
	struct apps *apps;
	uint64_t id; /* identifies the app in the probe's results */
	enum app_phase phase;
	char name[NAME_SIZE];
	struct credentials peer;
	struct rights rights;
	struct app_stats *stats; /* NULL until app_admit() */

	bool dirty;
	uint64_t deadline;

	/* Only for an app of a [watch] section, which has no connection. */
	struct watch *watch;
	struct link control;
	struct loop_source control_source;
	struct control_app requested;
	bool is_dialog;

	int pidfd, tasklog_fd;
	struct loop_source exit_source;
	uint64_t nonce;
	bool proven; /* the pidfd is known to be the peer's; see identity.h */
	bool exited;

	struct list windows;
	size_t window_count;
	struct dispatch_app dispatch;
	struct component_app component;

	struct episode episode;
	struct app_suspension suspension;
	/* The signals that the probe has not answered yet. It answers them in order. */
	struct {
		uint32_t count;
		uint64_t forced; /* bit N: the Nth is the SIGKILL that follows `kill-signal` */
	} awaited_signals;
	struct {
		/* Identifies the hang to the probe; 0 until it is sampled. */
		uint64_t number;
		/* If a fatal ANR came during another ANR, the number of that other one; else 0. */
		uint64_t superseded;
		const char *kind;
		char reason[320], summary[CONTROL_TEXT_SIZE], report[64];
	} hang;
	struct slow_note slow;
	struct logged_state logged;

	/*
	 * A process that dies closes its sockets one by one. That empties its wait queues, which
	 * would look like a recovery. So its episode is not updated until this time.
	 */
	uint64_t exit_wait_until;
	/* Its unfinished events and work when the first socket closed, for the log. */
	char left[256];
};

/* An app's most overdue wait, for input or for component work. */
struct app_wait {
	enum lateness lateness;
	uint64_t since, waited, timeout;
	const struct window *window; /* window and event are set for an input event */
	const struct event *event;
	const struct work *work;
	/*
	 * Set for a watched app. If window, work and unread are all unset, a key waits for a
	 * focused window.
	 */
	bool unread;
};

/* The app is in APP_NEW. NULL without memory. */
struct app *app_create(struct apps *apps, const struct credentials *peer);
/* Gives the app its name, settings and rights, and moves it to APP_CONNECTED. */
int app_admit(struct app *app, const char *name, struct error *error);
/*
 * Takes the app's settings and rights from the configuration. -EACCES if its name is another
 * user's.
 */
int app_configure(struct app *app, struct error *error);
const struct config_policy *app_get_policy(const struct app *app);
/* Takes over the pidfd, which may be -1. The app is dropped when that process exits. */
void app_set_pidfd(struct app *app, int pidfd);

/* Makes the next apps_settle() update the app's episode. */
void app_mark_dirty(struct app *app);
/* Call it when one of the app's sockets has closed; see exit_wait_until. */
void app_note_disconnect(struct app *app);
/* Makes the next apps_settle() close the app's connection. It is safe to call from any hook. */
void app_drop(struct app *app);

struct app_wait app_get_wait(const struct app *app);
struct probe_target app_get_target(const struct app *app);
struct journal_fields app_get_fields(const struct app *app);

/*
 * Whether status lists the app. An app that is being killed stays listed until its process is gone.
 */
static inline bool app_is_listed(const struct app *app)
{
	return app->phase == APP_CONNECTED ||
	       (app->phase == APP_LEAVING && app->episode.kill != EPISODE_KILL_NONE);
}

/* Updates the apps that are dirty or whose deadline has come, and returns the next deadline. */
uint64_t app_update_due(struct apps *apps);
void app_destroy_all(struct apps *apps);

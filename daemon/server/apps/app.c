/*
 * The life of one app, from its connection to its end, and the step that connects its waits to its
 * episode: app_mark_dirty() only flags the app. app_update_due() then passes the app's most overdue
 * wait to episode_update(), which calls episode-hooks.c.
 */
#include "app.h"

#include <string.h>

#include "app-window.h"
#include "cleanup.h"
#include "component-hooks.h"
#include "describe.h"
#include "dialog.h"
#include "episode-hooks.h"
#include "notify.h"
#include "proc/kernel-support.h"
#include "verbose.h"
#include "watched-app.h"

/* After an app's first socket has closed, wait this long to see whether its process exits. */
#define EXIT_WAIT (500 * MSEC)

struct app *app_create(struct apps *apps, const struct credentials *peer)
{
	struct app *app = calloc(1, sizeof(*app));

	if (!app)
		return NULL;
	app->apps = apps;
	app->id = ++apps->last_app;
	app->peer = *peer;
	app->suspension.files = (struct suspension_files){ -1, -1 };
	app->pidfd = app->tasklog_fd = -1;
	app->episode.hooks = &app_episode_hooks;
	app->dispatch = (struct dispatch_app){ .clock = &app->episode.clock, .uid = peer->uid };
	link_init(&app->control, -1);
	list_init(&app->active_link);
	list_init(&app->windows);
	list_init(&app->component.works);
	list_init(&app->component.registrations);
	list_append(&apps->list, &app->link);
	return app;
}

const struct config_policy *app_get_policy(const struct app *app)
{
	const struct config *config = app->apps->config;
	const struct config_watch *watch = app->watch ? config_find_watch(config, app->name) : NULL;

	return watch ? &watch->policy : config_get_policy(config, app->name);
}

int app_configure(struct app *app, struct error *error)
{
	const struct config *config = app->apps->config;
	const struct config_policy *policy = app_get_policy(app);

	app->dispatch.policy = (struct dispatch_policy){
		.timeout = policy->timeout,
		.drop_after = policy->drop_input_after,
		.by_deadline = policy->trigger == CONFIG_TRIGGER_DEADLINE,
	};
	app->component.policy = (struct component_policy){
		.ping = policy->timeout,
		.service = policy->service_timeout,
		.background_service = policy->background_service_timeout,
		.start_foreground = policy->start_foreground_timeout,
		.broadcast = policy->broadcast_timeout,
		.background_broadcast = policy->background_broadcast_timeout,
		.publish = policy->publish_timeout,
		.provider = policy->provider_timeout,
		.multiplier = config->timeout_multiplier,
	};
	app->episode.policy = (struct episode_policy){
		.timeout = policy->timeout,
		.action = policy->action,
		.background_action = policy->background_action,
		.kill_after = policy->kill_after,
		.starved_kill_after = policy->starved_kill_after,
		.kill_grace = policy->kill_grace,
		.max_busy = policy->max_busy,
	};
	app_mark_dirty(app);
	return app->watch ? 0
			  : access_get_rights(config, &app->peer, app->name, &app->rights, error);
}

static void warn_of_namespace(const struct app *app)
{
	static struct log_limit limit;
	struct error why;

	if (app->peer.pid == 0 && kernel_check_reach(-1, 0, &why) < 0 &&
	    log_limit_allows(&limit, apps_now(app->apps)))
		log_warning("%s gets input and ANRs, but cannot be examined, killed or seen to be "
			    "stopped: %s",
			    app->name, why.message);
}

int app_admit(struct app *app, const char *name, struct error *error)
{
	snprintf(app->name, sizeof(app->name), "%s", name);

	const int result = app_configure(app, error);
	if (result < 0)
		return result;
	app->stats = app_stats_acquire(&app->apps->all_stats, name, app->peer.uid);
	if (!app->stats)
		return error_set(error, -ENOMEM, "anrd is out of memory");
	app->episode.kills = &app->stats->recent_kills;
	app->phase = APP_CONNECTED;
	if (!app->watch) {
		component_hooks_add_app(app);
		watches_yield(app->apps, app->peer.pid);
	}

	const struct journal_fields fields = app_get_fields(app);
	journal_write(JOURNAL_CONNECTED, &fields, "%s, as user %u",
		      app->watch ? "is watched" : "has connected", (unsigned)app->peer.uid);
	warn_of_namespace(app);
	/* Under hidepid, this asks the probe for the app's files before they are needed. */
	app_get_suspension(app, 0);
	app->suspension.read_at = 0;
	notify_state(app, "connected");
	return 0;
}

static void on_exit_of_process(struct loop_source *source, uint32_t events UNUSED)
{
	struct app *app = container_of(source, struct app, exit_source);

	/* Do not wait for the sockets to close: a child of the process may still have them open. */
	loop_remove(app->apps->loop, source);
	app->exited = true;
	app_drop(app);
}

void app_set_pidfd(struct app *app, int pidfd)
{
	loop_remove(app->apps->loop, &app->exit_source);
	close_fd(&app->pidfd);
	app->pidfd = pidfd;
	if (pidfd >= 0)
		loop_add(app->apps->loop, &app->exit_source, pidfd, EPOLLIN, on_exit_of_process);
}

void app_mark_dirty(struct app *app)
{
	app->dirty = true;
	app->apps->unsettled = true;
	if (list_is_empty(&app->active_link))
		list_append(&app->apps->active, &app->active_link);
}

void app_note_disconnect(struct app *app)
{
	const uint64_t now = apps_now(app->apps);

	if (now < app->exit_wait_until || !app->stats)
		return;
	app->exit_wait_until = now + EXIT_WAIT;
	describe_unfinished(app, app->left, sizeof(app->left));
}

void app_drop(struct app *app)
{
	if (app->phase < APP_DROPPED) {
		app_note_disconnect(app);
		app->phase = APP_DROPPED;
	}
	app_mark_dirty(app);
}

struct app_wait app_get_wait(const struct app *app)
{
	if (app->watch)
		return watch_get_wait(app);

	const uint64_t now = apps_now(app->apps);
	const struct dispatch_wait input =
		dispatch_most_overdue(&app->apps->dispatcher, &app->dispatch, now);
	const struct work *work = components_most_overdue(&app->component);

	if (work && (work->lateness > input.lateness ||
		     (work->lateness == input.lateness &&
		      (work->since < input.since || work->type == WORK_PUBLISH))))
		return (struct app_wait){
			.lateness = work->lateness,
			.since = work->since,
			.waited = nsec_since(work->timed_from,
					     app_clock_read(&app->episode.clock, now)),
			.timeout = work->timeout,
			.work = work,
		};
	return (struct app_wait){
		.lateness = input.lateness,
		.since = input.since,
		.waited = input.waited,
		.timeout = app->dispatch.policy.timeout,
		.window = input.window,
		.event = input.event,
	};
}

struct probe_target app_get_target(const struct app *app)
{
	return (struct probe_target){
		.pidfd = app->proven ? app->pidfd : -1,
		.pid = app->peer.pid,
		.uid = app->peer.uid,
		.tasklog_fd = app->tasklog_fd,
		.id = app->id,
	};
}

struct journal_fields app_get_fields(const struct app *app)
{
	return (struct journal_fields){
		.app = app->name[0] ? app->name : "a client",
		.pid = app->peer.pid,
	};
}

static void disconnect(struct app *app)
{
	struct apps *apps = app->apps;

	app->phase = APP_LEAVING;
	app->exit_wait_until = apps_now(apps) + EXIT_WAIT;
	loop_remove(apps->loop, &app->control_source);
	link_finish(&app->control);
	if (!app->stats)
		return;
	app_windows_destroy_all(app);
	dispatch_app_remove(&apps->dispatcher, &app->dispatch, apps_now(apps));
	if (!app->watch)
		components_remove_app(&app->component, apps_now(apps));
	dialog_remove_app(app);
	apps->unsettled = true;
}

static void destroy(struct app *app)
{
	list_remove(&app->link);
	list_remove(&app->active_link);
	app_stats_release(&app->apps->all_stats, app->stats);
	app_set_pidfd(app, -1);
	close_fd(&app->tasklog_fd);
	suspension_files_close(&app->suspension.files);
	free(app->watch);
	free(app);
}

static bool has_unpublished_provider(const struct app *app)
{
	if (app->watch)
		return false;
	list_for_each(const struct work, work, &app->component.works, link)
		if (work->type == WORK_PUBLISH)
			return true;
	return false;
}

static uint64_t update_episode(struct app *app)
{
	const uint64_t now = apps_now(app->apps);

	if (now < app->exit_wait_until && app->episode.hang.open)
		return app->exit_wait_until;

	const struct app_wait wait = app_get_wait(app);
	const struct episode_facts facts = {
		.lateness = wait.lateness,
		.since = wait.since,
		.fatal = wait.lateness == LATENESS_ANR && wait.work &&
			 wait.work->type == WORK_PUBLISH,
		/*
		 * A watched app, or one in ping mode, draws without anrd's windows. Assume that it
		 * is visible.
		 */
		.visible = app_windows_any_visible(app) || app->component.ping_interval > 0 ||
			   app->watch,
		.can_ask = dialog_can_ask(app) && !has_unpublished_provider(app),
	};
	const uint64_t deadline = episode_update(&app->episode, &facts, now);

	verbose_log_changes(app, facts.lateness);
	hang_log_slow(app);
	dialog_update(app->apps);
	return deadline;
}

/* For an app whose connection is closed. Returns the next deadline, or 0 if it can be freed. */
static uint64_t update_leaving(struct app *app)
{
	const uint64_t now = apps_now(app->apps);
	const struct episode_facts unchanged = { .lateness = app->episode.hang.lateness };

	/* The process can be gone before the probe says whether our signal has killed it. */
	if (app->awaited_signals.count > 0)
		return NEVER;
	if (app->exited || app->pidfd < 0 || !app->stats)
		return 0;
	if (app->episode.kill == EPISODE_KILL_NONE)
		return now < app->exit_wait_until ? app->exit_wait_until : 0;

	const uint64_t deadline = episode_update(&app->episode, &unchanged, now);
	verbose_log_changes(app, unchanged.lateness);
	return deadline;
}

static uint64_t update(struct app *app)
{
	if (app->phase == APP_DROPPED)
		disconnect(app);
	app->dirty = false;
	if (app->phase == APP_LEAVING)
		app->deadline = update_leaving(app);
	else
		app->deadline = app->phase == APP_CONNECTED ? update_episode(app) : NEVER;

	if (app->phase == APP_LEAVING && app->deadline == 0) {
		if (app->stats)
			hang_app_gone(app);
		destroy(app);
		return NEVER;
	}
	if (app->deadline == NEVER && !app->dirty)
		list_remove(&app->active_link);
	return app->deadline;
}

uint64_t app_update_due(struct apps *apps)
{
	uint64_t deadline = NEVER;

	list_for_each_safe(struct app, app, &apps->active, active_link) {
		const bool due = app->dirty || apps_now(apps) >= app->deadline;

		deadline = nsec_min(deadline, due ? update(app) : app->deadline);
	}
	return deadline;
}

void app_destroy_all(struct apps *apps)
{
	list_for_each(struct app, app, &apps->list, link)
		if (app->phase != APP_LEAVING)
			disconnect(app);
	list_for_each_safe(struct app, app, &apps->list, link) {
		episode_finish(&app->episode, false, apps_now(apps));
		destroy(app);
	}
}

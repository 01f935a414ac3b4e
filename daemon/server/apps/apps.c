/* The entry points that concern all apps: setup, input, apps_settle() and lookups. */
#include <string.h>

#include "app-window.h"
#include "cleanup.h"
#include "component-hooks.h"
#include "connection.h"
#include "episode-hooks.h"
#include "watched-app.h"

struct apps *apps_create(const struct apps_setup *setup)
{
	struct apps *apps = calloc(1, sizeof(*apps));

	if (!apps)
		return NULL;
	apps->loop = setup->loop;
	apps->access = setup->access;
	apps->probe = setup->probe;
	apps->hub = setup->hub;
	apps->on_change = setup->on_change;
	apps->context = setup->context;
	list_init(&apps->list);
	list_init(&apps->active);
	list_init(&apps->all_stats);
	list_init(&apps->pending_lines);
	dispatch_init(&apps->dispatcher, &app_window_hooks, &(struct dispatch_settings){ 0 });
	components_init(&apps->components, &app_component_hooks);
	return apps;
}

void apps_destroy(struct apps *apps)
{
	if (!apps)
		return;
	watches_stop(apps);
	app_destroy_all(apps);
	hangs_finish(apps);
	app_stats_free_all(&apps->all_stats);
	components_finish(&apps->components);
	dispatch_finish(&apps->dispatcher);
	free(apps);
}

void apps_configure(struct apps *apps, const struct config *config, uint32_t width, uint32_t height)
{
	struct dispatch_settings dispatch = {
		.width = width,
		.height = height,
		.repeat_delay = config->keyboard.repeat_delay,
		.repeat_interval = config->keyboard.repeat_interval,
		.system_key_count = config->keyboard.system_key_count,
	};

	_Static_assert(sizeof(dispatch.system_keys) == sizeof(config->keyboard.system_keys), "");
	memcpy(dispatch.system_keys, config->keyboard.system_keys, sizeof(dispatch.system_keys));
	apps->config = config;
	dispatch_configure(&apps->dispatcher, &dispatch);
	list_for_each(struct app, app, &apps->list, link)
		if (app->phase == APP_CONNECTED && !app->watch)
			connection_reconfigure(app);
	watches_configure(apps);
}

void apps_input(struct apps *apps, const struct event *event)
{
	dispatch_input(&apps->dispatcher, event, apps_now(apps));
}

static void take_result_for_app(struct apps *apps, const struct probe_result *result)
{
	struct suspension_files unused = result->files;

	list_for_each(struct app, app, &apps->list, link) {
		if (app->id != result->target)
			continue;
		if (result->type == PROBE_RESULT_SIGNAL)
			hang_take_signal_result(app, result);
		else
			app_take_suspension_files(app, result);
		return;
	}
	suspension_files_close(&unused);
}

void apps_take_probe_result(struct apps *apps, const struct probe_result *result)
{
	if (result->type == PROBE_RESULT_UNIT)
		component_hooks_take_result(apps, result);
	else if (result->type == PROBE_RESULT_SIGNAL || result->type == PROBE_RESULT_FILES)
		take_result_for_app(apps, result);
	else
		hangs_take_result(apps, result);
}

void apps_skip_time(struct apps *apps, uint64_t duration)
{
	list_for_each(struct app, app, &apps->list, link) {
		app_clock_skip(&app->episode.clock, duration);
		app_mark_dirty(app);
	}
	app_clock_skip(&apps->components.clock, duration);
	dispatch_reschedule(&apps->dispatcher);
	components_reschedule(&apps->components);
}

uint64_t apps_settle(struct apps *apps)
{
	const uint64_t now = apps_now(apps);
	uint64_t deadline;

	do {
		apps->unsettled = false;
		deadline = dispatch_run(&apps->dispatcher, now);
		deadline = nsec_min(deadline, components_run(&apps->components, now));
		deadline = nsec_min(deadline, app_update_due(apps));
	} while (apps->unsettled);
	return deadline;
}

const struct dispatcher *apps_get_dispatcher(const struct apps *apps)
{
	return &apps->dispatcher;
}

uint64_t apps_get_anr_count(const struct apps *apps)
{
	return apps->anr_count;
}

const struct list *apps_get_stats(struct apps *apps)
{
	list_for_each(struct app, app, &apps->list, link)
		app_windows_count_drops(app);
	return &apps->all_stats;
}

size_t apps_count(const struct apps *apps, const struct app_stats *stats, enum episode_state state)
{
	size_t count = 0;

	list_for_each(const struct app, app, &apps->list, link)
		count += app->stats == stats && app->episode.state == state && app_is_listed(app);
	return count;
}

/*
 * A match by PID wins over a match by name. Otherwise an app could use another app's PID as its
 * name, and be found instead of that app.
 */
struct app *apps_find(struct apps *apps, const char *name, struct error *error)
{
	const long pid = name[strspn(name, "0123456789")] ? 0 : strtol(name, NULL, 10);
	struct app *by_pid = NULL, *by_name = NULL;
	size_t count = 0;

	list_for_each(struct app, app, &apps->list, link) {
		if (!app_is_listed(app))
			continue;
		/* If a process has several connections, take the one in the worst state. */
		if (pid > 0 && app->peer.pid == pid &&
		    (!by_pid || app->episode.state > by_pid->episode.state))
			by_pid = app;
		if (strcmp(app->name, name) == 0 && count++ == 0)
			by_name = app;
	}
	if (by_pid || count == 1)
		return by_pid ? by_pid : by_name;
	if (count == 0)
		error_set(error, -ESRCH, "there is no app %.200s", name);
	else
		error_set(error, -ENOTUNIQ, "%zu processes are called %s; give a PID", count, name);
	return NULL;
}

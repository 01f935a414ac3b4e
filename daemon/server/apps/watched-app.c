/*
 * Runs the watcher, a worker of the probe, and keeps a struct app for each process that it reports.
 * A watcher that fails is started again after 1 s, and that delay doubles up to 300 s.
 */
#include "watched-app.h"

#include <inttypes.h>
#include <poll.h>
#include <string.h>

#include "cleanup.h"
#include "describe.h"
#include "episode-hooks.h"
#include "jsonx.h"
#include "privileges.h"

#define RESTART_DELAY SEC
#define RESTART_LIMIT (300 * SEC)

enum {
	UPDATES_PER_TURN = 64
};

_Static_assert((int)WATCHER_NAME_SIZE == (int)NAME_SIZE, "a watch's name is an app's");

static bool is_watched(const struct app *app)
{
	return app->watch && app->phase == APP_CONNECTED;
}

static void configure(struct app *app)
{
	struct error error;

	if (!config_find_watch(app->apps->config, app->name) || app_configure(app, &error) < 0)
		app_drop(app);
	app->watch->unread.timeout = app->dispatch.policy.timeout;
	app->watch->unread.by_deadline = app->dispatch.policy.by_deadline;
}

/* An update can still be in the socket after its process has exited. */
static bool has_exited(int pidfd)
{
	return poll(&(struct pollfd){ .fd = pidfd, .events = POLLIN }, 1, 0) != 0;
}

static struct app *admit(struct apps *apps, const struct watcher_update *update, int *pidfd)
{
	AUTO_FREE struct watch *watch = calloc(1, sizeof(*watch));
	struct error error;

	list_for_each(const struct app, other, &apps->list, link)
		if (other->peer.pid == update->pid &&
		    (other->watch ? app_is_listed(other) : other->stats != NULL))
			return NULL;
	if (!watch || *pidfd < 0 || has_exited(*pidfd) ||
	    !config_find_watch(apps->config, update->watch))
		return NULL;

	struct app *app =
		app_create(apps, &(struct credentials){ .pid = update->pid, .uid = update->uid });
	if (!app)
		return NULL;
	watch->unread.clock = &app->episode.clock;
	app->watch = TAKE(watch);
	app_set_pidfd(app, take_fd(pidfd));
	app->proven = true;
	if (app_admit(app, update->watch, &error) < 0) {
		log_warning("cannot watch %s: %s", update->watch, error.message);
		app_drop(app);
		return NULL;
	}
	configure(app);
	return app;
}

static void take_update(struct apps *apps, const struct watcher_update *update, int *pidfd)
{
	struct app *app = NULL;

	list_for_each(struct app, other, &apps->list, link)
		if (is_watched(other) && other->watch->update.serial == update->serial)
			app = other;
	if (!app && !update->released)
		app = admit(apps, update, pidfd);
	if (!app)
		return;
	if (update->released) {
		app_drop(app);
		return;
	}

	if (update->device_removed)
		app_note_disconnect(app);
	app->peer.uid = update->uid;
	app->watch->update = *update;
	apps->watcher_delay = 0;

	const uint64_t waited =
		unread_take_poll_result(&app->watch->unread, &update->poll, apps_now(apps));
	if (waited > SLOW_AFTER && !update->device_removed)
		hang_note_slow(app, app->name, "input", waited);
	app_mark_dirty(app);
}

void watches_stop(struct apps *apps)
{
	if (!apps->watcher.handler)
		return;
	loop_remove(apps->loop, &apps->watcher);
	close_fd(&apps->watcher.fd);
	list_for_each(struct app, app, &apps->list, link)
		if (is_watched(app))
			app_drop(app);
}

static void fail(struct apps *apps, const char *why)
{
	log_warning("the worker for [watch] sections has failed, and will be restarted: %s", why);
	watches_stop(apps);
	apps->watcher_delay = CLAMP(2 * apps->watcher_delay, RESTART_DELAY, RESTART_LIMIT);
	apps->watcher_start_at = apps_now(apps) + apps->watcher_delay;
}

static void on_watcher(struct loop_source *source, uint32_t events UNUSED)
{
	struct apps *apps = container_of(source, struct apps, watcher);
	struct watcher_update update;
	int result = 1;

	for (int i = 0; i < UPDATES_PER_TURN && result > 0; i++) {
		AUTO_CLOSE int pidfd = -1;

		result = watcher_next_update(source->fd, &update, &pidfd);
		if (result > 0)
			take_update(apps, &update, &pidfd);
	}
	if (result < 0)
		fail(apps, "it has exited");
}

static int start(struct apps *apps)
{
	AUTO_CLOSE int socket = probe_start_watcher(apps->probe);
	const int result =
		socket < 0 ? socket
			   : loop_add(apps->loop, &apps->watcher, socket, EPOLLIN, on_watcher);

	if (result == 0)
		take_fd(&socket);
	return result;
}

static bool translate(const struct config_watch *section, struct watcher_watch *watch)
{
	*watch = (struct watcher_watch){ .uid = WATCHER_ANY_USER,
					 .timeout = section->policy.timeout };
	snprintf(watch->name, sizeof(watch->name), "%s", section->name);
	snprintf(watch->exe, sizeof(watch->exe), "%s", section->exe);
	snprintf(watch->unit, sizeof(watch->unit), "%s", section->unit ? section->unit : "");
	snprintf(watch->devices, sizeof(watch->devices), "%s", section->devices);
	if (section->exe[0] && access(section->exe, F_OK) < 0 && errno == ENOENT)
		log_warning("[watch %s]: the file %s does not exist, or the unit hides it",
			    section->name, section->exe);
	if (!section->user || account_find_uid(section->user, &watch->uid))
		return true;
	log_warning("[watch %s] is ignored: there is no user %s", section->name, section->user);
	return false;
}

static int send_watches(struct apps *apps)
{
	const struct config *config = apps->config;
	AUTO_FREE struct watcher_watch *watches = calloc(config->watch_count, sizeof(*watches));
	size_t count = 0;

	if (!watches)
		return -ENOMEM;
	for (size_t i = 0; i < config->watch_count; i++) {
		if (count < WATCHER_MAX_WATCHES)
			count += translate(&config->watches[i], &watches[count]);
		else
			log_warning("[watch %s] is ignored: the limit is %d",
				    config->watches[i].name, WATCHER_MAX_WATCHES);
	}
	return watcher_configure(apps->watcher.fd, watches, count);
}

void watches_configure(struct apps *apps)
{
	list_for_each(struct app, app, &apps->list, link)
		if (is_watched(app))
			configure(app);
	apps->watcher_start_at = 0;
}

uint64_t apps_run_watcher(struct apps *apps)
{
	if (apps_now(apps) < apps->watcher_start_at)
		return apps->watcher_start_at;
	apps->watcher_start_at = NEVER;
	if (apps->config->watch_count == 0) {
		watches_stop(apps);
		return NEVER;
	}

	int result = apps->watcher.handler ? 0 : start(apps);
	if (result == 0)
		result = send_watches(apps);
	if (result < 0)
		fail(apps, strerror(-result));
	return apps->watcher_start_at;
}

void watches_yield(struct apps *apps, pid_t pid)
{
	list_for_each(struct app, app, &apps->list, link)
		if (is_watched(app) && app->peer.pid == pid)
			app_drop(app);
}

struct app_wait watch_get_wait(const struct app *app)
{
	const struct unread_rule *unread = &app->watch->unread;
	const uint64_t now = apps_now(app->apps);

	return (struct app_wait){
		.lateness = unread_get_lateness(unread, now),
		.since = unread->poll.since,
		.waited = unread_get_waited(unread, now),
		.timeout = unread->timeout,
		.unread = true,
	};
}

static uint64_t head_age(const struct app *app)
{
	const uint64_t since = app->watch->update.poll.since;

	return since ? nsec_since(since, apps_now(app->apps)) : 0;
}

const char *watch_describe_wait(const struct app *app, char *out, size_t size)
{
	const struct watcher_update *update = &app->watch->update;
	const struct watcher_device *device = &update->devices[update->head];

	if (!update->poll.since)
		return NULL;
	snprintf(out, size,
		 "The app has not read %s (%s). Wait queue length: at least %" PRIu32
		 ". Wait queue head age: %" PRIu64 "ms.",
		 device->path, device->name, update->poll.waiting, head_age(app) / MSEC);
	return out;
}

void watch_add_window(json_t *windows, const struct app *app)
{
	const struct watcher_update *update = &app->watch->update;
	json_t *window = jsonx_add_item(windows);
	char wait_reason[WAIT_REASON_SIZE];

	jsonx_set_text(window, "name", app->name);
	jsonx_set_bool(window, "focused", false);
	jsonx_set_bool(window, "visible", true);
	jsonx_set_count(window, "outbound", 0);
	jsonx_set_count(window, "waiting", update->poll.waiting);
	jsonx_set_msec(window, "head_age_ms", head_age(app));
	jsonx_set_count(window, "dropped", 0);
	jsonx_set_text(window, "wait_reason",
		       watch_describe_wait(app, wait_reason, sizeof(wait_reason)));

	json_t *devices = jsonx_add(window, "devices", json_array());
	for (uint32_t i = 0; i < update->device_count; i++) {
		json_t *device = jsonx_add_item(devices);

		jsonx_add(device, "path", jsonx_text(update->devices[i].path));
		jsonx_add(device, "name", jsonx_text(update->devices[i].name));
		jsonx_set_bool(device, "counts", update->devices[i].counts);
	}
}

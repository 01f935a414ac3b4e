#include "watched-app.h"

#include <inttypes.h>
#include <poll.h>
#include <string.h>

#include "cleanup.h"
#include "describe.h"
#include "episode-hooks.h"
#include "status/json-build.h"

#define RESTART_DELAY SEC
#define RESTART_LIMIT (300 * SEC)

enum {
	NEWS_PER_TURN = 64
};

_Static_assert((int)LOOKOUT_NAME_SIZE == (int)NAME_SIZE, "a watch's name is an app's");

static bool is_watched(const struct app *app)
{
	return app->watch && app->phase == APP_CONNECTED;
}

static void configure(struct app *app)
{
	struct error error;

	if (!config_find_watch(app->server->config, app->name) || app_configure(app, &error) < 0)
		app_drop(app);
	app->watch->unread.timeout = app->dispatch.policy.timeout;
	app->watch->unread.by_deadline = app->dispatch.policy.by_deadline;
}

/* News may have been on its way at the exit. */
static bool has_exited(int pidfd)
{
	return poll(&(struct pollfd){ .fd = pidfd, .events = POLLIN }, 1, 0) != 0;
}

static struct app *admit(struct server *server, const struct lookout_news *news, int *pidfd)
{
	AUTO_FREE struct watch *watch = calloc(1, sizeof(*watch));
	struct error error;

	list_for_each(const struct app, other, &server->apps, link)
		if (other->peer.pid == news->pid &&
		    (other->watch ? app_is_listed(other) : other->tally != NULL))
			return NULL;
	if (!watch || *pidfd < 0 || has_exited(*pidfd) ||
	    !config_find_watch(server->config, news->watch))
		return NULL;

	struct app *app = app_create(server, &(struct peer){ .pid = news->pid, .uid = news->uid });
	if (!app)
		return NULL;
	watch->unread.clock = &app->episode.clock;
	app->watch = TAKE(watch);
	app_set_pidfd(app, take_fd(pidfd));
	app->proven = true;
	if (app_admit(app, news->watch, &error) < 0) {
		log_warning("cannot watch %s: %s", news->watch, error.message);
		app_drop(app);
		return NULL;
	}
	configure(app);
	return app;
}

static void take_news(struct server *server, const struct lookout_news *news, int *pidfd)
{
	struct app *app = NULL;

	list_for_each(struct app, other, &server->apps, link)
		if (is_watched(other) && other->watch->news.serial == news->serial)
			app = other;
	if (!app && !news->released)
		app = admit(server, news, pidfd);
	if (!app)
		return;
	if (news->released) {
		app_drop(app);
		return;
	}

	if (news->closed)
		app_note_parting(app);
	app->peer.uid = news->uid;
	app->watch->news = *news;
	server->lookout_delay = 0;

	const uint64_t waited =
		unread_take_look(&app->watch->unread, &news->look, server_now(server));
	if (waited > SLOW_AFTER && !news->closed)
		hang_note_slow(app, app->name, "input", waited);
	app_touch(app);
}

void watches_stop(struct server *server)
{
	if (!server->lookout.handler)
		return;
	loop_remove(&server->loop, &server->lookout);
	close_fd(&server->lookout.fd);
	list_for_each(struct app, app, &server->apps, link)
		if (is_watched(app))
			app_drop(app);
}

static void fail(struct server *server, const char *why)
{
	log_warning("no program is watched for now, as the lookout has failed: %s", why);
	watches_stop(server);
	server->lookout_delay = CLAMP(2 * server->lookout_delay, RESTART_DELAY, RESTART_LIMIT);
	server->lookout_start_at = server_now(server) + server->lookout_delay;
}

static void on_lookout(struct source *source, uint32_t events UNUSED)
{
	struct server *server = container_of(source, struct server, lookout);
	struct lookout_news news;
	int result = 1;

	for (int i = 0; i < NEWS_PER_TURN && result > 0; i++) {
		AUTO_CLOSE int pidfd = -1;

		result = lookout_next_news(source->fd, &news, &pidfd);
		if (result > 0)
			take_news(server, &news, &pidfd);
	}
	if (result < 0)
		fail(server, "it has ended");
}

static int start(struct server *server)
{
	AUTO_CLOSE int socket = probe_start_lookout(server->probe);
	const int result =
		socket < 0 ? socket
			   : loop_add(&server->loop, &server->lookout, socket, EPOLLIN, on_lookout);

	if (result == 0)
		take_fd(&socket);
	return result;
}

static bool translate(const struct config_watch *section, struct lookout_watch *watch)
{
	*watch = (struct lookout_watch){ .uid = LOOKOUT_ANY_USER,
					 .timeout = section->policy.timeout };
	snprintf(watch->name, sizeof(watch->name), "%s", section->name);
	snprintf(watch->exe, sizeof(watch->exe), "%s", section->exe);
	snprintf(watch->unit, sizeof(watch->unit), "%s", section->unit ? section->unit : "");
	snprintf(watch->devices, sizeof(watch->devices), "%s", section->devices);
	if (section->exe[0] && access(section->exe, F_OK) < 0 && errno == ENOENT)
		log_warning("[watch %s]: anrd sees no file %s", section->name, section->exe);
	if (!section->user || account_find_uid(section->user, &watch->uid))
		return true;
	log_warning("[watch %s] is left out: there is no user %s", section->name, section->user);
	return false;
}

static int send_watches(struct server *server)
{
	const struct config *config = server->config;
	AUTO_FREE struct lookout_watch *watches = calloc(config->watch_count, sizeof(*watches));
	size_t count = 0;

	if (!watches)
		return -ENOMEM;
	for (size_t i = 0; i < config->watch_count; i++) {
		if (count < LOOKOUT_MAX_WATCHES)
			count += translate(&config->watches[i], &watches[count]);
		else
			log_warning("[watch %s] is left out: the limit is %d",
				    config->watches[i].name, LOOKOUT_MAX_WATCHES);
	}
	return lookout_configure(server->lookout.fd, watches, count);
}

void watches_configure(struct server *server)
{
	list_for_each(struct app, app, &server->apps, link)
		if (is_watched(app))
			configure(app);
	server->lookout_start_at = 0;
}

uint64_t watches_run(struct server *server)
{
	if (server_now(server) < server->lookout_start_at)
		return server->lookout_start_at;
	server->lookout_start_at = NEVER;
	if (server->config->watch_count == 0) {
		watches_stop(server);
		return NEVER;
	}

	int result = server->lookout.handler ? 0 : start(server);
	if (result == 0)
		result = send_watches(server);
	if (result < 0)
		fail(server, strerror(-result));
	return server->lookout_start_at;
}

void watches_yield(struct server *server, pid_t pid)
{
	list_for_each(struct app, app, &server->apps, link)
		if (is_watched(app) && app->peer.pid == pid)
			app_drop(app);
}

struct app_wait watch_get_wait(const struct app *app)
{
	const struct unread *unread = &app->watch->unread;
	const uint64_t now = server_now(app->server);

	return (struct app_wait){
		.lateness = unread_get_lateness(unread, now),
		.since = unread->look.since,
		.waited = unread_get_waited(unread, now),
		.timeout = unread->timeout,
		.unread = true,
	};
}

static uint64_t head_age(const struct app *app)
{
	const uint64_t since = app->watch->news.look.since;

	return since ? nsec_since(since, server_now(app->server)) : 0;
}

const char *watch_describe_wait(const struct app *app, char *out, size_t size)
{
	const struct lookout_news *news = &app->watch->news;
	const struct lookout_device *device = &news->devices[news->head];

	if (!news->look.since)
		return NULL;
	snprintf(out, size,
		 "The app has not read %s (%s). Wait queue length: at least %" PRIu32
		 ". Wait queue head age: %" PRIu64 "ms.",
		 device->path, device->name, news->look.waiting, head_age(app) / MSEC);
	return out;
}

void watch_add_window(json_t *windows, const struct app *app)
{
	const struct lookout_news *news = &app->watch->news;
	json_t *window = json_add_item(windows);
	char wait_reason[WAIT_REASON_SIZE];

	json_set_text(window, "name", app->name);
	json_set_bool(window, "focused", false);
	json_set_bool(window, "visible", true);
	json_set_count(window, "outbound", 0);
	json_set_count(window, "waiting", news->look.waiting);
	json_set_msec(window, "head_age_ms", head_age(app));
	json_set_count(window, "dropped", 0);
	json_set_text(window, "wait_reason",
		      watch_describe_wait(app, wait_reason, sizeof(wait_reason)));

	json_t *devices = json_add(window, "devices", json_array());
	for (uint32_t i = 0; i < news->device_count; i++) {
		json_t *device = json_add_item(devices);

		json_add(device, "path", json_text(news->devices[i].path));
		json_add(device, "name", json_text(news->devices[i].name));
		json_set_bool(device, "counts", news->devices[i].counts);
	}
}

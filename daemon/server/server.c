/*
 * Starts and stops the daemon's parts, and runs the dispatcher thread's loop. One turn of the loop
 * is take_turn():
 *
 * 1. Read the sockets that are ready: apps' finishes and messages, status requests, probe results.
 * 2. Take one batch of events from the reader thread's inbound queue, and route them.
 * 3. Run what is due: injected gestures, the watcher, then dispatch, components and episodes.
 * 4. Sleep until the earliest deadline that those have returned.
 */
#include "server.h"

#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <sys/socket.h>

#include "channel.h"
#include "cleanup.h"
#include "journal.h"
#include "jsonx.h"
#include "proc/kernel-support.h"
#include "settings.h"
#include "systemd.h"

/* While a replay waits for a slow app, the app's queue is checked this often. */
#define CONGESTION_RETRY (50 * MSEC)

/* Takes an event from a device or from injection. context is the server. */
static void take_input(void *context, struct event *event)
{
	struct server *server = context;

	keymap_apply(server->keymap, event);
	apps_input(server->apps, event);
}

static void on_app_change(void *context, const json_t *line)
{
	const struct server *server = context;

	if (server->status)
		status_send_to_monitors(server->status, line);
}

/*
 * Takes one batch only, so that a flood of input cannot delay the sockets. Returns when to go on.
 */
static uint64_t read_input(struct server *server)
{
	struct event events[CHANNEL_MAX_EVENTS];

	if (!server->input_waits)
		return NEVER;
	/*
	 * A replay pauses while an app's queue is a quarter full, so it loses no event at any
	 * speed.
	 */
	if (server->options->replay_count > 0 &&
	    dispatch_is_congested(apps_get_dispatcher(server->apps), server->loop.now))
		return server->loop.now + CONGESTION_RETRY;

	const size_t count = hub_read(server->hub, events, ARRAY_LENGTH(events));
	for (size_t i = 0; i < count; i++)
		take_input(server, &events[i]);
	server->input_waits = count == ARRAY_LENGTH(events);
	return server->input_waits ? server->loop.now : NEVER;
}

static uint64_t feed_watchdog(struct server *server)
{
	if (server->loop.now >= server->watchdog_at) {
		server->watchdog_at = nsec_add(server->loop.now, server->watchdog_interval);
		if (hub_check_alive(server->hub))
			systemd_notify("WATCHDOG=1");
	}
	return server->watchdog_at;
}

static uint64_t take_turn(struct server *server)
{
	jsonx_take_alloc_failure();
	if (server->loop.lost)
		apps_skip_time(server->apps, server->loop.lost);

	/* Sockets first: an event that an app has just finished must not count against it. */
	loop_dispatch(&server->loop);
	uint64_t deadline = nsec_min(read_input(server), status_run_injections(server->status));
	deadline = nsec_min(deadline, apps_run_watcher(server->apps));
	deadline = nsec_min(deadline, apps_settle(server->apps));

	if (!server->replays_started && apps_get_dispatcher(server->apps)->focused) {
		server->replays_started = true;
		hub_start_replays(server->hub);
	}
	return nsec_min(deadline, feed_watchdog(server));
}

int server_run(struct server *server)
{
	const struct dispatch_settings *display = &apps_get_dispatcher(server->apps)->settings;

	systemd_notify("READY=1");
	journal_write(JOURNAL_READY, NULL, "version %s is listening in %s; the display is %ux%u",
		      ANRD_VERSION, server->options->runtime_dir, display->width, display->height);

	for (uint64_t deadline = 0; !server->stopping; deadline = take_turn(server)) {
		const int result = loop_wait(&server->loop, deadline);

		if (result < 0) {
			log_error("cannot wait for events: %s", strerror(-result));
			return EXIT_FAILURE;
		}
	}
	systemd_notify("STOPPING=1");
	return server->exit_code;
}

static void on_hub(struct loop_source *source, uint32_t events UNUSED)
{
	container_of(source, struct server, hub_source)->input_waits = true;
}

static void on_probe(struct loop_source *source, uint32_t events UNUSED)
{
	struct server *server = container_of(source, struct server, probe_source);
	struct probe_result answer;
	int result;

	while ((result = probe_next_result(server->probe, &answer)) > 0)
		apps_take_probe_result(server->apps, &answer);
	status_resume_report_requests(server->status);
	if (result < 0 && !server->stopping) {
		log_error("the probe has died; exiting, to be started again");
		server->stopping = true;
		server->exit_code = EXIT_FAILURE;
	}
}

static void on_signal(struct loop_source *source, uint32_t events UNUSED)
{
	struct server *server = container_of(source, struct server, signals);
	struct signalfd_siginfo info;

	if (read(source->fd, &info, sizeof(info)) != sizeof(info))
		return;
	if (info.ssi_signo == SIGHUP) {
		settings_reload(server);
	} else {
		server->stopping = true;
		server->exit_code = EXIT_SUCCESS;
	}
}

static int watch_signals(struct server *server)
{
	sigset_t set;

	sigemptyset(&set);
	sigaddset(&set, SIGHUP);
	sigaddset(&set, SIGINT);
	sigaddset(&set, SIGTERM);
	signal(SIGPIPE, SIG_IGN);
	sigprocmask(SIG_BLOCK, &set, NULL);
	server->signals.fd = signalfd(-1, &set, SFD_CLOEXEC | SFD_NONBLOCK);
	if (server->signals.fd < 0)
		return -errno;
	return loop_add(&server->loop, &server->signals, server->signals.fd, EPOLLIN, on_signal);
}

static int start_loop(struct server *server)
{
	struct loop *loop = &server->loop;
	struct rlimit files;

	/*
	 * Each window needs a descriptor. A limit over 1024 is safe, as nothing here uses select().
	 */
	if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
		files.rlim_cur = files.rlim_max;
		setrlimit(RLIMIT_NOFILE, &files);
	}

	int result = loop_init(loop);
	if (result == 0)
		result = watch_signals(server);
	if (result == 0)
		result = loop_add(loop, &server->probe_source, probe_get_fd(server->probe), EPOLLIN,
				  on_probe);
	if (result == 0)
		result = loop_add(loop, &server->hub_source, hub_get_fd(server->hub),
				  EPOLLIN | EPOLLET, on_hub);
	return result;
}

static int start_probe(struct server *server, struct error *error)
{
	const struct storage *storage = &server->storage;

	storage_init(&server->storage, server->options, &server->account);

	const struct probe_options probe_options = {
		.state_dir = storage->dirs.state,
		.fallback_dir = storage->dirs.fallback,
		.state_dir_failed = storage->fault.message[0],
		.uid = server->account.uid,
		.gid = server->account.gid,
	};
	const int result = probe_create(&probe_options, &server->probe);
	return result < 0
		       ? error_set(error, result, "cannot start the probe: %s", strerror(-result))
		       : 0;
}

static int create_input(struct server *server, const struct hub_settings *settings,
			struct error *error)
{
	const struct options *options = server->options;
	const struct hub_options hub_options = {
		.device_dir = options->no_devices ? NULL : "/dev/input",
		.replays = options->replays,
		.replay_count = options->replay_count,
		.replay_speed = options->replay_speed,
	};

	const int result = hub_create(&hub_options, settings, &server->hub, error);
	return result < 0 ? result : settings_load_keymap(server->config, &server->keymap, error);
}

static int listen_for_peers(struct server *server, struct error *error)
{
	const char *dir = server->options->runtime_dir;
	int result = account_make_dir(&server->account, dir, 0755, error);

	if (result == 0)
		result = listener_init(&server->client_listener, dir, "client", SOCK_SEQPACKET,
				       error);
	if (result == 0)
		result = listener_start(&server->client_listener, &server->loop, apps_accept,
					server->apps, error);
	if (result == 0)
		result = listener_init(&server->status_listener, dir, "status", SOCK_STREAM, error);
	if (result == 0)
		result = listener_start(&server->status_listener, &server->loop, status_accept,
					server->status, error);
	return result;
}

static int create_apps_and_status(struct server *server, struct error *error)
{
	server->apps = apps_create(&(struct apps_setup){
		.loop = &server->loop,
		.access = &server->access,
		.probe = server->probe,
		.hub = server->hub,
		.on_change = on_app_change,
		.context = server,
	});
	if (!server->apps)
		return error_set(error, -ENOMEM, "out of memory");
	server->status = status_create(&(struct status_setup){
		.loop = &server->loop,
		.access = &server->access,
		.apps = server->apps,
		.hub = server->hub,
		.options = server->options,
		.storage = &server->storage,
		.uid = server->account.uid,
		.probe_pid = probe_get_pid(server->probe),
		.input = take_input,
		.context = server,
	});
	return server->status ? 0 : error_set(error, -ENOMEM, "out of memory");
}

/* Input works on any kernel, so these are only warnings. */
static void check_kernel(void)
{
	struct error why;

	if (kernel_check_calls(&why) < 0)
		log_warning("%s", why.message);
	if (kernel_check_proc(&why) < 0)
		log_warning("%s, so apps cannot be examined, killed or seen to be stopped",
			    why.message);
}

int server_init(struct server *server, struct error *error)
{
	const struct hub_settings hub_settings = settings_for_hub(server->config);

	server->loop.epoll_fd = server->loop.timer.fd = server->signals.fd = -1;
	server->watchdog_interval = systemd_watchdog_interval();
	server->watchdog_at = server->watchdog_interval == NEVER ? NEVER : 0;
	jsonx_watch_memory();

	/* The probe is forked while the daemon is small, privileged and has one thread. */
	int result = account_init(&server->account, server->options->user, error);
	if (result == 0)
		result = start_probe(server, error);
	if (result == 0)
		result = create_input(server, &hub_settings, error);
	if (result < 0)
		return result;

	result = start_loop(server);
	if (result < 0)
		return error_set(error, result, "cannot set up the loop: %s", strerror(-result));
	result = create_apps_and_status(server, error);
	if (result < 0)
		return result;
	settings_apply(server, &hub_settings);

	realtime_raise_limits(server->config);
	result = listen_for_peers(server, error);
	if (result == 0)
		result = privileges_drop(&server->account, error);
	if (result < 0)
		return result;
	storage_check(&server->storage);
	check_kernel();

	result = hub_start(server->hub);
	if (result < 0)
		return error_set(error, result, "cannot start the reader thread: %s",
				 strerror(-result));
	realtime_apply(&server->realtime, server->config, hub_get_thread(server->hub));
	return 0;
}

void server_finish(struct server *server)
{
	listener_finish(&server->client_listener);
	listener_finish(&server->status_listener);
	status_destroy(TAKE(server->status));
	apps_destroy(server->apps);
	hub_destroy(server->hub);
	keymap_destroy(server->keymap);
	probe_destroy(server->probe);
	close_fd(&server->signals.fd);
	loop_finish(&server->loop);
}

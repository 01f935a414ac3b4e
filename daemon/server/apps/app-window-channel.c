/* A window's channel, which is a socketpair: sends events to the app and receives its finishes. */
#include <string.h>
#include <sys/socket.h>

#include "app-window.h"
#include "cleanup.h"
#include "connection.h"
#include "episode-hooks.h"
#include "verbose.h"

void app_window_close_channel(struct app_window *app_window)
{
	loop_remove(app_window->app->apps->loop, &app_window->source);
	close_fd(&app_window->channel);
}

static int send_packet(struct window *window, const uint8_t *packet, size_t size)
{
	struct app_window *app_window = container_of(window, struct app_window, window);

	if (send(app_window->channel, packet, size, MSG_DONTWAIT | MSG_NOSIGNAL) >= 0)
		return 0;
	if (errno != EAGAIN && errno != ENOBUFS && errno != ENOMEM) {
		app_note_disconnect(app_window->app);
		return -EPIPE;
	}
	loop_watch(app_window->app->apps->loop, &app_window->source, EPOLLIN | EPOLLOUT);
	return -EAGAIN;
}

static int send_events(struct window *window, const struct ring *entries, size_t first,
		       size_t count, uint64_t now)
{
	const struct channel_header header = { CHANNEL_EVENTS, (uint32_t)count, now };
	uint8_t packet[CHANNEL_PACKET_SIZE];

	for (size_t i = 0; i < count; i++) {
		const struct entry *entry = ring_at(entries, first + i);

		channel_put_event(packet, i, entry->serial, &entry->event);
	}
	return send_packet(window, packet, channel_put_header(packet, &header));
}

static int send_discard(struct window *window, uint64_t now)
{
	const struct channel_header header = { CHANNEL_DISCARD, 0, now };
	uint8_t packet[CHANNEL_HEADER_SIZE];

	return send_packet(window, packet, channel_put_header(packet, &header));
}

static void note_finished(struct window *window, const struct event *event, uint64_t duration)
{
	const struct app_window *app_window = app_window_of(window);

	app_stats_add_response(app_window->app->stats, duration);
	if (duration > SLOW_AFTER)
		hang_note_slow(app_window->app, app_window->name, event_type_name(event->type),
			       duration);
}

static void note_changed(struct dispatch_app *app)
{
	app_mark_dirty(container_of(app, struct app, dispatch));
}

const struct dispatch_hooks app_window_hooks = {
	.send = send_events,
	.discard = send_discard,
	.finished = note_finished,
	.changed = note_changed,
	.routed = verbose_log_routing,
};

/*
 * An app that destroys a window also closes the window's channel. So before a channel counts as
 * broken, this reads the control connection. Returns the window, or NULL if the window is gone.
 */
static struct app_window *take_control_first(struct app_window *app_window)
{
	struct app *app = app_window->app;
	const uint32_t id = app_window->id;
	const int channel = app_window->channel;

	connection_drain(app);
	app_window = app->phase == APP_CONNECTED ? app_window_find(app, id) : NULL;
	return app_window && app_window->channel == channel ? app_window : NULL;
}

static void take_end(struct app_window *app_window)
{
	app_window = take_control_first(app_window);
	if (!app_window)
		return;
	app_note_disconnect(app_window->app);
	app_window_close_channel(app_window);
	window_channel_broken(&app_window->window);
}

static void take_finish(struct app_window *app_window, const struct channel_finish *finish)
{
	static struct log_limit limit;
	const uint64_t now = apps_now(app_window->app->apps);

	window_channel_opened(&app_window->window);
	for (size_t i = 0; i < finish->count; i++)
		if (!window_finish_event(&app_window->window, finish->serials[i], now) &&
		    app_window->window.channel == CHANNEL_OPEN && log_limit_allows(&limit, now))
			log_warning("client bug: %s (pid %d) has finished an event that it does "
				    "not have",
				    app_window->app->name, (int)app_window->app->peer.pid);

	/*
	 * The app sent control messages while it handled these events, perhaps to move the focus.
	 * Read them now, so that they take effect before the next key is routed.
	 */
	if (finish->ordered)
		connection_drain(app_window->app);
}

/* Returns whether the caller may read another packet. If not, the window may have been freed. */
static bool receive(struct app_window *app_window)
{
	uint8_t packet[CHANNEL_REPLY_SIZE];
	struct channel_finish finish;
	const ssize_t size =
		recv(app_window->channel, packet, sizeof(packet), MSG_DONTWAIT | MSG_TRUNC);

	if (size < 0 && (errno == EAGAIN || errno == ECONNRESET))
		return false;
	if (size <= 0) {
		take_end(app_window);
		return false;
	}
	if (channel_get_finish(packet, (size_t)size, &finish) < 0) {
		connection_reject(app_window->app,
				  "a packet on a window's channel is not a finish");
		return false;
	}
	take_finish(app_window, &finish);
	return !finish.ordered;
}

static void on_channel(struct loop_source *source, uint32_t events)
{
	struct app_window *app_window = container_of(source, struct app_window, source);

	if (events & EPOLLOUT) {
		loop_watch(app_window->app->apps->loop, source, EPOLLIN);
		window_channel_writable(&app_window->window);
	}
	if (!(events & ~(uint32_t)EPOLLOUT) || app_window->app->phase != APP_CONNECTED)
		return;

	/* Once the wait queue is empty no finish can follow, so stop without another recv(). */
	for (int i = 0; i < CHANNEL_MAX_EVENTS && receive(app_window); i++)
		if (app_window->window.waiting.length == 0)
			break;
}

static int open_channel(struct app_window *app_window)
{
	struct app *app = app_window->app;
	int pair[2];

	if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0, pair) < 0)
		return -errno;

	AUTO_CLOSE int theirs = pair[1];
	app_window->channel = pair[0];

	const int result =
		loop_add(app->apps->loop, &app_window->source, pair[0], EPOLLIN, on_channel);
	if (result == 0)
		connection_send(app,
				&(struct control_message){ .opcode = CONTROL_CHANNEL,
							   .id = app_window->id },
				theirs);
	return result;
}

/*
 * Creates the window's channel and sends the app its end. Does nothing while the control connection
 * has a backlog; app_windows_send_channels() tries again later. Without that check, a client that
 * never reads could make the daemon hold any number of unsent descriptors.
 */
void app_window_send_channel(struct app_window *app_window)
{
	if (app_window->channel_sent || link_has_backlog(&app_window->app->control))
		return;
	app_window->channel_sent = true;

	const int result = open_channel(app_window);
	if (result < 0) {
		struct error error;

		error_set(&error, result, "anrd cannot make a channel for the window %s: %s",
			  app_window->name, strerror(-result));
		connection_refuse(app_window->app, result, &error);
	}
}

void app_windows_send_channels(struct app *app)
{
	list_for_each(struct app_window, app_window, &app->windows, link)
		app_window_send_channel(app_window);
}

/* A surface's socketpair: events out, finishes in. */
#include <string.h>
#include <sys/socket.h>

#include "app-window.h"
#include "cleanup.h"
#include "connection.h"
#include "episode-hooks.h"

void surface_close_channel(struct surface *surface)
{
	loop_remove(&surface->app->server->loop, &surface->source);
	close_fd(&surface->channel);
}

static int send_packet(struct window *window, const uint8_t *packet, size_t size)
{
	struct surface *surface = container_of(window, struct surface, window);

	if (send(surface->channel, packet, size, MSG_DONTWAIT | MSG_NOSIGNAL) >= 0)
		return 0;
	if (errno != EAGAIN && errno != ENOBUFS && errno != ENOMEM) {
		app_note_parting(surface->app);
		return -EPIPE;
	}
	loop_watch(&surface->app->server->loop, &surface->source, EPOLLIN | EPOLLOUT);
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
	const struct surface *surface = surface_of(window);

	tally_add_response(surface->app->tally, duration);
	if (duration > SLOW_AFTER)
		hang_note_slow(surface->app, surface->name, event_type_name(event->type), duration);
}

static void note_changed(struct dispatch_app *app)
{
	app_touch(container_of(app, struct app, dispatch));
}

const struct dispatch_hooks surface_hooks = {
	.send = send_events,
	.discard = send_discard,
	.finished = note_finished,
	.changed = note_changed,
};

/* Returns the surface, or NULL if what the app had sent has ended it. */
static struct surface *take_control_first(struct surface *surface)
{
	struct app *app = surface->app;
	const uint32_t id = surface->id;
	const int channel = surface->channel;

	client_drain(app);
	surface = app->phase == APP_CONNECTED ? surface_find(app, id) : NULL;
	return surface && surface->channel == channel ? surface : NULL;
}

static void take_end(struct surface *surface)
{
	surface = take_control_first(surface);
	if (!surface)
		return;
	app_note_parting(surface->app);
	surface_close_channel(surface);
	window_channel_broken(&surface->window);
}

static void take_finish(struct surface *surface, const struct channel_finish *finish)
{
	static struct log_limit limit;
	const uint64_t now = server_now(surface->app->server);

	window_channel_opened(&surface->window);
	for (size_t i = 0; i < finish->count; i++)
		if (!window_finish_event(&surface->window, finish->serials[i], now) &&
		    surface->window.channel == CHANNEL_OPEN && log_limit_allows(&limit, now))
			log_warning("client bug: %s (pid %d) has finished an event that it does "
				    "not have",
				    surface->app->name, (int)surface->app->peer.pid);

	/* What the app did about these events, such as moving focus, comes before the next key. */
	if (finish->ordered)
		client_drain(surface->app);
}

/* Returns whether a packet was taken. One packet may destroy the surface. */
static bool receive(struct surface *surface)
{
	uint8_t packet[CHANNEL_REPLY_SIZE];
	struct channel_finish finish;
	const ssize_t size =
		recv(surface->channel, packet, sizeof(packet), MSG_DONTWAIT | MSG_TRUNC);

	if (size < 0 && (errno == EAGAIN || errno == ECONNRESET))
		return false;
	if (size <= 0) {
		take_end(surface);
		return false;
	}
	if (channel_get_finish(packet, (size_t)size, &finish) < 0) {
		client_reject(surface->app, "a packet on a window's channel is no finish");
		return false;
	}
	take_finish(surface, &finish);
	return !finish.ordered;
}

static void on_channel(struct source *source, uint32_t events)
{
	struct surface *surface = container_of(source, struct surface, source);

	if (events & EPOLLOUT) {
		loop_watch(&surface->app->server->loop, source, EPOLLIN);
		window_channel_writable(&surface->window);
	}
	if (!(events & ~(uint32_t)EPOLLOUT) || surface->app->phase != APP_CONNECTED)
		return;

	/* With nothing unfinished, a further read would tell nothing. */
	for (int i = 0; i < CHANNEL_MAX_EVENTS && receive(surface); i++)
		if (surface->window.waiting.length == 0)
			break;
}

static int open_channel(struct surface *surface)
{
	struct app *app = surface->app;
	int pair[2];

	if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0, pair) < 0)
		return -errno;

	AUTO_CLOSE int theirs = pair[1];
	surface->channel = pair[0];

	const int result =
		loop_add(&app->server->loop, &surface->source, pair[0], EPOLLIN, on_channel);
	if (result == 0)
		client_send(
			app,
			&(struct control_message){ .opcode = CONTROL_CHANNEL, .id = surface->id },
			theirs);
	return result;
}

/* Not behind a backlog, or a client that never reads could make descriptors pile up. */
void surface_send_channel(struct surface *surface)
{
	if (surface->channel_sent || link_has_backlog(&surface->app->control))
		return;
	surface->channel_sent = true;

	const int result = open_channel(surface);
	if (result < 0) {
		struct error error;

		error_set(&error, result, "anrd cannot make a channel for the window %s: %s",
			  surface->name, strerror(-result));
		client_refuse(surface->app, result, &error);
	}
}

void surfaces_send_channels(struct app *app)
{
	list_for_each(struct surface, surface, &app->surfaces, link)
		surface_send_channel(surface);
}

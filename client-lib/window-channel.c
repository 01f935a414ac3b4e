/*
 * A window's channel: the socket on which input events arrive and finishes go back.
 *
 * This file also makes sure that the app sees exactly one release or cancel for each press. Two
 * cases need that:
 *
 * - The daemon sends CHANNEL_DISCARD when the window has been behind for `drop-input-after`.
 *   Presses that the app has not seen are then dropped, so their moves and releases must be dropped
 *   too.
 * - The channel closes, for example because the daemon died. The library then makes a cancel event
 *   for each press that the app has seen.
 */
#include <sys/epoll.h>
#include <sys/socket.h>

#include "cleanup.h"
#include "clock.h"
#include "private.h"

/*
 * If window->read_up_to is this old, the app may have hung since then, and a CHANNEL_DISCARD may be
 * waiting in the channel. window_read_ahead() then looks for it.
 */
#define MAX_READ_LAG (10 * MSEC)

static int send_finish_packet(struct anr_window *window)
{
	uint8_t packet[CHANNEL_REPLY_SIZE];

	/*
	 * If control messages were sent since the last finish, one may have moved the focus. Ask
	 * the daemon to read them before it routes the next key.
	 */
	window->finished.ordered = window->messages_sent_at_finish != window->client->messages_sent;
	if (send(window->channel, packet, channel_put_finish(packet, &window->finished),
		 MSG_DONTWAIT | MSG_NOSIGNAL) < 0)
		return -errno;
	window->messages_sent_at_finish = window->client->messages_sent;
	return 0;
}

int window_open_channel(struct anr_window *window, int fd)
{
	window_close_channel(window);
	window->channel = fd;

	const int result = client_epoll_ctl(window->client, EPOLL_CTL_ADD, fd, false, window);
	return result < 0 ? result : send_finish_packet(window);
}

void window_close_channel(struct anr_window *window)
{
	struct anr_client *client = window->client;

	if (window->channel < 0)
		return;
	client_epoll_remove(client, window->channel);
	close_fd(&window->channel);
	window->channel_blocked = false;
	window->finished.count = 0;
	if (client->last_read_window == window)
		client->last_read_window = NULL;

	list_for_each(struct anr_event, event, &client->taken, link)
		if (event->window == window)
			event->needs_finish = false;
	list_for_each_safe(struct anr_event, event, &client->queue, link)
		if (event->window == window && event->needs_finish)
			queue_recycle(event);

	/*
	 * Reuse each entry of window->held as the cancel event for that press. That needs no
	 * allocation, so no cancel can be lost when memory is short.
	 */
	const uint64_t now = clock_now();
	list_for_each_safe(struct anr_event, held, &window->held, link) {
		held->data = event_cancel_of(&held->data, now);
		queue_move(held, &client->queue);
	}

	struct anr_event *focus_lost = window->focused ? queue_add(client, window) : NULL;
	if (focus_lost)
		focus_lost->data = (struct event){ .type = EVENT_FOCUS, .time = now };
	window->focused = false;
}

static void discard_queued(struct anr_window *window)
{
	list_for_each(struct anr_event, event, &window->client->queue, link)
		if (event->window == window && event_is_action(&event->data))
			event->discarded = true;
}

int window_read(struct anr_window *window, uint64_t now)
{
	struct anr_client *client = window->client;
	uint8_t packet[CHANNEL_PACKET_SIZE];
	struct channel_header header;

	if (window->channel < 0)
		return 0;
	if (queue_reserve(client, CHANNEL_MAX_EVENTS) < 0)
		return -ENOMEM;

	const ssize_t size = recv(window->channel, packet, sizeof(packet), MSG_DONTWAIT);
	if (size < 0 && errno == EAGAIN) {
		window->read_up_to = now;
		return 0;
	}
	if (size <= 0) {
		/*
		 * The daemon closed the channel. Any error is reported on the control connection.
		 */
		window_close_channel(window);
		return 0;
	}
	if (channel_get_header(packet, (size_t)size, &header) < 0) {
		connection_fail(client, -EBADMSG, "the daemon has sent a malformed packet");
		return 0;
	}

	window->read_up_to = header.sent;
	client->last_read_window = window;
	if (header.opcode == CHANNEL_DISCARD)
		discard_queued(window);
	for (size_t i = 0; i < header.count; i++) {
		struct anr_event *event = queue_add(client, window);

		event->serial = channel_get_event(packet, i, &event->data);
		event->needs_finish = true;
		event->last_in_packet = i + 1 == header.count;
	}
	return 1;
}

int window_read_ahead(struct anr_window *window, uint64_t now)
{
	/*
	 * Use the absolute difference. window->read_up_to may be a time from the daemon. If the app
	 * is in a time namespace, its CLOCK_MONOTONIC can be ahead of the daemon's or behind it.
	 */
	const uint64_t lag =
		nsec_since(window->read_up_to, now) + nsec_since(now, window->read_up_to);
	int result = lag >= MAX_READ_LAG;

	for (int i = 0; result > 0 && i <= 2 * CHANNEL_MAX_EVENTS; i++)
		result = window_read(window, now);
	return MIN(result, 0);
}

static struct anr_event *find_held(struct anr_window *window, const struct event *data)
{
	list_for_each(struct anr_event, held, &window->held, link)
		if (event_same_control(&held->data, data))
			return held;
	return NULL;
}

bool window_filter_event(struct anr_window *window, const struct anr_event *event)
{
	const struct event *data = &event->data;

	/* The library made this event itself, in window_close_channel(). */
	if (!event->needs_finish)
		return true;
	/* Types from ANR_EVENT_PROMPT up are not window events, so are invalid on a channel. */
	if (event->discarded || data->type >= ANR_EVENT_PROMPT)
		return false;
	if (data->type == EVENT_FOCUS)
		window->focused = data->value != 0;
	if (data->type != EVENT_KEY && data->type != EVENT_BUTTON && !event_is_touch(data))
		return true;

	struct anr_event *held = find_held(window, data);
	if (event_is_press(data)) {
		if (held)
			return false;
		held = queue_add(window->client, window);
		queue_move(held, &window->held);
	} else if (!held) {
		return false;
	}

	if (event_is_release(data))
		queue_recycle(held);
	else
		held->data = *data;
	return true;
}

void window_send_finished(struct anr_window *window)
{
	if (window->finished.count == 0)
		return;

	/*
	 * After EAGAIN, ENOBUFS or ENOMEM, keep the serials and try again on EPOLLOUT. Any other
	 * error means that the channel is closed, which the next window_read() will detect.
	 */
	const int result = send_finish_packet(window);
	const bool blocked = result == -EAGAIN || result == -ENOBUFS || result == -ENOMEM;

	if (!blocked)
		window->finished.count = 0;
	if (blocked != window->channel_blocked &&
	    client_epoll_ctl(window->client, EPOLL_CTL_MOD, window->channel, blocked, window) == 0)
		window->channel_blocked = blocked;
}

void window_finish_event(struct anr_window *window, const struct anr_event *event)
{
	if (!event->needs_finish)
		return;
	if (window->finished.count < CHANNEL_MAX_EVENTS)
		window->finished.serials[window->finished.count++] = event->serial;

	/*
	 * To save a send(), hold back the finish of a motion event if the next queued event came in
	 * the same packet. Both events were delivered at the same time, so the age of the window's
	 * oldest unfinished event, which is what the daemon times, stays the same.
	 */
	const struct anr_event *next = list_first(&window->client->queue, struct anr_event, link);
	if (!event_is_motion(&event->data) || event->last_in_packet || !next ||
	    next->window != window || next->serial != event->serial + 1)
		window_send_finished(window);
}

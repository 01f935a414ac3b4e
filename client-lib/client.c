/*
 * Creates and frees a client, and implements anr_next_event() and anr_event_finish().
 *
 * The descriptor that the app polls is an epoll instance. It holds the control socket, each
 * window's channel, the reconnect timer, and an eventfd that is readable while events are queued.
 * anr_next_event() returns queued events first, and looks for ready descriptors when the queue is
 * empty.
 */
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/timerfd.h>

#include "cleanup.h"
#include "clock.h"
#include "private.h"

int copy_name(char out[NAME_SIZE], const char *name)
{
	if (!name || !name[0])
		return -EINVAL;

	const size_t length = strnlen(name, NAME_SIZE);
	if (length == NAME_SIZE)
		return -ENAMETOOLONG;
	memcpy(out, name, length + 1);
	return 0;
}

uint64_t client_unique_time(struct anr_client *client)
{
	const uint64_t now = clock_now();

	client->last_stamp = MAX(now, client->last_stamp + 1);
	return client->last_stamp;
}

uint32_t client_new_id(struct anr_client *client)
{
	client->last_id = client->last_id % INT32_MAX + 1;
	return client->last_id;
}

int client_epoll_ctl(struct anr_client *client, int operation, int fd, bool writable, void *source)
{
	struct epoll_event event = {
		.events = EPOLLIN | (writable ? EPOLLOUT : 0),
		.data.ptr = source,
	};

	return epoll_ctl(client->epoll_fd, operation, fd, &event) < 0 ? -errno : 0;
}

/*
 * close() alone does not remove a socket from the epoll set while a forked child still has the
 * socket open.
 */
void client_epoll_remove(struct anr_client *client, int fd)
{
	if (client->epoll_fd >= 0 && fd >= 0)
		epoll_ctl(client->epoll_fd, EPOLL_CTL_DEL, fd, NULL);
}

void client_update_pending(struct anr_client *client)
{
	const bool pending = !list_is_empty(&client->queue);
	eventfd_t ignored;

	if (pending == client->pending_set)
		return;
	client->pending_set = pending;
	if (pending)
		eventfd_write(client->pending_fd, 1);
	else
		eventfd_read(client->pending_fd, &ignored);
}

static int open_descriptors(struct anr_client *client)
{
	client->epoll_fd = epoll_create1(EPOLL_CLOEXEC);
	if (client->epoll_fd < 0)
		return -errno;
	client->retry_fd = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK);
	if (client->retry_fd < 0)
		return -errno;
	client->pending_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (client->pending_fd < 0)
		return -errno;

	const int result = client_epoll_ctl(client, EPOLL_CTL_ADD, client->retry_fd, false, client);
	return result < 0
		       ? result
		       : client_epoll_ctl(client, EPOLL_CTL_ADD, client->pending_fd, false, NULL);
}

int anr_connect(const char *name, struct anr_client **client)
{
	if (!client)
		return -EINVAL;
	*client = NULL;

	struct anr_client *made = calloc(1, sizeof(*made));
	if (!made)
		return -ENOMEM;
	made->epoll_fd = made->retry_fd = made->pending_fd = -1;
	link_init(&made->control, -1);
	list_init(&made->windows);
	list_init(&made->registrations);
	list_init(&made->awaited_replies);
	list_init(&made->queue);
	list_init(&made->taken);
	list_init(&made->spare);
	recorder_init(&made->recorder);

	int result = copy_name(made->name, name);
	if (result == 0)
		result = link_address(NULL, "client", &made->address);
	if (result == 0)
		result = open_descriptors(made);
	if (result < 0) {
		anr_disconnect(made);
		return result;
	}
	if (made->recorder.log)
		made->recorder.log->client_fd = made->epoll_fd;
	connection_open(made);
	*client = made;
	return 0;
}

/*
 * This only closes descriptors and frees memory. It sends nothing and does not call epoll_ctl(), so
 * a forked child can call it without disturbing the connection of its parent.
 */
void anr_disconnect(struct anr_client *client)
{
	if (!client)
		return;
	close_fd(&client->epoll_fd);
	close_fd(&client->retry_fd);
	close_fd(&client->pending_fd);
	link_finish(&client->control);
	list_for_each_safe(struct anr_window, window, &client->windows, link) {
		close_fd(&window->channel);
		queue_free_all(&window->held);
		free(window);
	}
	registrations_free(client);
	queue_free_all(&client->awaited_replies);
	queue_free_all(&client->queue);
	queue_free_all(&client->taken);
	queue_free_all(&client->spare);
	recorder_finish(&client->recorder);
	free(client);
}

int anr_get_fd(const struct anr_client *client)
{
	return client ? client->epoll_fd : -EINVAL;
}

/*
 * Handles the descriptors that are ready. Returns their number, not counting pending_fd, or a
 * negative errno.
 */
static int poll_sources(struct anr_client *client, uint64_t now)
{
	struct epoll_event ready[16];
	const int count = epoll_wait(client->epoll_fd, ready, ARRAY_LENGTH(ready), 0);
	int served = 0;

	if (count < 0)
		return errno == EINTR ? 0 : -errno;
	for (int i = 0; i < count; i++) {
		if (!ready[i].data.ptr)
			continue;
		served++;
		if (ready[i].data.ptr == client) {
			connection_process(client);
			continue;
		}

		struct anr_window *window = ready[i].data.ptr;
		if (ready[i].events & EPOLLOUT)
			window_send_finished(window);

		const int result = window_read(window, now);
		if (result < 0)
			return result;
	}
	return served;
}

/* Reads from the sockets. Returns a positive number if any was ready, 0, or a negative errno. */
static int fill_queue(struct anr_client *client, uint64_t now)
{
	const bool woken = client->idle;

	/*
	 * The app has probably just woken from poll(). Try the channel that had the last packet
	 * first: if the new event is there, that saves a call of epoll_wait().
	 */
	client->idle = false;
	if (woken && client->last_read_window) {
		const int result = window_read(client->last_read_window, now);

		if (result != 0)
			return result;
	}
	return poll_sources(client, now);
}

/*
 * Removes the first event from the queue. Returns 1 and sets *taken if the event is for the app, 0
 * if the library has dealt with it (a ping, or a filtered event), or -ENOMEM.
 */
static int take_head(struct anr_client *client, uint64_t now, struct anr_event **taken)
{
	struct anr_event *event = list_first(&client->queue, struct anr_event, link);

	if (event->window && event->needs_finish) {
		int result = window_read_ahead(event->window, now);

		if (result == 0)
			result = queue_reserve(client, 1);
		if (result < 0)
			return result;
		/* If the read found the channel closed, the window's queued events are gone. */
		event = list_first(&client->queue, struct anr_event, link);
		if (!event)
			return 0;
	}

	struct anr_window *window = event->window;
	if (!window && event->data.type == WORK_PING) {
		calls_finish_work(event);
		queue_recycle(event);
		return 0;
	}
	if (window && !window_filter_event(window, event)) {
		window_finish_event(window, event);
		queue_recycle(event);
		return 0;
	}
	/*
	 * The app may hang on this event, so first send the finishes that window_finish_event() has
	 * held back.
	 */
	if (window && !event_is_motion(&event->data))
		window_send_finished(window);
	queue_move(event, &client->taken);
	*taken = event;
	return 1;
}

int anr_next_event(struct anr_client *client, struct anr_event **event)
{
	/*
	 * Limit the reads, so that the function returns even if the daemon keeps sending messages
	 * that produce no event.
	 */
	enum {
		MAX_ROUNDS = 16
	};
	int result = 0;

	if (!client || !event)
		return -EINVAL;
	*event = NULL;

	const uint64_t now = clock_now();
	recorder_note_read(&client->recorder, now);
	for (int rounds = 0; result == 0;) {
		if (!list_is_empty(&client->queue)) {
			result = take_head(client, now, event);
			continue;
		}

		const int served = rounds++ < MAX_ROUNDS ? fill_queue(client, now) : 0;
		if (served <= 0) {
			client->idle = true;
			result = served;
			break;
		}
	}
	if (result > 0)
		recorder_note_taken(&client->recorder, *event, now);
	client_update_pending(client);
	return result;
}

int anr_event_acknowledge(struct anr_event *event)
{
	if (!event)
		return -EINVAL;
	if (event->acknowledged)
		return 0;
	event->acknowledged = true;
	recorder_note_finished(&event->client->recorder, event);
	if (event->window)
		window_finish_event(event->window, event);
	else if (event->message)
		calls_finish_work(event);
	return 0;
}

int anr_event_finish(struct anr_event *event)
{
	const int result = anr_event_acknowledge(event);

	if (result == 0)
		queue_recycle(event);
	return result;
}

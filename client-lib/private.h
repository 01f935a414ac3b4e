/*
 * The structs and internal functions that the source files of libanr share.
 *
 * A client has one control connection to the daemon (connection.c), and one more socket, the
 * "channel", for each window (window-channel.c). Input events come on the channels, and all other
 * events on the control connection. An event moves between three lists of the client:
 *
 *	spare --(read from a socket)--> queue --(anr_next_event)--> taken
 *	taken --(anr_event_finish)--> spare
 */
#pragma once

#include <pthread.h>

#include "anr.h"
#include "channel.h"
#include "link.h"
#include "tasklog.h"

struct anr_event {
	/*
	 * The event is in one of these lists: client->queue, client->taken, client->spare,
	 * client->awaited_replies or window->held.
	 */
	struct list link;
	struct anr_client *client;
	struct anr_window *window;
	struct event data;
	/* An owned copy of the control message that brought the event; NULL for a window event. */
	struct control_message *message;
	int fd;            /* the socket that came with the message, or -1 */
	uint32_t serial;   /* the daemon's number for the event, sent back in the finish */
	bool needs_finish; /* the daemon expects a finish for this event */
	bool acknowledged; /* anr_event_acknowledge() has run */
	bool discarded;    /* by CHANNEL_DISCARD: finish it, but do not give it to the app */
	bool last_in_packet;
};

struct anr_window {
	struct list link;
	struct anr_client *client;
	uint32_t id;
	char name[NAME_SIZE];
	struct window_state state;
	void *user_data;

	int channel;          /* the socket from CONTROL_CHANNEL, or -1 */
	bool channel_blocked; /* a finish could not be sent, so epoll also waits for EPOLLOUT */
	/* Every packet that the daemon sent before this time has been read. */
	uint64_t read_up_to;
	/* The serials of finished events that have not been sent to the daemon yet. */
	struct channel_finish finished;
	/* The value of client->messages_sent when the last finish packet was sent. */
	uint32_t messages_sent_at_finish;

	/*
	 * A copy of the last event of each key, button and touch that the app has seen go down and
	 * not up. If the channel closes, each copy becomes a cancel event.
	 */
	struct list held;
	bool focused; /* according to the last focus event that the app was given */
};

/* Writes the task log: the shared memory from which a report learns what the UI thread did. */
struct recorder {
	struct tasklog *log; /* NULL if it could not be created */
	int fd;
	pthread_t ui_thread;
	uint32_t unrecorded_tasks;     /* open tasks that could not be written to the log */
	const struct anr_event *event; /* the event that has an open entry in the log, or NULL */
};

struct anr_client {
	char name[NAME_SIZE];
	struct sockaddr_un address;
	struct control_app state;
	uint32_t width, height;
	uint32_t prompt; /* the id of the open prompt, or 0 */

	int epoll_fd;
	int retry_fd; /* a timerfd for the next attempt to connect */
	/* An eventfd that keeps epoll_fd readable while the list `queue` has events. */
	int pending_fd;
	bool pending_set;

	struct link control;
	uint32_t messages_sent; /* how many control messages have been sent */
	bool control_blocked;   /* messages wait to be sent, so epoll also waits for EPOLLOUT */
	bool connected;         /* CONTROL_WELCOME has come */
	uint64_t retry_delay;
	int error;
	char error_message[CONTROL_TEXT_SIZE];

	struct list windows;
	uint64_t last_stamp; /* the last result of client_unique_time() */
	/* The window whose channel last had a packet. The next event probably comes there too. */
	struct anr_window *last_read_window;
	bool idle; /* the last anr_next_event() found no event */

	struct list registrations;
	/* A reply event for each unanswered request, allocated in advance. */
	struct list awaited_replies;
	uint32_t last_id;

	struct list queue, taken, spare;
	size_t spare_count;

	struct recorder recorder;
};

/* client.c */
/* Returns 0, -EINVAL if name is NULL or empty, or -ENAMETOOLONG. */
int copy_name(char out[NAME_SIZE], const char *name);
/*
 * Returns the current time, increased if necessary so that it is later than every earlier result.
 * The daemon orders raises and focus requests by these times.
 */
uint64_t client_unique_time(struct anr_client *client);
/* Returns an id from 1 to INT32_MAX for a window, registration or request. */
uint32_t client_new_id(struct anr_client *client);
/*
 * Adds or modifies fd in client->epoll_fd, for EPOLLIN and, if `writable` is true, EPOLLOUT.
 * `source` becomes the epoll event's data.ptr. Pass the window for a channel, the client for the
 * control socket and for retry_fd, and NULL for pending_fd.
 */
int client_epoll_ctl(struct anr_client *client, int operation, int fd, bool writable, void *source);
void client_epoll_remove(struct anr_client *client, int fd);
/* Makes pending_fd readable if the queue has events, and not readable if it is empty. */
void client_update_pending(struct anr_client *client);

/* connection.c */
/* Tries once to connect. If that fails, it sets the timer for the next attempt. */
void connection_open(struct anr_client *client);
/* Reads and flushes the control socket or, if there is none, handles the retry timer. */
void connection_process(struct anr_client *client);
/*
 * Sends the message, or drops it if there is no connection. No state is lost that way, because
 * connection_open() sends all windows, registrations and the app's state again.
 */
void connection_send(struct anr_client *client, const struct control_message *message);
void connection_send_app(struct anr_client *client);
/*
 * Closes the control socket and all channels, queues the events that end open presses, prompts and
 * requests, and sets the retry timer. anr_get_error() then returns error and message.
 */
void connection_fail(struct anr_client *client, int error, const char *message);

/* window.c */
struct anr_window *window_find(struct anr_client *client, uint32_t id);
void window_send_state(struct anr_window *window);

/* window-channel.c */
/* Takes ownership of fd, and sends the empty finish packet that opens the channel. */
int window_open_channel(struct anr_window *window, int fd);
/*
 * Closes the channel. Queues a cancel for each held key, button and touch, and a focus-lost event
 * if the window had focus.
 */
void window_close_channel(struct anr_window *window);
/*
 * Reads one packet into client->queue. Returns 1 if it did, 0 if there was no valid packet, or
 * -ENOMEM.
 */
int window_read(struct anr_window *window, uint64_t now);
/*
 * Reads the remaining packets of the channel, if window->read_up_to differs from `now` by 10 ms or
 * more. The channel may hold a CHANNEL_DISCARD that applies to events that are already queued.
 * Returns 0 or -ENOMEM.
 */
int window_read_ahead(struct anr_window *window, uint64_t now);
/*
 * Returns whether to give the event to the app, and updates window->held and window->focused. It
 * rejects discarded events, a second press of a key, button or finger that is in window->held, and
 * any move, repeat or release of one that is not. The caller must first reserve one spare event
 * with queue_reserve().
 */
bool window_filter_event(struct anr_window *window, const struct anr_event *event);
/* Adds the event's serial to window->finished, and usually sends that list at once. */
void window_finish_event(struct anr_window *window, const struct anr_event *event);
void window_send_finished(struct anr_window *window);

/* registrations.c */
void registrations_send(struct anr_client *client);
/* Records which services have been created, so that the library can tell a restarted daemon. */
void registrations_note_work(struct anr_client *client, const struct call_body *work);
void registrations_free(struct anr_client *client);

/* calls.c */
/* Queues the event for a CONTROL_WORK, CONTROL_RECEIPT or CONTROL_REPLY message. */
int calls_receive(struct anr_client *client, struct link_packet *packet);
/* Sends CONTROL_DONE for the event, if the daemon expects it. */
void calls_finish_work(struct anr_event *event);
/*
 * Queues an error reply for each unanswered request. Also clears needs_finish on the events from
 * the lost connection, so that no CONTROL_DONE for them is sent on the next connection.
 */
void calls_disconnected(struct anr_client *client);

/* queue.c */
/* Makes sure that there are at least count spare events. Returns 0 or -ENOMEM. */
int queue_reserve(struct anr_client *client, size_t count);
/* Appends a blank event to the queue. Returns NULL if there is no spare event and no memory. */
struct anr_event *queue_add(struct anr_client *client, struct anr_window *window);
/* Like queue_add(), for an event without a window. The event gets a copy of the message. */
struct anr_event *queue_add_message(struct anr_client *client, uint32_t type,
				    const struct control_message *message);
void queue_move(struct anr_event *event, struct list *list);
/* Frees the event's message, closes its socket, and moves the event to the spare list. */
void queue_recycle(struct anr_event *event);
void queue_free_all(struct list *events);

/* recorder.c */
void recorder_init(struct recorder *recorder);
void recorder_finish(struct recorder *recorder);
/*
 * Records the UI thread's id and the time of this anr_next_event() call, and closes the log entry
 * of the previous event.
 */
void recorder_note_read(struct recorder *recorder, uint64_t now);
/* Counts the event that anr_next_event() returns as unfinished, and opens a log entry for it. */
void recorder_note_taken(struct recorder *recorder, const struct anr_event *event, uint64_t now);
/* Counts the event as finished or acknowledged, and closes its log entry if that is still open. */
void recorder_note_finished(struct recorder *recorder, const struct anr_event *event);

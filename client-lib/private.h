/* What the files of libanr share. */
#pragma once

#include <pthread.h>

#include "anr.h"
#include "channel.h"
#include "link.h"
#include "tasklog.h"

struct anr_event {
	struct list link; /* in the client's queue, taken or spare, or in its window's held */
	struct anr_client *client;
	struct anr_window *window;
	struct event data;
	struct control_message *message; /* what an event without a window came in */
	int fd;                          /* the socket that came with it, or -1 */
	uint32_t serial;
	bool needs_finish; /* the daemon waits for its finish */
	bool acknowledged;
	bool discarded;
	bool last_in_packet;
};

struct anr_window {
	struct list link;
	struct anr_client *client;
	uint32_t id;
	char name[NAME_SIZE];
	struct window_state state;
	void *user_data;

	int channel; /* -1 until the daemon has sent one */
	bool channel_blocked;
	uint64_t read_up_to; /* no packet that was sent before this is still in the channel */
	struct channel_finish finished;   /* what the daemon has yet to be told */
	uint32_t messages_sent_at_finish; /* the client's requests, as of the last finish */

	/* What the app has been given, and so must see the end of. */
	struct list held;
	bool focused;
};

struct recorder {
	struct tasklog *log;
	int fd;
	pthread_t ui_thread;
	uint32_t unrecorded_tasks;     /* open tasks that found no room */
	const struct anr_event *event; /* the one being handled */
};

struct anr_client {
	char name[NAME_SIZE];
	struct sockaddr_un address;
	struct control_app state;
	uint32_t width, height;
	uint32_t prompt; /* the id of the one that is up, or 0 */

	int epoll_fd;
	int retry_fd;
	int pending_fd; /* keeps the epoll readable while the queue has events */
	bool pending_set;

	struct link control;
	uint32_t messages_sent; /* counts the control messages sent */
	bool control_blocked;
	bool connected;
	uint64_t retry_delay;
	int error;
	char error_message[CONTROL_TEXT_SIZE];

	struct list windows;
	uint64_t last_stamp;
	struct anr_window *last_read_window; /* where the next wake-up probably comes from */
	bool idle;                           /* the last anr_next_event() had nothing */

	struct list registrations;
	struct list awaited_replies; /* a reply for each request, ready to be queued */
	uint32_t last_id;

	struct list queue, taken, spare;
	size_t spare_count;

	struct recorder recorder;
};

/* client.c */
int copy_name(char out[NAME_SIZE], const char *name);
/* The time, but later than every earlier stamp. */
uint64_t client_unique_time(struct anr_client *client);
uint32_t client_new_id(struct anr_client *client);
int client_epoll_ctl(struct anr_client *client, int operation, int fd, bool writable, void *source);
void client_epoll_remove(struct anr_client *client, int fd);
void client_update_pending(struct anr_client *client);

/* connection.c */
void connection_open(struct anr_client *client);
void connection_process(struct anr_client *client);
/* For state: what cannot be sent now is sent after the next connect. */
void connection_send(struct anr_client *client, const struct control_message *message);
void connection_send_app(struct anr_client *client);
void connection_fail(struct anr_client *client, int error, const char *message);

/* window.c */
struct anr_window *window_find(struct anr_client *client, uint32_t id);
void window_send_state(struct anr_window *window);

/* window-channel.c */
int window_open_channel(struct anr_window *window, int fd);
/* Cancels what the app holds. */
void window_close_channel(struct anr_window *window);
/* 1 if it has read a packet, 0 if there was none, or -ENOMEM. */
int window_read(struct anr_window *window, uint64_t now);
/* Reads on if a discard may be waiting behind what is queued. */
int window_read_ahead(struct anr_window *window, uint64_t now);
/* Whether the app is to see the event; keeps presses and releases paired. Needs a spare event. */
bool window_filter_event(struct anr_window *window, const struct anr_event *event);
void window_finish_event(struct anr_window *window, const struct anr_event *event);
void window_send_finished(struct anr_window *window);

/* registrations.c */
void registrations_send(struct anr_client *client);
/* Keeps track of which services run, for the next daemon. */
void registrations_note_work(struct anr_client *client, const struct call_body *work);
void registrations_free(struct anr_client *client);

/* calls.c */
/* Takes work, a receipt or a reply. */
int calls_receive(struct anr_client *client, struct link_packet *packet);
void calls_finish_work(struct anr_event *event);
/* Gives every request its reply, and owes the daemon nothing any more. */
void calls_disconnected(struct anr_client *client);

/* queue.c */
int queue_reserve(struct anr_client *client, size_t count);
/* A blank event at the end of the queue; NULL only if there is no spare one and no memory. */
struct anr_event *queue_add(struct anr_client *client, struct anr_window *window);
/* The same, with a copy of the message. */
struct anr_event *queue_add_message(struct anr_client *client, uint32_t type,
				    const struct control_message *message);
void queue_move(struct anr_event *event, struct list *list);
void queue_recycle(struct anr_event *event);
void queue_free_all(struct list *events);

/* recorder.c */
void recorder_init(struct recorder *recorder);
void recorder_finish(struct recorder *recorder);
void recorder_note_read(struct recorder *recorder, uint64_t now);
void recorder_note_taken(struct recorder *recorder, const struct anr_event *event, uint64_t now);
void recorder_note_finished(struct recorder *recorder, const struct anr_event *event);

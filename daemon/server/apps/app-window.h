/* An app's window in the server: the dispatcher's struct window, with its name and its channel. */
#pragma once

#include "app.h"
#include "channel.h"

struct app_window {
	struct window window;
	struct list link;
	struct app *app;
	uint32_t id;
	char name[NAME_SIZE];
	/* What the app has asked for, before its rights are applied. */
	struct window_state requested;
	/* Copied from `requested`, but limited to the time when they were received. */
	uint64_t raised_at, focus_asked_at;
	bool denied;

	bool channel_sent;
	/*
	 * The daemon's end of the socketpair; -1 before the app's end is sent, and after the
	 * channel has closed.
	 */
	int channel;
	struct loop_source source;
	/* How much of window.dropped is already in the app's stats. */
	uint64_t dropped_counted;
};

extern const struct dispatch_hooks app_window_hooks;

static inline const struct app_window *app_window_of(const struct window *window)
{
	return (const struct app_window *)window;
}

/* Handles CONTROL_WINDOW. Creates the window if its id is new. */
void app_window_take_state(struct app *app, const struct control_message *message);
void app_window_take_destroy(struct app *app, uint32_t id);
struct app_window *app_window_find(const struct app *app, uint32_t id);

void app_windows_reconfigure(struct app *app);
void app_windows_destroy_all(struct app *app);
bool app_windows_any_visible(const struct app *app);
/* Adds the events that the windows have dropped to the app's stats. */
void app_windows_count_drops(struct app *app);

/* app-window-channel.c */
/*
 * Creates and sends the channel of each window that has none yet. It sends nothing while the
 * control connection has a backlog.
 */
void app_windows_send_channels(struct app *app);
void app_window_send_channel(struct app_window *app_window);
void app_window_close_channel(struct app_window *app_window);

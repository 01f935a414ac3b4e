/* An app's window, as the server has it: the dispatcher's window, its name and its channel. */
#pragma once

#include "app.h"
#include "channel.h"

struct app_window {
	struct window window;
	struct list link;
	struct app *app;
	uint32_t id;
	char name[NAME_SIZE];
	struct window_state stated;         /* as the app has asked, whatever it was granted */
	uint64_t raised_at, focus_asked_at; /* those of stated, but not from the future */
	bool denied;

	bool channel_sent;
	int channel; /* -1 before it is sent and after it has broken */
	struct loop_source source;
	uint64_t dropped_counted; /* how many of the window's drops are in the app's tally */
};

extern const struct dispatch_hooks app_window_hooks;

static inline const struct app_window *app_window_of(const struct window *window)
{
	return (const struct app_window *)window;
}

/* Creates the surface if it is new. */
void app_window_take_state(struct app *app, const struct control_message *message);
void app_window_take_destroy(struct app *app, uint32_t id);
struct app_window *app_window_find(const struct app *app, uint32_t id);

void app_windows_reconfigure(struct app *app);
void app_windows_destroy_all(struct app *app);
bool app_windows_any_visible(const struct app *app);
/* Brings the app's tally up to date. */
void app_windows_count_drops(struct app *app);

/* surface-channel.c */
/* Sends the channels that are owed, as far as the control connection takes them. */
void app_windows_send_channels(struct app *app);
void app_window_send_channel(struct app_window *app_window);
void app_window_close_channel(struct app_window *app_window);

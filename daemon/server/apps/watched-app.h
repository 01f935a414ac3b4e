/* Apps of the [watch] sections. They have no connection: the watcher sends updates about them. */
#pragma once

#include "app.h"
#include "unread-rule.h"
#include "worker/watcher.h"

struct watch {
	struct watcher_update update;
	struct unread_rule unread;
};

/* Applies a new configuration to each watched app. The watcher is updated in the next turn. */
void watches_configure(struct apps *apps);
void watches_stop(struct apps *apps);

/* Ends the watch on a process that has connected through libanr. */
void watches_yield(struct apps *apps, pid_t pid);

struct app_wait watch_get_wait(const struct app *app);
/* The wait_reason of a watched app. NULL while it has no unread input. */
const char *watch_describe_wait(const struct app *app, char *out, size_t size);
/* Adds one window, which has the app's devices and their unread input as its wait queue. */
void watch_add_window(json_t *windows, const struct app *app);

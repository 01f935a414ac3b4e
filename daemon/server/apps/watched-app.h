/* Apps of the [watch] sections. They have no connection: the watcher sends updates about them. */
#pragma once

#include "app.h"
#include "unread-rule.h"
#include "worker/watcher.h"

struct watch {
	struct watcher_update update;
	struct unread_rule unread;
};

/*
 * Applies a new configuration to each watched app. The watcher is updated in the next turn of the
 * main loop.
 */
void watches_configure(struct apps *apps);
void watches_stop(struct apps *apps);

/* Stops watching a process, because it has connected through libanr. */
void watches_yield(struct apps *apps, pid_t pid);

struct app_wait watch_get_wait(const struct app *app);
/* The wait_reason of a watched app. NULL while it has no unread input. */
const char *watch_describe_wait(const struct app *app, char *out, size_t size);
/*
 * Appends a JSON object to `windows`. A watched app has no real window, so the object lists the
 * app's devices, and shows their unread input as the wait queue.
 */
void watch_add_window(json_t *windows, const struct app *app);

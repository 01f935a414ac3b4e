/* The programs of the [watch] sections: apps with no connection, of which the lookout brings news.
 */
#pragma once

#include "app.h"
#include "unread-rule.h"
#include "worker/watcher.h"

struct watch {
	struct watcher_update update;
	struct unread unread;
};

/* Call it when the configuration has changed. */
void watches_configure(struct apps *apps);
void watches_stop(struct apps *apps);

/* A process that has connected speaks for itself, so its watch ends. */
void watches_yield(struct apps *apps, pid_t pid);

struct app_wait watch_get_wait(const struct app *app);
/* NULL while nothing is unread. */
const char *watch_describe_wait(const struct app *app, char *out, size_t size);
/* Adds the window that stands for its devices. */
void watch_add_window(json_t *windows, const struct app *app);

/* Builds the JSON line for a change of an app, and passes it to apps_setup.on_change. */
#include "notify.h"

#include <time.h>

#include "app-json.h"
#include "jsonx.h"

void notify(struct apps *apps, const char *event, const struct journal_fields *about,
	    json_t *details)
{
	json_t *line = json_object();
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	jsonx_set_text(line, "event", event);
	jsonx_set_msec(line, "time_ms", (uint64_t)now.tv_sec * SEC + (uint64_t)now.tv_nsec);
	jsonx_set_text(line, "app", about->app);
	jsonx_set_count(line, "pid", (uint64_t)about->pid);
	json_object_update(line, details);
	if (line)
		apps->on_change(apps->context, line);
	json_decref(details);
	json_decref(line);
}

void notify_state(struct app *app, const char *event)
{
	const struct journal_fields about = app_get_fields(app);
	json_t *details = json_object();

	app_json_add_state(details, app);
	notify(app->apps, event, &about, details);
}

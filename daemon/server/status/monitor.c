#include "monitor.h"

#include <time.h>

#include "jsonx.h"
#include "socket.h"
#include "state-json.h"

int status_monitor(struct status_connection *connection, const json_t *request UNUSED,
		   json_t *reply, struct error *error UNUSED)
{
	state_json_add_status(reply, connection->server, false);
	connection->monitoring = true;
	return 0;
}

void monitor_tell(struct server *server, const char *event, const struct journal_fields *about,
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
	list_for_each(struct status_connection, connection, &server->connections, link)
		if (connection->monitoring && line)
			status_send(connection, line);
	json_decref(details);
	json_decref(line);
}

void monitor_tell_state(struct app *app, const char *event)
{
	const struct journal_fields about = app_get_fields(app);
	json_t *details = json_object();

	state_json_add_app_state(details, app);
	monitor_tell(app->server, event, &about, details);
}

/* What a request means, who may make it, and the commands that need no file of their own. */
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "apps/app.h"
#include "apps/describe.h"
#include "jsonx.h"
#include "socket.h"
#include "state-json.h"

enum {
	MAX_NESTING = 8
};

const char *status_get_string(const json_t *request, const char *key, const char *fallback,
			      struct error *error)
{
	const json_t *member = json_object_get(request, key);

	if (json_is_string(member))
		return json_string_value(member);
	if (!member && fallback)
		return fallback;
	error_set(error, -EINVAL, member ? "\"%s\" must be a string" : "\"%s\" is missing", key);
	return NULL;
}

int status_get_number(const json_t *request, const char *key, bool required, double low,
		      double high, double *value, struct error *error)
{
	const json_t *member = json_object_get(request, key);

	if (!member)
		return required ? error_set(error, -EINVAL, "\"%s\" is missing", key) : 0;
	if (!json_is_number(member) || json_number_value(member) < low ||
	    json_number_value(member) > high)
		return error_set(error, -EINVAL, "\"%s\" must be a number from %.10g to %.10g", key,
				 low, high);
	*value = json_number_value(member);
	return 0;
}

static int status_status(struct status_connection *connection, const json_t *request UNUSED,
			 json_t *reply, struct error *error UNUSED)
{
	state_json_add_status(reply, connection->server, false);
	return 0;
}

static int status_devices(struct status_connection *connection, const json_t *request UNUSED,
			  json_t *reply, struct error *error)
{
	const int result = state_json_add_devices(reply, connection->server);

	return result < 0
		       ? error_set(error, result, "cannot list the devices: %s", strerror(-result))
		       : 0;
}

static void set_path(json_t *object, const char *key, const char *path)
{
	char folder[PATH_MAX], whole[2 * PATH_MAX];
	const bool relative = path[0] != '/' && getcwd(folder, sizeof(folder));

	snprintf(whole, sizeof(whole), "%s%s%s", relative ? folder : "", relative ? "/" : "", path);
	jsonx_set_text(object, key, whole);
}

/* How it was started, which `anrctl doctor` goes by. */
static void put_daemon(json_t *object, const struct server *server)
{
	jsonx_set_count(object, "pid", (uint64_t)getpid());
	jsonx_set_count(object, "uid", server->account.uid);
	jsonx_set_count(object, "probe_pid", (uint64_t)probe_get_pid(server->probe));
	set_path(object, "config", server->options->config);
	set_path(object, "state_dir", server->options->state_dir);
	jsonx_set_bool(object, "reads_devices", !server->options->no_devices);
}

static int status_dump(struct status_connection *connection, const json_t *request, json_t *reply,
		       struct error *error)
{
	state_json_add_status(reply, connection->server, true);
	put_daemon(jsonx_add(reply, "daemon", json_object()), connection->server);
	return status_devices(connection, request, reply, error);
}

/* "app" is a name or a PID. A PID wins, so that no app can hide behind another's. */
static struct app *find_app(struct server *server, const json_t *request, struct error *error)
{
	const json_t *member = json_object_get(request, "app");
	struct app *found = NULL;
	size_t count = 0;
	char digits[24];

	snprintf(digits, sizeof(digits), "%" JSON_INTEGER_FORMAT, json_integer_value(member));

	const char *name =
		json_is_integer(member) ? digits : status_get_string(request, "app", NULL, error);
	if (!name)
		return NULL;

	const long pid = name[strspn(name, "0123456789")] ? 0 : strtol(name, NULL, 10);
	struct app *by_pid = NULL;
	list_for_each(struct app, app, &server->apps, link) {
		if (!app_is_listed(app))
			continue;
		/* Of one process's several clients, the one that hangs is meant. */
		if (pid > 0 && app->peer.pid == pid &&
		    (!by_pid || app->episode.state > by_pid->episode.state))
			by_pid = app;
		if (strcmp(app->name, name) == 0 && count++ == 0)
			found = app;
	}
	if (by_pid || count == 1)
		return by_pid ? by_pid : found;
	if (count == 0)
		error_set(error, -ESRCH, "there is no app %.200s", name);
	else
		error_set(error, -ENOTUNIQ, "%zu processes are called %s; give a PID", count, name);
	return NULL;
}

static void answer_with_app(json_t *reply, struct app *app)
{
	jsonx_set_text(reply, "app", app->name);
	jsonx_set_count(reply, "pid", (uint64_t)app->peer.pid);
	app_mark_dirty(app);
}

static int status_wait(struct status_connection *connection, const json_t *request, json_t *reply,
		       struct error *error)
{
	struct app *app = find_app(connection->server, request, error);

	if (!app)
		return -ESRCH;
	if (!episode_wait(&app->episode, server_now(connection->server)))
		return error_set(
			error, -EINVAL, "there is nothing to wait for: %s is %s", app->name,
			app->episode.kill ? "being killed" : describe_state(app->episode.state));
	answer_with_app(reply, app);
	return 0;
}

static int status_close(struct status_connection *connection, const json_t *request, json_t *reply,
			struct error *error)
{
	struct app *app = find_app(connection->server, request, error);

	if (!app)
		return -ESRCH;
	if (!app->proven)
		return error_set(error, -EPERM, "%s has not proven which process it is", app->name);
	episode_close(&app->episode);
	answer_with_app(reply, app);
	return 0;
}

static const struct command {
	const char *name;
	status_handler *handler;
	bool for_admins;
} commands[] = {
	{ "status", status_status, false },
	{ "dump", status_dump, false },
	{ "devices", status_devices, false },
	{ "monitor", status_monitor, false },
	{ "metrics", status_metrics, false },
	{ "inject", status_inject, true },
	{ "wait", status_wait, true },
	{ "close", status_close, true },
	{ "list", status_list, true },
	{ "show", status_show, true },
	/* These go by grants. */
	{ "start-service", status_start_service, false },
	{ "stop-service", status_stop_service, false },
	{ "broadcast", status_broadcast, false },
	{ "provider", status_provider, false },
};

static int reject_command(const char *name, struct error *error)
{
	error_set(error, -EINVAL, "unknown command '%.64s'; there are:", name);
	for (size_t i = 0; i < ARRAY_LENGTH(commands); i++) {
		const size_t used = strlen(error->message);

		snprintf(error->message + used, sizeof(error->message) - used, " %s",
			 commands[i].name);
	}
	return -EINVAL;
}

static int run(struct status_connection *connection, const json_t *request, json_t *reply,
	       struct error *error)
{
	if (!json_is_object(request))
		return error_set(error, -EINVAL,
				 "a request is an object, such as {\"cmd\":\"status\"}");

	const char *name = status_get_string(request, "cmd", NULL, error);
	if (!name)
		return -EINVAL;
	for (size_t i = 0; i < ARRAY_LENGTH(commands); i++) {
		if (strcmp(commands[i].name, name) != 0)
			continue;
		if (commands[i].for_admins && !connection->peer.admin)
			return error_set(
				error, -EACCES,
				"permission denied: %s is for root and the group anr-admin", name);
		server_settle(connection->server);
		return commands[i].handler(connection, request, reply, error);
	}
	return reject_command(name, error);
}

/* jansson recurses for each level, so the depth is checked before it gets the line. */
static bool nests_too_deeply(const char *line, size_t size)
{
	bool quoted = false;
	int depth = 0;

	for (size_t i = 0; i < size && depth <= MAX_NESTING; i++) {
		if (quoted && line[i] == '\\')
			i++;
		else if (line[i] == '"')
			quoted = !quoted;
		else if (!quoted)
			depth += (line[i] == '[' || line[i] == '{') -
				 (line[i] == ']' || line[i] == '}');
	}
	return depth > MAX_NESTING;
}

static json_t *parse(const char *line, size_t size, struct error *error)
{
	json_error_t fault;

	if (nests_too_deeply(line, size)) {
		error_set(error, -EINVAL, "the request nests deeper than the limit of %d",
			  MAX_NESTING);
		return NULL;
	}

	json_t *request = json_loadb(line, size, JSON_DECODE_ANY, &fault);
	if (jsonx_take_shortage()) {
		json_decref(request);
		return NULL;
	}
	if (!request)
		error_set(error, -EINVAL, "the request is not JSON: %s, at byte %d", fault.text,
			  fault.position);
	return request;
}

static bool is_blank(const char *line, size_t size)
{
	while (size > 0 && line[size - 1] && strchr(" \t\r\n", line[size - 1]))
		size--;
	return size == 0;
}

void status_take_request(struct status_connection *connection, const char *line, size_t size)
{
	struct error error = { "anrd is out of memory" };

	if (is_blank(line, size))
		return;

	/* What was short before has spoilt nothing of this. */
	jsonx_take_shortage();

	json_t *request = parse(line, size, &error);
	json_t *reply = status_new_reply();

	connection->waiting = true;
	const int result = request && reply ? run(connection, request, reply, &error) : -EINVAL;
	if (result < 0)
		status_fail(connection, error.message);
	else if (result != STATUS_LATER)
		status_reply(connection, json_incref(reply));
	json_decref(reply);
	json_decref(request);
}

/*
 * Parses a request, checks the right to make it, and calls its handler. This file also has the
 * handlers of the commands "wait" and "close".
 */
#include <errno.h>
#include <string.h>

#include "jsonx.h"
#include "status-private.h"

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

/* The request's "app" is a name, or a PID as a number or a string. */
static struct app *find_app(struct status *status, const json_t *request, struct error *error)
{
	const json_t *member = json_object_get(request, "app");
	char digits[24];

	snprintf(digits, sizeof(digits), "%" JSON_INTEGER_FORMAT, json_integer_value(member));

	const char *name =
		json_is_integer(member) ? digits : status_get_string(request, "app", NULL, error);
	return name ? apps_find(status->apps, name, error) : NULL;
}

static int status_wait(struct status_connection *connection, const json_t *request, json_t *reply,
		       struct error *error)
{
	struct app *app = find_app(connection->status, request, error);

	if (!app)
		return -ESRCH;
	app_add_name_json(reply, app);
	return app_choose_wait(app, error);
}

static int status_close(struct status_connection *connection, const json_t *request, json_t *reply,
			struct error *error)
{
	struct app *app = find_app(connection->status, request, error);

	if (!app)
		return -ESRCH;
	app_add_name_json(reply, app);
	return app_choose_close(app, error);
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
	/* These need a grant, which apps_submit_request() checks. */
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
		apps_settle(connection->status->apps);
		return commands[i].handler(connection, request, reply, error);
	}
	return reject_command(name, error);
}

/* jansson's parser recurses for each level of nesting, so limit the depth before it runs. */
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
	if (jsonx_take_alloc_failure()) {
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

	/* Forget earlier failed allocations, so that they do not fail this request. */
	jsonx_take_alloc_failure();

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

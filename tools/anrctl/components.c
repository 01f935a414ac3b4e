/* The verbs for an app's components: start-service, stop-service, broadcast and provider. */
#include <inttypes.h>
#include <string.h>

#include "jsonx.h"
#include "query.h"
#include "table.h"

/* For each flag given, such as --registered-only, sets "registered_only": true. Returns request. */
static json_t *with_flags(const struct invocation *invocation, json_t *request)
{
	for (size_t i = 0; i < MAX_FLAGS; i++) {
		char key[32];

		if (!invocation->values[i])
			continue;
		snprintf(key, sizeof(key), "%s", invocation->verb->flags[i]);
		for (char *dash; (dash = strchr(key, '-'));)
			*dash = '_';
		json_object_set_new(request, key, json_true());
	}
	return request;
}

static int run_service(const struct invocation *invocation)
{
	const char *path = invocation->arguments[0], *slash = strrchr(path, '/');

	if (!slash)
		return fail(invocation, "'%s' is not APP/NAME", path);

	json_t *args = json_array();
	for (int i = 1; args && i < invocation->count; i++) {
		if (json_array_append_new(args, json_string(invocation->arguments[i])) < 0) {
			json_decref(args);
			args = NULL;
		}
	}

	json_t *request = json_pack("{ss ss% ss so}", "cmd", invocation->verb->name, "app", path,
				    (size_t)(slash - path), "name", slash + 1, "args", args);
	return query_and_print(invocation, with_flags(invocation, request), QUERY_NO_TIMEOUT, NULL);
}

const struct verb verb_start_service = {
	.name = "start-service",
	.usage = "APP/NAME [ARG]...",
	.summary = "start an app's service",
	.help = "APP is a name or a PID. The command returns once the call has been sent to the\n"
		"app. If the app is not running and the configuration names its systemd unit,\n"
		"that unit is started first.\n\n"
		"  --background   use background-service-timeout instead of service-timeout\n"
		"  --foreground   the service must call anr_service_set_foreground() within\n"
		"                 start-foreground-timeout\n"
		"  --             treat the rest as arguments, even if they start with --\n",
	.min_arguments = 1,
	.max_arguments = -1,
	.flags = { "background", "foreground" },
	.run = run_service,
};

const struct verb verb_stop_service = {
	.name = "stop-service",
	.usage = "APP/NAME",
	.summary = "stop a service once no app is bound to it",
	.min_arguments = 1,
	.max_arguments = 1,
	.run = run_service,
};

static void print_receivers(const json_t *reply)
{
	struct table table;

	if (json_array_size(json_object_get(reply, "receivers")) == 0) {
		puts("No app receives this action.");
		return;
	}
	table_init(&table, "RECEIVER\tPID\tOUTCOME");
	for_each_in(receiver, reply, "receivers") {
		table_add(&table, jsonx_get_text(receiver, "app"));
		if (json_object_get(receiver, "pid"))
			table_add_number(&table, jsonx_get_number(receiver, "pid"));
		else
			table_add(&table, NULL);
		table_add(&table, jsonx_get_text(receiver, "outcome"));
	}
	table_print(&table);
	if (jsonx_get_number(reply, "result_code") || jsonx_get_text(reply, "result_text")[0]) {
		printf("\nResult: %" PRId64 " ", jsonx_get_number(reply, "result_code"));
		print_text(jsonx_get_text(reply, "result_text"));
		putchar('\n');
	}
}

static int run_broadcast(const struct invocation *invocation)
{
	json_t *request =
		json_pack("{ss ss ss*}", "cmd", "broadcast", "action", invocation->arguments[0],
			  "data", invocation->count > 1 ? invocation->arguments[1] : NULL);

	return query_and_print(invocation, with_flags(invocation, request), QUERY_NO_TIMEOUT,
			       print_receivers);
}

const struct verb verb_broadcast = {
	.name = "broadcast",
	.usage = "ACTION [DATA]",
	.summary = "send a broadcast to the receivers of ACTION",
	.help = "The command waits for the broadcast to end, and lists each receiver's outcome.\n\n"
		"  --ordered           one receiver at a time, by priority, each with a deadline\n"
		"  --foreground        use the foreground queue, which has the shorter deadline\n"
		"  --registered-only   leave out the receivers that the configuration declares\n",
	.min_arguments = 1,
	.max_arguments = 2,
	.flags = { "ordered", "foreground", "registered-only" },
	.run = run_broadcast,
};

static void print_provider(const json_t *reply)
{
	printf("The provider is published by pid %" PRId64 ".\n", jsonx_get_number(reply, "pid"));
}

static int run_provider(const struct invocation *invocation)
{
	return query_and_print(
		invocation,
		json_pack("{ss ss}", "cmd", "provider", "name", invocation->arguments[0]),
		QUERY_NO_TIMEOUT, print_provider);
}

const struct verb verb_provider = {
	.name = "provider",
	.usage = "NAME",
	.summary = "request a provider; start its unit if needed",
	.min_arguments = 1,
	.max_arguments = 1,
	.run = run_provider,
};

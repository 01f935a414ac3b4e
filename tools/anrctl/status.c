/* The verbs that print the daemon's state: status, devices, dump and metrics. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "jsonx.h"
#include "query.h"
#include "table.h"

static void add_app_cells(struct table *table, const json_t *app)
{
	const char *suspended = is_set(app, "busy") ? "busy" : jsonx_get_text(app, "suspended");
	char state[64];

	snprintf(state, sizeof(state), suspended[0] ? "%s (%s)" : "%s%s",
		 jsonx_get_text(app, "state"), suspended);
	table_add(table, jsonx_get_text(app, "name"));
	table_add_number(table, jsonx_get_number(app, "pid"));
	table_add(table, state);
}

static void print_apps(const json_t *reply)
{
	struct table table;

	table_init(&table, "APP\tPID\tSTATE\tWINDOW\tFOCUS\tOUTBOUND\tWAITING\tHEAD AGE");
	for_each_in(app, reply, "apps") {
		for_each_in(window, app, "windows") {
			add_app_cells(&table, app);
			table_add(&table, jsonx_get_text(window, "name"));
			table_add(&table, is_set(window, "focused")   ? "yes"
					  : is_set(window, "visible") ? "no"
								      : "hidden");
			table_add_number(&table, jsonx_get_number(window, "outbound"));
			table_add_number(&table, jsonx_get_number(window, "waiting"));
			if (jsonx_get_number(window, "waiting"))
				table_add_msec(&table, jsonx_get_number(window, "head_age_ms"));
			else
				table_add(&table, NULL);
		}
		if (json_array_size(json_object_get(app, "windows")) == 0)
			add_app_cells(&table, app);
		while (table.count % table.columns != 0)
			table_add(&table, NULL);
	}
	table_print(&table);
}

/* Prints the line "NAME: text", where NAME is the member "name" of `about`. */
PRINTF_LIKE(2, 3) static void print_note(const json_t *about, const char *format, ...)
{
	char note[1024];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(note, sizeof(note), format, arguments);
	va_end(arguments);
	print_text(jsonx_get_text(about, "name"));
	fputs(": ", stdout);
	print_text(note);
	putchar('\n');
}

static void print_notes(const json_t *app)
{
	char age[24], limit[24];

	if (json_object_get(app, "reason"))
		print_note(app, "%s", jsonx_get_text(app, "reason"));
	if (json_object_get(app, "wait_reason"))
		print_note(app, "%s", jsonx_get_text(app, "wait_reason"));
	for_each_in(work, app, "pending")
		print_note(app, "owes %s %s, for %s of %s", jsonx_get_text(work, "type"),
			   jsonx_get_text(work, "name"),
			   format_msec(age, jsonx_get_number(work, "age_ms")),
			   format_msec(limit, jsonx_get_number(work, "timeout_ms")));
	if (json_object_get(app, "kill_in_ms"))
		print_note(app, "will be killed in %s",
			   format_msec(age, jsonx_get_number(app, "kill_in_ms")));
	if (json_object_get(app, "action"))
		print_note(app, "anrd is %s", jsonx_get_text(app, "action"));
	if (json_object_get(app, "report"))
		print_note(app, "see `anrctl show %s`", jsonx_get_text(app, "report"));
}

static void print_status(const json_t *reply)
{
	const int64_t count = jsonx_get_number(reply, "anr_count");
	char age[24];

	if (json_array_size(json_object_get(reply, "apps")) > 0)
		print_apps(reply);
	else
		puts("No app is connected.");
	putchar('\n');
	for_each_in(app, reply, "apps")
		print_notes(app);
	for_each_in(request, reply, "requests")
		print_note(request, "this %s is %s old, and waits for %s",
			   jsonx_get_text(request, "type"),
			   format_msec(age, jsonx_get_number(request, "age_ms")),
			   jsonx_get_text(request, "app"));
	printf("%" PRId64 " ANR%s in the %s since anrd started.\n", count, count == 1 ? "" : "s",
	       format_msec(age, jsonx_get_number(reply, "uptime_ms")));
}

static int run_status(const struct invocation *invocation)
{
	json_auto_t *reply = query(invocation, query_new("status"), QUERY_WITH_TIMEOUT);

	if (!reply)
		return EXIT_ERROR;
	if (invocation->json)
		print_json(reply);
	else
		print_status(reply);
	for_each_in(app, reply, "apps")
		if (strcmp(jsonx_get_text(app, "state"), "not-responding") == 0)
			return EXIT_NOT_RESPONDING;
	return EXIT_SUCCESS;
}

const struct verb verb_status = {
	.name = "status",
	.usage = "",
	.summary = "show each app's state and queues",
	.help = "Each app is in one of three states:\n\n"
		"  responsive       nothing is overdue\n"
		"  stalled          an event is overdue, but no new input has come for its window\n"
		"  not-responding   anrd has declared an ANR\n\n"
		"The exit status is 1 if any app is not-responding.\n",
	.run = run_status,
};

static void print_devices(const json_t *reply)
{
	struct table table;

	if (json_array_size(json_object_get(reply, "devices")) == 0) {
		puts("There is no input device.");
		return;
	}
	table_init(&table, "ID\tNAME\tPATH\tIDS\tKIND\tDECODER\tEVENTS\tLAST EVENT\tDROPS\tNOTE");
	for_each_in(device, reply, "devices") {
		char ids[16], age[24], text[256] = "never";

		table_add_number(&table, jsonx_get_number(device, "id"));
		table_add(&table, jsonx_get_text(device, "name"));
		table_add(&table, jsonx_get_text(device, "path"));
		snprintf(ids, sizeof(ids), "%04x:%04x",
			 (uint16_t)jsonx_get_number(device, "vendor"),
			 (uint16_t)jsonx_get_number(device, "product"));
		table_add(&table, ids);
		table_add(&table, jsonx_get_text(device, "kind"));
		table_add(&table, jsonx_get_text(device, "decoder"));
		table_add_number(&table, jsonx_get_number(device, "events"));
		if (json_object_get(device, "last_event_age_ms"))
			snprintf(text, sizeof(text), "%s ago",
				 format_msec(age, jsonx_get_number(device, "last_event_age_ms")));
		table_add(&table, text);
		table_add_number(&table, jsonx_get_number(device, "drops"));
		snprintf(text, sizeof(text), "ignored: %s", jsonx_get_text(device, "ignored"));
		table_add(&table, json_object_get(device, "ignored") ? text
				  : is_set(device, "grabbed")        ? "grabbed"
				  : is_set(device, "replay")         ? "replay"
								     : NULL);
	}
	table_print(&table);
}

static int run_devices(const struct invocation *invocation)
{
	return query_and_print(invocation, query_new("devices"), QUERY_WITH_TIMEOUT, print_devices);
}

const struct verb verb_devices = {
	.name = "devices",
	.usage = "",
	.summary = "list input devices and their last activity",
	.help = "If LAST EVENT does not change when you touch the screen, the fault is in the\n"
		"device or its driver, not in an app. DROPS counts how often the kernel's event\n"
		"buffer overflowed.\n",
	.run = run_devices,
};

static void print_events(const char *heading, const json_t *object, const char *key)
{
	const char *separator = heading;
	char age[24];

	for_each_in(entry, object, key) {
		printf("%s%s (%s)", separator, jsonx_get_text(entry, "type"),
		       format_msec(age, jsonx_get_number(entry, "age_ms")));
		separator = ", ";
	}
	if (separator != heading)
		putchar('\n');
}

static void print_window_detail(const json_t *window)
{
	const json_t *rect = json_object_get(window, "rect");

	fputs("  window ", stdout);
	print_text(jsonx_get_text(window, "name"));
	printf(": %" PRId64 "x%" PRId64 "%+" PRId64 "%+" PRId64 ", layer %" PRId64
	       ", channel %s, %" PRId64 " held, %" PRId64 " dropped",
	       jsonx_get_number(rect, "width"), jsonx_get_number(rect, "height"),
	       jsonx_get_number(rect, "x"), jsonx_get_number(rect, "y"),
	       jsonx_get_number(window, "layer"), jsonx_get_text(window, "channel"),
	       jsonx_get_number(window, "held"), jsonx_get_number(window, "dropped"));
	for_each_in(flag, window, "flags")
		printf(", %s", json_string_value(flag));
	putchar('\n');
	print_events("    wait queue: ", window, "wait_queue");
	print_events("    outbound queue: ", window, "outbound_queue");
}

static void print_watch_detail(const json_t *window)
{
	for_each_in(device, window, "devices") {
		fputs("  device ", stdout);
		print_note(device, "%s, %s", jsonx_get_text(device, "path"),
			   is_set(device, "counts") ? "to be read" : "not read by this app");
	}
}

static void print_app_detail(const json_t *app)
{
	char timeout[24];

	putchar('\n');
	print_note(app, "pid %" PRId64 ", user %" PRId64 ", timeout %s",
		   jsonx_get_number(app, "pid"), jsonx_get_number(app, "uid"),
		   format_msec(timeout, jsonx_get_number(app, "timeout_ms")));
	for_each_in(window, app, "windows")
		(is_set(app, "watched") ? print_watch_detail : print_window_detail)(window);
	for_each_in(service, app, "services") {
		fputs("  service ", stdout);
		print_note(service, "%s%s, %" PRId64 " bound",
			   is_set(service, "started") ? "started" : "not started",
			   is_set(service, "foreground") ? ", foreground" : "",
			   jsonx_get_number(service, "bindings"));
	}
	for_each_in(receiver, app, "receivers") {
		fputs("  receiver ", stdout);
		print_note(receiver, "priority %" PRId64, jsonx_get_number(receiver, "priority"));
	}
	for_each_in(provider, app, "providers") {
		fputs("  provider ", stdout);
		print_note(provider, "published");
	}
}

static void print_dump(const json_t *reply)
{
	const json_t *dispatcher = json_object_get(reply, "dispatcher");
	const json_t *display = json_object_get(reply, "display");

	print_status(reply);
	printf("\nanrd %s, display %" PRId64 "x%" PRId64 ", %" PRId64 " events so far, %" PRId64
	       " inbound, %" PRId64 " keys waiting for focus\n",
	       jsonx_get_text(reply, "version"), jsonx_get_number(display, "width"),
	       jsonx_get_number(display, "height"), jsonx_get_number(dispatcher, "events"),
	       jsonx_get_number(dispatcher, "inbound"),
	       jsonx_get_number(dispatcher, "pending_keys"));
	print_events("Recent events: ", dispatcher, "recent");
	fputs("Focused app: ", stdout);
	print_text(jsonx_get_text(dispatcher, "focused_app"));
	fputs("\nWindows, from the top:", stdout);
	for_each_in(item, dispatcher, "stack") {
		putchar(' ');
		print_text(jsonx_get_text(item, "app"));
		putchar('/');
		print_text(jsonx_get_text(item, "window"));
	}
	putchar('\n');
	for_each_in(app, reply, "apps")
		print_app_detail(app);
	putchar('\n');
	print_devices(reply);
}

static int run_dump(const struct invocation *invocation)
{
	return query_and_print(invocation, query_new("dump"), QUERY_WITH_TIMEOUT, print_dump);
}

const struct verb verb_dump = {
	.name = "dump",
	.usage = "",
	.summary = "show the dispatcher's full state",
	.run = run_dump,
};

static void print_metrics(const json_t *reply)
{
	fputs(jsonx_get_text(reply, "text"), stdout);
}

static int run_metrics(const struct invocation *invocation)
{
	return query_and_print(invocation, query_new("metrics"), QUERY_WITH_TIMEOUT, print_metrics);
}

const struct verb verb_metrics = {
	.name = "metrics",
	.usage = "",
	.summary = "print metrics in the Prometheus format",
	.run = run_metrics,
};

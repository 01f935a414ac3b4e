/* `anrctl monitor`: prints a line for each change of an app's state, until anrd disconnects. */
#include <inttypes.h>
#include <string.h>
#include <time.h>

#include "cleanup.h"
#include "jsonx.h"
#include "query.h"

static void print_change(const json_t *change)
{
	static const char *const details[] = { "reason", "cause", "report" };
	const char *event = jsonx_get_text(change, "event");
	const int64_t msec = jsonx_get_number(change, "time_ms");
	const time_t seconds = msec ? (time_t)(msec / 1000) : time(NULL);
	struct tm local;
	char clock[16] = "";

	if (localtime_r(&seconds, &local))
		strftime(clock, sizeof(clock), "%T", &local);
	printf("%s.%03d  ", clock, (int)(msec % 1000));
	print_text(jsonx_get_text(change, "app"));
	printf(" (pid %" PRId64 ")  %s", jsonx_get_number(change, "pid"),
	       strcmp(event, "state") == 0  ? jsonx_get_text(change, "state")
	       : strcmp(event, "gone") == 0 ? jsonx_get_text(change, "outcome")
					    : event);
	for (size_t i = 0; i < ARRAY_LENGTH(details); i++) {
		if (json_object_get(change, details[i])) {
			fputs("  ", stdout);
			print_text(jsonx_get_text(change, details[i]));
		}
	}
	putchar('\n');
	fflush(stdout);
}

static void show(const struct invocation *invocation, const json_t *change)
{
	if (invocation->json)
		print_json(change);
	else
		print_change(change);
}

/*
 * The first reply is the full status. Print each app in it that is not responsive, so that a hang
 * that began before the monitor started is shown too.
 */
static void show_current_hangs(const struct invocation *invocation, const json_t *status)
{
	for_each_in(app, status, "apps") {
		json_auto_t *change = json_pack(
			"{ss sI sO sO sO sO* sO*}", "event", "state", "time_ms",
			(json_int_t)time(NULL) * 1000, "app", json_object_get(app, "name"), "pid",
			json_object_get(app, "pid"), "state", json_object_get(app, "state"), "kind",
			json_object_get(app, "kind"), "reason", json_object_get(app, "reason"));

		if (change && strcmp(jsonx_get_text(app, "state"), "responsive") != 0)
			show(invocation, change);
	}
}

static int run(const struct invocation *invocation)
{
	AUTO_FCLOSE FILE *stream = query_send(invocation, query_new("monitor"), QUERY_NO_TIMEOUT);
	json_t *line = stream ? query_read(invocation, stream) : NULL;

	if (!line)
		return EXIT_ERROR;
	show_current_hangs(invocation, line);
	json_decref(line);
	while (!ferror(stdout) && (line = query_read(invocation, stream))) {
		show(invocation, line);
		json_decref(line);
	}
	return EXIT_ERROR;
}

const struct verb verb_monitor = {
	.name = "monitor",
	.usage = "",
	.summary = "print app state changes as they happen",
	.run = run,
};

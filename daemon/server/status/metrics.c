/* The status socket's command "metrics", which returns the counters in Prometheus's text format. */
#include <inttypes.h>
#include <string.h>

#include "cleanup.h"
#include "status-private.h"
#include "text.h"

static void print_header(FILE *out, const char *name, const char *type, const char *help)
{
	fprintf(out, "# HELP anrd_%s %s\n# TYPE anrd_%s %s\n", name, help, name, type);
}

/*
 * Prints key="text", escaped for Prometheus. text_escape() writes the byte 0x01 as \x01, so
 * backslashes are doubled first. A name that contains the four characters \x01 then gets a
 * different label.
 */
static void print_label(FILE *out, const char *key, const char *text)
{
	char doubled[2 * 256], escaped[TEXT_ESCAPED_SIZE(sizeof(doubled))];
	size_t length = 0;

	for (; *text && length + 2 < sizeof(doubled); text++) {
		if (*text == '\\')
			doubled[length++] = '\\';
		doubled[length++] = *text;
	}
	doubled[length] = '\0';

	fprintf(out, "%s=\"", key);
	for (text = text_escape(escaped, sizeof(escaped), doubled); *text; text++) {
		if (*text == '\\' || *text == '"')
			fputc('\\', out);
		fputc(*text, out);
	}
	fputc('"', out);
}

/* Prints `anrd_NAME{app="...",uid="..."`. The caller may add labels, and closes the brace. */
static void begin_sample(FILE *out, const char *name, const struct app_stats *stats)
{
	fprintf(out, "anrd_%s{", name);
	print_label(out, "app", stats->name);
	fprintf(out, ",uid=\"%u\"", (unsigned)stats->uid);
}

static void print_counters(FILE *out, const struct list *all_stats)
{
	static const struct {
		const char *name, *help;
		size_t offset;
	} counters[] = {
		{ "app_anrs_total", "ANRs of the app.", offsetof(struct app_stats, anrs) },
		{ "app_kills_total", "Times that anrd has killed the app.",
		  offsetof(struct app_stats, kills) },
		{ "app_slow_events_total", "Events that took the app over 2 s.",
		  offsetof(struct app_stats, slow) },
		{ "app_dropped_events_total",
		  "Taps, clicks and keys discarded while it was behind.",
		  offsetof(struct app_stats, dropped) },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(counters); i++) {
		print_header(out, counters[i].name, "counter", counters[i].help);
		list_for_each(const struct app_stats, stats, all_stats, link) {
			uint64_t value;

			memcpy(&value, (const char *)stats + counters[i].offset, sizeof(value));
			begin_sample(out, counters[i].name, stats);
			fprintf(out, "} %" PRIu64 "\n", value);
		}
	}
}

static void print_histogram(FILE *out, const struct app_stats *stats)
{
	uint64_t count = 0;

	for (size_t i = 0; i <= APP_STATS_BUCKETS; i++) {
		count += stats->responses[i];
		begin_sample(out, "response_seconds_bucket", stats);
		if (i < APP_STATS_BUCKETS)
			fprintf(out, ",le=\"%g\"} %" PRIu64 "\n", (double)app_stats_bounds[i] / SEC,
				count);
		else
			fprintf(out, ",le=\"+Inf\"} %" PRIu64 "\n", count);
	}
	begin_sample(out, "response_seconds_sum", stats);
	fprintf(out, "} %.6f\n", (double)stats->response_sum / SEC);
	begin_sample(out, "response_seconds_count", stats);
	fprintf(out, "} %" PRIu64 "\n", count);
}

static void print_states(FILE *out, const struct apps *apps, const struct list *all_stats)
{
	print_header(out, "apps", "gauge", "Connected processes, by app and state.");
	list_for_each(const struct app_stats, stats, all_stats, link) {
		for (enum episode_state state = 0; state <= EPISODE_NOT_RESPONDING; state++) {
			begin_sample(out, "apps", stats);
			fprintf(out, ",state=\"%s\"} %zu\n", describe_state(state),
				apps_count(apps, stats, state));
		}
	}
}

static void print_devices(FILE *out, struct status *status)
{
	AUTO_FREE struct hub_device *devices = NULL;
	const int count = hub_list_devices(status->hub, &devices);

	for (int drops = 0; drops <= 1; drops++) {
		const char *name = drops ? "device_overruns_total" : "device_events_total";

		print_header(out, name, "counter",
			     drops ? "Overruns of the device's kernel buffer."
				   : "Events from the device.");
		for (int i = 0; i < count; i++) {
			fprintf(out, "anrd_%s{id=\"%u\",", name, devices[i].id);
			print_label(out, "device", devices[i].name);
			fprintf(out, "} %" PRIu64 "\n",
				drops ? devices[i].drops : devices[i].events);
		}
	}
}

static void print_all(FILE *out, struct status *status)
{
	const struct list *all_stats = apps_get_stats(status->apps);

	print_header(out, "anrs_total", "counter", "ANRs since the daemon started.");
	fprintf(out, "anrd_anrs_total %" PRIu64 "\n", apps_get_anr_count(status->apps));
	print_header(out, "input_events_total", "counter", "Events from devices and injection.");
	fprintf(out, "anrd_input_events_total %" PRIu64 "\n",
		apps_get_dispatcher(status->apps)->recent_count);
	print_states(out, status->apps, all_stats);
	print_counters(out, all_stats);
	print_header(out, "response_seconds", "histogram",
		     "Time from an event's or a ping's delivery to its finish.");
	list_for_each(const struct app_stats, stats, all_stats, link)
		print_histogram(out, stats);
	print_devices(out, status);
}

int status_metrics(struct status_connection *connection, const json_t *request UNUSED,
		   json_t *reply, struct error *error)
{
	AUTO_FREE char *text = NULL;
	size_t size = 0;
	FILE *out = open_memstream(&text, &size);

	if (out)
		print_all(out, connection->status);
	if (!out || fclose(out) != 0 ||
	    json_object_set_new(reply, "text", json_stringn(text, size)) < 0)
		return error_set(error, -ENOMEM, "anrd is out of memory");
	return 0;
}

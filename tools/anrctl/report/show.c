/*
 * `anrctl show`: prints one report. run() prints these sections in order, and leaves out those for
 * which the report has no data:
 *
 * 1. The summary sentence             run(); the text is from daemon/report/summary.c
 * 2. Cause, Culprit, Outcome, Advice  show_facts(); daemon/report/classify.c chose the cause
 * 3. Report, Time, Seen, App, Program, Reason, Held up, Queue, Owes, Awaits, Missing, Brief
 *                                     show_facts()
 * 4. Symbols                          run(); the notes are from symbolize.c
 * 5. Timeline                         show_timeline() in timeline.c
 * 6. Wait chain at the ANR            show_chain() in chain.c
 * 7. Where the time went              show_culprit_stack() in stacks.c
 * 8. Stacks at the ANR                show_stacks() in stacks.c
 * 9. System, then Kernel log          show_system() in system.c
 *
 * With --json, it prints the report's JSON instead.
 */
#include "show.h"

#include <inttypes.h>
#include <stdlib.h>

#include "symbolize.h"

enum {
	LABEL_WIDTH = 10,
	FACT_SIZE = 2048,
	QUEUE_SHOWN = 4,
};

void show_fact(const char *label, enum style style, const char *text)
{
	if (!text[0])
		return;
	terminal_print(STYLE_DIM, "%*s: ", LABEL_WIDTH, label);
	terminal_print_wrapped(style, LABEL_WIDTH + 2, "%s", text);
}

static const char *get_advice(const json_t *report)
{
	static const char *const advice[][2] = {
		{ "busy-loop",
		  "If the loop is meant to end, run it on another thread, or in slices." },
		{ "backlog", "Merge or drop queued work, and read input between tasks." },
		{ "earlier-task", "Use the timeline: the stack at the ANR shows only what ran "
				  "after the slow work." },
		{ "sleep", "Use a timer of the event loop instead of sleeping." },
		{ "io-wait", "Do the I/O on another thread, or without blocking." },
		{ "lock-wait",
		  "Look at the end of the wait chain: the last thread in it is the one to fix." },
		{ "deadlock",
		  "Break the cycle in the wait chain, for example by taking locks in one order." },
		{ "ipc-wait",
		  "Receive the reply through the event loop, or give the call a timeout." },
		{ "not-reading", "Poll anr_get_fd() in every loop, read until anr_next_event() "
				 "returns 0, and finish each event." },
		{ "cpu-starved",
		  "See which processes used the CPU, under System, and check the app's priority "
		  "and CPU quota." },
		{ "memory-pressure", "Look at the memory under System, and at the app's limit." },
		{ "unknown", "`anrctl doctor` shows what this system needs for a full report." },
	};
	/* For the cause not-reading, by the ANR's kind: the libanr call that anrd waited for. */
	static const char *const missing_calls[][2] = {
		{ "no-focused-window",
		  "After anr_request_focus(), show a focusable window in time." },
		{ "start-foreground",
		  "Call anr_service_set_foreground() when the service starts." },
		{ "provider", "Call anr_provider_publish() first, and finish each request." },
		{ "deadline", "Call anr_deadline_end() on every path out of the work." },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(missing_calls); i++)
		if (has_text(report, "cause", "not-reading") &&
		    has_text(report, "kind", missing_calls[i][0]))
			return missing_calls[i][1];
	for (size_t i = 0; i < ARRAY_LENGTH(advice); i++)
		if (has_text(report, "cause", advice[i][0]))
			return advice[i][1];
	return "";
}

static void show_app(const json_t *report)
{
	char text[FACT_SIZE] = "";

	APPEND(text, "%s (pid %" PRId64, jsonx_get_text(report, "app"),
	       jsonx_get_number(report, "pid"));
	if (json_object_get(report, "uid"))
		APPEND(text, ", user %" PRId64, jsonx_get_number(report, "uid"));
	APPEND(text, ")");
	show_fact("App", STYLE_PLAIN, text);
	show_fact("Program", STYLE_PLAIN, jsonx_get_text(report, "executable"));
}

static void show_culprit(const json_t *report)
{
	const char *function = jsonx_get_text(report, "function");
	json_auto_t *sampled = show_find_culprit_stack(report, &(int64_t){ 0 });
	const json_t *frame = show_find_frame(
		sampled ? sampled : json_object_get(get_item(report, "threads", 0), "frames"),
		function);
	char text[FACT_SIZE] = "", place[FACT_SIZE];

	APPEND(text, "%s", jsonx_get_text(report, "culprit"));
	if (function[0] && !has_text(report, "culprit", function))
		APPEND(text, ", in %s", function);
	if (json_object_get(frame, "file"))
		APPEND(text, " at %s", frame_get_place(frame, place, sizeof(place)));
	show_fact("Culprit", STYLE_BOLD, text);
}

static void show_outcome(const json_t *report)
{
	const bool recovered = has_text(json_object_get(report, "outcome"), "result", "recovered");
	char text[LABEL_SIZE];

	if (report_describe_outcome(report, text)[0])
		show_fact("Outcome", recovered ? STYLE_GREEN : STYLE_RED, text);
	else
		show_fact("Outcome", STYLE_YELLOW,
			  "none yet: the app still hangs, or anrd stopped first");
}

static void show_repeats(const json_t *report)
{
	const json_t *repeats = json_object_get(report, "repeats"), *count;
	json_t *outcomes = json_object_get(repeats, "outcomes");
	const char *separator = "; before this: ", *result;
	char text[FACT_SIZE] = "";

	if (jsonx_get_number(repeats, "count") < 2)
		return;
	APPEND(text, "%" PRId64 " times since %s", jsonx_get_number(repeats, "count"),
	       jsonx_get_text(repeats, "first_time"));
	json_object_foreach(outcomes, result, count) {
		APPEND(text, "%s%" JSON_INTEGER_FORMAT " %s", separator, json_integer_value(count),
		       result);
		separator = ", ";
	}
	show_fact("Seen", STYLE_PLAIN, text);
}

static void show_queue(const json_t *window)
{
	char text[FACT_SIZE] = "", age[24];

	if (jsonx_get_number(window, "waiting") == 0 && jsonx_get_number(window, "outbound") == 0)
		return;
	APPEND(text, "%s has %" PRId64 " unfinished", jsonx_get_text(window, "name"),
	       jsonx_get_number(window, "waiting"));
	for_each_in(entry, window, "wait_queue") {
		if (entry_index < QUEUE_SHOWN)
			APPEND(text, "%s %s (%s)", entry_index ? "," : ":",
			       jsonx_get_text(entry, "type"),
			       format_msec(age, get_msec(entry, "age_ms")));
		else if (entry_index == QUEUE_SHOWN)
			APPEND(text, ", ...");
	}
	if (jsonx_get_number(window, "outbound") > 0)
		APPEND(text, "; and %" PRId64 " not yet sent",
		       jsonx_get_number(window, "outbound"));
	show_fact("Queue", STYLE_PLAIN, text);
}

static void show_dispatcher(const json_t *dispatcher)
{
	char text[FACT_SIZE], age[24], limit[24];

	for_each_in(window, dispatcher, "windows")
		show_queue(window);
	for_each_in(work, dispatcher, "pending") {
		snprintf(text, sizeof(text), "%s %s, for %s of %s", jsonx_get_text(work, "type"),
			 jsonx_get_text(work, "name"), format_msec(age, get_msec(work, "age_ms")),
			 format_msec(limit, get_msec(work, "timeout_ms")));
		show_fact("Owes", STYLE_PLAIN, text);
	}
	for_each_in(request, dispatcher, "awaits") {
		snprintf(text, sizeof(text), "the provider %s of %s (pid %" PRId64 ")",
			 jsonx_get_text(request, "provider"), jsonx_get_text(request, "app"),
			 jsonx_get_number(request, "pid"));
		show_fact("Awaits", STYLE_PLAIN, text);
	}
}

static void show_missing(const json_t *report)
{
	char text[FACT_SIZE];

	for_each_in(missing, report, "missing") {
		snprintf(text, sizeof(text), "%s (%s)", jsonx_get_text(missing, "what"),
			 jsonx_get_text(missing, "why"));
		show_fact("Missing", STYLE_YELLOW, text);
	}
	if (is_set(report, "brief"))
		show_fact("Brief", STYLE_YELLOW,
			  "Only the wait chain was kept, because the hang repeats or space was "
			  "short. An earlier report with this signature may have the rest.");
}

static void show_facts(const json_t *report)
{
	show_fact("Cause", STYLE_RED, jsonx_get_text(report, "cause"));
	show_culprit(report);
	show_outcome(report);
	show_fact("Advice", STYLE_PLAIN, get_advice(report));
	putchar('\n');
	show_fact("Report", STYLE_PLAIN, jsonx_get_text(report, "id"));
	show_fact("Time", STYLE_PLAIN, jsonx_get_text(report, "time"));
	show_repeats(report);
	show_app(report);
	show_fact("Reason", STYLE_PLAIN, jsonx_get_text(report, "reason"));
	show_fact("Held up", STYLE_PLAIN, jsonx_get_text(report, "wait_reason"));
	show_dispatcher(json_object_get(report, "dispatcher"));
	show_missing(report);
}

static int run(const struct invocation *invocation)
{
	json_auto_t *report = report_fetch(invocation), *notes = json_array();
	const bool as_stored = invocation->json && !invocation_get(invocation, "debug-dir") &&
			       !invocation_get(invocation, "sysroot");

	if (!report || (!as_stored && report_symbolize(invocation, report, notes) != 0))
		return EXIT_ERROR;
	if (invocation->json) {
		print_json(report);
		print_notices(notes);
		return EXIT_SUCCESS;
	}
	terminal_print_wrapped(STYLE_BOLD, 0, "%s", jsonx_get_text(report, "summary"));
	putchar('\n');
	show_facts(report);
	for (size_t i = 0; i < json_array_size(notes); i++)
		show_fact("Symbols", STYLE_YELLOW, json_string_value(json_array_get(notes, i)));
	show_timeline(report);
	show_chain(report);
	show_stacks(report);
	show_system(report);
	return EXIT_SUCCESS;
}

const struct verb verb_show = {
	.name = "show",
	.usage = "[ID]",
	.summary = "print a report, which says why an app hung",
	.help = REPORT_HELP,
	.max_arguments = 1,
	.flags = { REPORT_FLAGS },
	.run = run,
};

/* The section "Wait chain at the ANR" of `anrctl show`: which thread waits for which. */
#include <inttypes.h>

#include "evidence.h"
#include "show.h"

const char *show_get_verb(const char *activity)
{
	static const char *const verbs[ACTIVITY_COUNT] = {
		[ACTIVITY_RUNNING] = "runs",
		[ACTIVITY_SLEEP] = "sleeps",
		[ACTIVITY_IO] = "waits for I/O",
		[ACTIVITY_LOCK] = "waits for a lock",
		[ACTIVITY_IPC] = "waits for a peer",
		[ACTIVITY_IDLE] = "idles",
		[ACTIVITY_PAGING] = "waits for memory",
		[ACTIVITY_SUSPENDED] = "is stopped",
	};

	for (size_t i = 0; i < ACTIVITY_COUNT; i++)
		if (verbs[i] && strcmp(activity, activity_names[i]) == 0)
			return verbs[i];
	return "is in an unknown state";
}

static void print_thread(const json_t *report, const json_t *link, bool first)
{
	const char *function = jsonx_get_text(link, "function");
	const int64_t pid = jsonx_get_number(link, "pid"), tid = jsonx_get_number(link, "tid");
	const bool foreign = pid != jsonx_get_number(report, "pid");
	const json_t *thread = report_find_thread(report, tid);
	const json_t *frame = show_find_frame(json_object_get(thread, "frames"), function);
	char text[2048] = "", place[1024];

	if (first)
		APPEND(text, "UI thread (%" PRId64 ")", tid);
	else if (!foreign || tid != pid)
		APPEND(text, "thread \"%s\" (%" PRId64 ")", jsonx_get_text(link, "name"), tid);
	if (foreign)
		APPEND(text, "%s %s (pid %" PRId64 ")", text[0] ? " of" : "process",
		       jsonx_get_text(link, "process"), pid);
	if (function[0])
		APPEND(text, " in %s", function);
	if (json_object_get(frame, "file"))
		APPEND(text, " at %s", frame_get_place(frame, place, sizeof(place)));
	terminal_print(STYLE_CYAN, "  %s ", terminal_glyph("●", "*"));
	terminal_print_wrapped(STYLE_PLAIN, 4, "%s", text);
}

static void describe_wait(const json_t *link, char *text, size_t size)
{
	const json_t *edge = json_object_get(link, "waits_for");
	const char *noun = jsonx_get_text(edge, "type"), *object = jsonx_get_text(edge, "object");
	enum wait_type type = WAIT_NONE;

	for (enum wait_type known = WAIT_NONE + 1; known < WAIT_TYPE_COUNT; known++)
		if (has_text(edge, "type", wait_kinds[known].name))
			type = known;
	if (!noun[0] || type == WAIT_TIMER) {
		text_append(text, size, "%s", show_get_verb(jsonx_get_text(link, "activity")));
		return;
	}

	const bool is_channel = wait_kinds[type].activity == ACTIVITY_IPC && type != WAIT_CHILD;
	text_append(text, size, "waits %s %s", is_channel ? "on" : "for",
		    type == WAIT_NONE ? noun : wait_kinds[type].noun);
	if (object[0])
		text_append(text, size, " (%s)", object);
	if (!json_object_get(edge, "tid"))
		return;
	text_append(text, size, "%s",
		    is_channel                                ? " for"
		    : type == WAIT_JOIN || type == WAIT_CHILD ? ", which is"
							      : ", held by");
	if (json_is_false(json_object_get(edge, "certain")))
		text_append(text, size, ", most likely,");
}

/*
 * Prints the thread that the last thread of the wait chain waits for. In a deadlock, that thread is
 * earlier in the chain. Otherwise only its thread id is known.
 */
static void print_cycle(const json_t *report, const json_t *edge)
{
	for_each_in(link, report, "wait_chain") {
		if (jsonx_get_number(link, "tid") != jsonx_get_number(edge, "tid"))
			continue;
		terminal_print(STYLE_RED, "  %s ", terminal_glyph("↺", "!"));
		if (link_index == 0)
			terminal_print_wrapped(STYLE_RED, 4, "the UI thread: a deadlock");
		else
			terminal_print_wrapped(STYLE_RED, 4, "thread \"%s\" above: a deadlock",
					       jsonx_get_text(link, "name"));
		return;
	}
	printf("    thread %" PRId64 "\n", jsonx_get_number(edge, "tid"));
}

void show_chain(const json_t *report)
{
	const size_t count = get_length(report, "wait_chain");

	/* Leave the section out if there is only the UI thread and it waits for nothing. */
	if (count < 2 && !json_object_get(get_item(report, "wait_chain", 0), "waits_for"))
		return;
	terminal_print_heading("Wait chain at the ANR");
	for_each_in(link, report, "wait_chain") {
		const json_t *edge = json_object_get(link, "waits_for");
		const bool last = link_index + 1 == count, goes_on = json_object_get(edge, "tid");
		char text[1024] = "";

		print_thread(report, link, link_index == 0);
		describe_wait(link, text, sizeof(text));
		terminal_print(STYLE_CYAN, "  %s   ",
			       last && !goes_on ? terminal_glyph("╰", "`")
						: terminal_glyph("│", "|"));
		terminal_print_wrapped(STYLE_YELLOW, 6, "%s", text);
		if (last && goes_on)
			print_cycle(report, edge);
	}
}

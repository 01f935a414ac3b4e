/*
 * The sections "Where the time went" and "Stacks at the ANR" of `anrctl show`. The second has the
 * UI thread, then the threads of the wait chain, then all other threads.
 */
#include <inttypes.h>

#include "cleanup.h"
#include "show.h"

enum {
	INDENT = 9,
	NAME_WIDTH = 36,
	/* A longer name is shortened, because it is usually C++ and mostly template arguments. */
	LONG_NAME = 72,
	/* The longest cycle of frames that is recognised as a recursion. */
	MAX_PERIOD = 6,
};

const json_t *show_find_frame(const json_t *frames, const char *label)
{
	char own[LABEL_SIZE];

	for (size_t i = 0; label[0] && i < json_array_size(frames); i++)
		if (strcmp(frame_get_label(json_array_get(frames, i), own), label) == 0)
			return json_array_get(frames, i);
	return NULL;
}

json_t *show_find_culprit_stack(const json_t *report, int64_t *msec)
{
	const size_t count = get_length(report, "stacks");
	AUTO_FREE int64_t *times = calloc(count + 1, sizeof(*times));
	json_t *best = NULL;
	int64_t most = -1;

	*msec = 0;
	for_each_in(sample, report, "samples") {
		json_auto_t *frames = report_get_sample_frames(report, sample);
		const int64_t duration = get_end(sample) - get_msec(sample, "at_ms");

		/*
		 * A sample in which the function is found has frames, so its "stack" is a valid
		 * index.
		 */
		if (!times || !show_find_frame(frames, jsonx_get_text(report, "function")))
			continue;
		*msec += duration;

		int64_t *time = &times[jsonx_get_number(sample, "stack")];
		*time += duration;
		if (*time > most) {
			most = *time;
			json_decref(best);
			best = json_incref(frames);
		}
	}
	return best;
}

/*
 * Prints one frame. If the line is too wide, this drops the folders of the source path, then the
 * function's parameters, and finally moves the source path to a second line.
 */
static void print_frame(const json_t *frame, size_t number)
{
	const bool own = is_set(frame, "own");
	const size_t column = (size_t)MIN(terminal_get_width() * 2 / 5, NAME_WIDTH);
	const char *name = jsonx_get_text(frame, "function");
	const char *remark = is_set(frame, "inlined")     ? " (inlined)"
			     : is_set(frame, "tail_call") ? " (tail call)"
							  : "";
	const size_t fixed = INDENT + 2 + strlen(remark);
	char label[LABEL_SIZE], whole[1024];
	const char *place = frame_get_place(frame, whole, sizeof(whole));

	if (!terminal_has_room(fixed + MAX(strlen(name), column) + strlen(place)))
		place = text_base_name(place);
	if (strlen(name) > LONG_NAME ||
	    (name[0] && !terminal_has_room(fixed + strlen(name) + strlen(place))))
		name = frame_get_label(frame, label);

	const bool fits = terminal_has_room(fixed + MAX(strlen(name), column) + strlen(place));
	terminal_print(STYLE_CYAN, "  %s", own ? terminal_glyph("▸", ">") : " ");
	terminal_print(STYLE_DIM, " #%-4zu", number);
	terminal_print(own ? STYLE_BOLD : STYLE_PLAIN, "%-*s", fits ? (int)column : 0,
		       name[0] ? name : "??");
	if (!fits)
		printf("\n%*s", INDENT, "");
	terminal_print(own ? STYLE_CYAN : STYLE_DIM, "  %s", place);
	terminal_print(STYLE_DIM, "%s", remark);
	putchar('\n');
}

/*
 * Detects a recursion. Returns how many frames from index `first` on repeat the cycle of frames
 * just before `first`, rounded down to whole cycles. Returns 0 unless the repetition is longer than
 * two cycles.
 */
static size_t count_repeats(const json_t *frames, size_t first)
{
	for (size_t period = 1; period <= MIN(first, MAX_PERIOD); period++) {
		size_t count = 0;

		while (json_equal(json_array_get(frames, first + count),
				  json_array_get(frames, first + count - period)))
			count++;
		if (count > 2 * period)
			return count - count % period;
	}
	return 0;
}

static void print_frames(const json_t *frames)
{
	for (size_t i = 0; i < json_array_size(frames);) {
		const size_t repeats = count_repeats(frames, i);

		if (repeats > 0) {
			printf("%*s", INDENT, "");
			terminal_print_wrapped(STYLE_DIM, INDENT,
					       "... %zu more frames of this recursion", repeats);
			i += repeats;
		} else {
			print_frame(json_array_get(frames, i), i);
			i++;
		}
	}
}

/*
 * Prints a thread's heading. same_stack lists the other threads that have the same stack, with ", "
 * before each. It may be empty.
 */
static void print_title(const json_t *report, const json_t *thread, const char *same_stack)
{
	const char *call = jsonx_get_text(thread, "syscall"),
		   *wchan = jsonx_get_text(thread, "wchan");
	char text[4096] = "", time[24];

	APPEND(text, "%s \"%s\" (%" PRId64,
	       thread == get_item(report, "threads", 0) ? "UI thread" : "Thread",
	       jsonx_get_text(thread, "name"), jsonx_get_number(thread, "tid"));
	if (jsonx_get_number(thread, "pid") != jsonx_get_number(report, "pid"))
		APPEND(text, ", of pid %" PRId64, jsonx_get_number(thread, "pid"));
	APPEND(text, ") %s", show_get_verb(jsonx_get_text(thread, "activity")));
	if (call[0])
		APPEND(text, " in %s", call);
	if (has_text(thread, "state", "D"))
		APPEND(text, ", uninterruptibly%s%s", wchan[0] ? " at " : "", wchan);
	if (get_msec(thread, "cpu_ms") > 0)
		APPEND(text, "; %s of CPU so far", format_msec(time, get_msec(thread, "cpu_ms")));
	if (same_stack[0])
		APPEND(text, "; the same stack has%s", same_stack + 1);
	fputs("  ", stdout);
	terminal_print_wrapped(STYLE_YELLOW, 2, "%s", text);
}

static void print_thread(const json_t *report, const json_t *thread, const char *same_stack)
{
	const json_t *frames = json_object_get(thread, "frames");

	if (thread != get_item(report, "threads", 0))
		putchar('\n');
	print_title(report, thread, same_stack);
	print_frames(frames);
	if (json_array_size(frames) > 0 && !is_set(thread, "partial"))
		return;
	terminal_print(STYLE_DIM, "%*s%s", INDENT, "",
		       json_array_size(frames) > 0 ? "... the rest is unknown" : "(no stack)");
	putchar('\n');
}

/*
 * Prints the culprit's sampled stack if the culprit's function is not on the UI thread's stack at
 * the ANR. In that case the stack at the ANR shows only what ran after the slow work.
 */
static void show_culprit_stack(const json_t *report)
{
	const json_t *last = json_object_get(get_item(report, "threads", 0), "frames");
	int64_t msec;
	json_auto_t *frames = show_find_culprit_stack(report, &msec);
	char heading[64], time[24];

	if (!frames || show_find_frame(last, jsonx_get_text(report, "function")))
		return;
	snprintf(heading, sizeof(heading), "Where the time went (%s of samples)",
		 format_msec(time, msec));
	terminal_print_heading(heading);
	print_frames(frames);
}

static bool is_in_chain(const json_t *report, const json_t *thread)
{
	for_each_in(link, report, "wait_chain")
		if (report_find_thread(report, jsonx_get_number(link, "tid")) == thread)
			return true;
	return false;
}

/*
 * Prints the threads in `others`, and empties that array. Threads with equal stacks, such as those
 * of a thread pool, are printed once.
 */
static void print_others(const json_t *report, json_t *others)
{
	while (json_array_size(others) > 0) {
		const json_t *thread = json_array_get(others, 0);
		const json_t *frames = json_object_get(thread, "frames");
		char same_stack[3072] = "";

		for (size_t i = 1; i < json_array_size(others);) {
			const json_t *other = json_array_get(others, i);

			if (json_array_size(frames) == 0 ||
			    !json_equal(frames, json_object_get(other, "frames"))) {
				i++;
				continue;
			}
			APPEND(same_stack, ", \"%s\" (%" PRId64 ")", jsonx_get_text(other, "name"),
			       jsonx_get_number(other, "tid"));
			json_array_remove(others, i);
		}
		print_thread(report, thread, same_stack);
		json_array_remove(others, 0);
	}
}

void show_stacks(const json_t *report)
{
	const json_t *threads = json_object_get(report, "threads");
	const json_t *ui_thread = json_array_get(threads, 0);
	json_auto_t *others = json_array();

	show_culprit_stack(report);
	if (!ui_thread)
		return;
	terminal_print_heading("Stacks at the ANR");
	print_thread(report, ui_thread, "");
	for_each_in(link, report, "wait_chain") {
		const json_t *thread = report_find_thread(report, jsonx_get_number(link, "tid"));

		if (thread && thread != ui_thread)
			print_thread(report, thread, "");
	}
	for (size_t i = 1; i < json_array_size(threads); i++)
		if (!is_in_chain(report, json_array_get(threads, i)))
			json_array_append(others, json_array_get(threads, i));
	print_others(report, others);
}

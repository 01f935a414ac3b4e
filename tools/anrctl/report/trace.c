/*
 * Converts a report to Chrome's JSON trace format, for Perfetto. A "track" is a row of the trace,
 * and a "slice" is a bar with a start and a duration on a track.
 *
 * Perfetto reads only part of the format. It skips sample events, so samples are written as slices.
 * The slices of a track must nest, with a parent before its children. No time may be negative.
 */
#include "trace.h"

#include "read.h"

enum {
	MAX_DEPTH = 256,
	/*
	 * The format identifies a track by a pid and a tid. Tracks that are not real threads use
	 * ids above 2^22, the highest pid_max of Linux.
	 */
	TRACK_ACTIVITY = (1 << 22) + 1,
	TRACK_STACK,
	PROCESS_ANRD,
	TRACK_WAIT,
	TRACK_INPUT,
	TRACK_KERNEL,
};

/* The events so far, and the track (pid, tid) to which new events are added. */
struct trace_writer {
	json_t *events;
	int64_t origin; /* the report's "at_ms" value that becomes time 0 of the trace */
	int64_t pid, tid;
	const char *category;

	/* The slices that may still become parents of later slices, outermost first. */
	struct slice {
		json_t *event;
		int64_t begin, end, depth;
	} open[MAX_DEPTH];
	size_t count;
};

/*
 * Appends an event and returns it, or NULL. writer->events owns the event. `phase` is "X" for a
 * slice, "i" for an instant and "M" for metadata. `time` is in milliseconds since the start of the
 * wait, like a report's "at_ms".
 */
static json_t *add_event(struct trace_writer *writer, const char *phase, const char *name,
			 int64_t time)
{
	json_t *event =
		json_pack("{ss so ss sI sI sI}", "ph", phase, "name", jsonx_text(name), "cat",
			  writer->category, "ts", (json_int_t)(time - writer->origin) * 1000, "pid",
			  (json_int_t)writer->pid, "tid", (json_int_t)writer->tid);

	return json_array_append_new(writer->events, event) == 0 ? event : NULL;
}

static void set_argument(json_t *event, const char *key, const char *text)
{
	if (text[0] && !json_object_get(event, "args"))
		json_object_set_new(event, "args", json_object());
	jsonx_set_text(json_object_get(event, "args"), key, text);
}

static json_t *add_instant(struct trace_writer *writer, const char *name, int64_t time,
			   const char *scope)
{
	json_t *event = add_event(writer, "i", name, time);

	jsonx_set_text(event, "s", scope);
	return event;
}

static void set_name(struct trace_writer *writer, const char *what, const char *name)
{
	set_argument(add_event(writer, "M", what, writer->origin), "name", name);
}

static void start_track(struct trace_writer *writer, int64_t tid, const char *category,
			const char *name)
{
	writer->tid = tid;
	writer->category = category;
	writer->count = 0;
	set_name(writer, "thread_name", name);
}

static void set_end(struct slice *slice, int64_t end)
{
	slice->end = MAX(end, slice->begin);
	jsonx_set_number(slice->event, "dur", (slice->end - slice->begin) * 1000);
}

/*
 * Adds a slice and returns its event. Slices can overlap, because of rounding or because the app's
 * task log is wrong. They are shortened here so that they nest.
 */
static json_t *add_slice(struct trace_writer *writer, const char *name, int64_t begin, int64_t end,
			 int64_t depth)
{
	if (writer->count > 0)
		begin = MAX(begin, writer->open[writer->count - 1].begin);
	for (; writer->count > 0; writer->count--) {
		struct slice *last = &writer->open[writer->count - 1];

		if (last->depth < depth && last->end > begin && writer->count < MAX_DEPTH) {
			end = MIN(end, last->end);
			break;
		}
		set_end(last, MIN(last->end, begin));
	}

	struct slice *slice = &writer->open[writer->count++];
	*slice = (struct slice){ add_event(writer, "X", name, begin), begin, end, depth };
	set_end(slice, end);
	return slice->event;
}

/*
 * If the open slice at `depth` has this name and ends where the sample begins, extends that slice
 * and returns NULL. Otherwise adds a slice and returns its event.
 */
static json_t *add_sampled(struct trace_writer *writer, const char *name, const json_t *sample,
			   size_t depth)
{
	const int64_t begin = get_msec(sample, "at_ms");

	if (depth >= writer->count || writer->open[depth].end != begin ||
	    !has_text(writer->open[depth].event, "name", name))
		return add_slice(writer, name, begin, get_end(sample), (int64_t)depth);
	set_end(&writer->open[depth],
		depth > 0 ? MIN(get_end(sample), writer->open[depth - 1].end) : get_end(sample));
	return NULL;
}

static void add_tasks(struct trace_writer *writer, const json_t *report)
{
	const int64_t tid = jsonx_get_number(report, "ui_tid");

	start_track(writer, tid ? tid : writer->pid, "task", "UI thread");
	for_each_in(task, report, "tasks") {
		writer->category = has_text(task, "kind", "event") ? "event" : "task";

		json_t *event =
			add_slice(writer, jsonx_get_text(task, "name"), get_msec(task, "at_ms"),
				  get_end(task), jsonx_get_number(task, "depth"));
		set_argument(event, "state", is_set(task, "open") ? "unfinished at the ANR" : "");
	}
}

static void add_samples(struct trace_writer *writer, const json_t *report)
{
	char name[LABEL_SIZE], place[1024];

	start_track(writer, TRACK_ACTIVITY, "activity", "UI thread: activity");
	for_each_in(sample, report, "samples") {
		const char *call = jsonx_get_text(sample, "syscall");

		snprintf(name, sizeof(name), call[0] ? "%s (%s)" : "%s%s",
			 jsonx_get_text(sample, "activity"), call);
		add_sampled(writer, name, sample, 0);
	}

	start_track(writer, TRACK_STACK, "sample", "UI thread: stack");
	for_each_in(sample, report, "samples") {
		json_auto_t *frames = report_get_sample_frames(report, sample);
		const size_t count = json_array_size(frames);

		for (size_t depth = 0; depth < MIN(count, MAX_DEPTH); depth++) {
			const json_t *frame = json_array_get(frames, count - 1 - depth);
			json_t *event =
				add_sampled(writer, frame_get_label(frame, name), sample, depth);

			set_argument(event, "at", frame_get_place(frame, place, sizeof(place)));
		}
	}
}

static void add_stack(struct trace_writer *writer, const json_t *thread, int64_t time)
{
	json_t *event = add_instant(writer, "stack at the ANR", time, "t");
	json_t *stack = json_array();
	char label[LABEL_SIZE], place[1024], line[2048];

	for_each_in(frame, thread, "frames") {
		snprintf(line, sizeof(line), "%s at %s", frame_get_label(frame, label),
			 frame_get_place(frame, place, sizeof(place)));
		json_array_append_new(stack, jsonx_text(line));
	}
	json_object_set_new(event, "args",
			    json_pack("{ss so}", "activity", jsonx_get_text(thread, "activity"),
				      "stack", stack));
}

static void add_chain(struct trace_writer *writer, const json_t *report)
{
	for_each_in(link, report, "wait_chain") {
		const int64_t tid = jsonx_get_number(link, "tid");

		writer->pid = jsonx_get_number(link, "pid");
		writer->tid = tid;
		writer->category = "chain";
		if (link_index > 0)
			set_name(writer, "thread_name", jsonx_get_text(link, "name"));
		if (writer->pid != jsonx_get_number(report, "pid"))
			set_name(writer, "process_name", jsonx_get_text(link, "process"));
		add_stack(writer, report_find_thread(report, tid), report_get_anr_time(report));
	}
}

static void add_daemon(struct trace_writer *writer, const json_t *report)
{
	static const char *const facts[] = {
		"summary", "cause", "culprit", "reason", "id", "time"
	};
	const int64_t anr = report_get_anr_time(report);
	const json_t *system = json_object_get(report, "system");
	char outcome[LABEL_SIZE];

	writer->pid = PROCESS_ANRD;
	start_track(writer, TRACK_WAIT, "anr", "wait");
	set_name(writer, "process_name", "anrd");
	add_slice(writer, jsonx_get_text(report, "reason"), 0, anr, 0);

	json_t *marker = add_instant(writer, "ANR", anr, "g");
	for (size_t i = 0; i < ARRAY_LENGTH(facts); i++)
		set_argument(marker, facts[i], jsonx_get_text(report, facts[i]));
	set_argument(marker, "outcome", report_describe_outcome(report, outcome));

	start_track(writer, TRACK_INPUT, "input", "input");
	for_each_in(event, json_object_get(report, "dispatcher"), "recent")
		if (anr - get_msec(event, "age_ms") >= writer->origin)
			add_instant(writer, jsonx_get_text(event, "type"),
				    anr - get_msec(event, "age_ms"), "t");

	if (get_length(system, "kernel_log") > 0)
		start_track(writer, TRACK_KERNEL, "kernel", "kernel log");
	for_each_in(line, system, "kernel_log")
		add_instant(writer, jsonx_get_text(line, "text"), get_msec(line, "at_ms"), "t");
}

static int64_t get_earliest(const json_t *object, const char *key, int64_t earliest)
{
	for_each_in(item, object, key)
		earliest = MIN(earliest, get_msec(item, "at_ms"));
	return earliest;
}

json_t *trace_create(const json_t *report)
{
	/* Start at least 100 ms before the wait, to include the input event that started it. */
	const int64_t margin = 100;
	struct trace_writer writer = {
		.events = json_array(),
		.origin = get_earliest(json_object_get(report, "system"), "kernel_log", -margin),
		.pid = jsonx_get_number(report, "pid"),
	};

	writer.origin =
		get_earliest(report, "tasks", get_earliest(report, "samples", writer.origin));
	add_tasks(&writer, report);
	set_name(&writer, "process_name", jsonx_get_text(report, "app"));
	if (get_length(report, "samples") > 0)
		add_samples(&writer, report);
	add_chain(&writer, report);
	add_daemon(&writer, report);
	return json_pack("{so ss}", "traceEvents", writer.events, "displayTimeUnit", "ms");
}

/* Converts the evidence and its classification to JSON, with one add_*() function for each part. */
#include "report.h"

#include <inttypes.h>
#include <string.h>
#include <time.h>

#include "jsonx.h"
#include "profile.h"

enum {
	SUMMARY_SIZE = 1000,
	/*
	 * The stacks under "threads" share a budget of 4096 frames. When it is used up, each
	 * further thread keeps 8 frames. This stops an app with many deep stacks from making a
	 * report that is too large to store.
	 */
	MAX_THREAD_FRAMES = 4096,
	FRAMES_PAST_BUDGET = 8,
};

static void set_flag(json_t *object, const char *key, bool value)
{
	if (value)
		json_object_set_new(object, key, json_true());
}

static void set_hex(json_t *object, const char *key, uint64_t number)
{
	json_object_set_new(object, key, json_sprintf("0x%" PRIx64, number));
}

/* Sets "at_ms", which counts from the start of the wait and may be negative. */
static void set_time(json_t *object, const struct evidence *evidence, uint64_t time)
{
	jsonx_set_number(object, "at_ms", (int64_t)(time - evidence->since) / (int64_t)MSEC);
}

void report_append_frame(json_t *frames, const struct stack_frame *frame)
{
	json_t *object = jsonx_add_item(frames);

	jsonx_set_text(object, "function", frame->function);
	jsonx_set_text(object, "file", frame->file);
	if (frame->line > 0)
		jsonx_set_number(object, "line", frame->line);
	if (frame->module) {
		jsonx_set_text(object, "module", frame->module->path);
		jsonx_set_text(object, "build_id", frame->module->build_id);
	}
	set_hex(object, "offset", frame->offset);
	if (frame->entry)
		set_hex(object, "entry", frame->entry);
	set_flag(object, "inlined", frame->inlined);
	set_flag(object, "tail_call", frame->tail_call);
	set_flag(object, "own", frame->own);
}

static json_t *append_thread_head(json_t *array, const struct thread *thread)
{
	json_t *object = jsonx_add_item(array);

	jsonx_set_number(object, "pid", thread->pid);
	jsonx_set_number(object, "tid", thread->tid);
	json_object_set_new(object, "name", jsonx_text(thread->name));
	jsonx_set_text(object, "activity", activity_names[thread->activity]);
	return object;
}

static void add_threads(json_t *report, const struct evidence *evidence)
{
	size_t budget = MAX_THREAD_FRAMES;

	for (size_t i = 0; i < evidence->thread_count; i++) {
		const struct thread *thread = &evidence->threads[i];
		const size_t count = MIN(thread->stack.count, MAX(budget, FRAMES_PAST_BUDGET));
		json_t *object = append_thread_head(json_object_get(report, "threads"), thread);

		jsonx_set_text(object, "state", (char[]){ thread->state, '\0' });
		jsonx_set_text(object, "syscall", thread->syscall);
		jsonx_set_text(object, "wchan", thread->wchan);
		jsonx_set_msec(object, "cpu_ms", thread->usage.cpu);
		jsonx_set_msec(object, "runqueue_ms", thread->usage.runqueue);
		json_object_set_new(object, "partial",
				    json_boolean(thread->stack.partial || count == 0 ||
						 count < thread->stack.count));

		json_t *frames = jsonx_add(object, "frames", json_array());
		for (size_t j = 0; j < count; j++)
			report_append_frame(frames, thread->stack.frames[j]);
		budget -= MIN(budget, count);
	}
}

static void add_chain(json_t *report, const struct chain *chain)
{
	for (size_t i = 0; i < chain->count; i++) {
		const struct chain_link *link = &chain->links[i];
		const struct stack_frame *own = stack_get_own_frame(&link->thread->stack);
		json_t *object =
			append_thread_head(json_object_get(report, "wait_chain"), link->thread);

		jsonx_set_text(object, "process", link->process);
		jsonx_set_text(object, "function", own ? own->label : NULL);
		if (link->wait.type == WAIT_NONE)
			continue;

		json_t *edge = jsonx_add(object, "waits_for", json_object());
		jsonx_set_text(edge, "type", wait_kinds[link->wait.type].name);
		jsonx_set_text(edge, "object", link->wait.object);
		if (link->next_tid) {
			jsonx_set_number(edge, "pid", link->next_pid);
			jsonx_set_number(edge, "tid", link->next_tid);
			json_object_set_new(edge, "certain", json_boolean(link->certain));
		}
	}
}

/*
 * Returns the frame's index in `frames` as a JSON integer, and appends the frame if it is new.
 * `seen` maps the address of each struct stack_frame to its index, and owns the result.
 */
static json_t *index_frame(json_t *frames, json_t *seen, const struct stack_frame *frame)
{
	char key[32];

	snprintf(key, sizeof(key), "%p", (const void *)frame);
	if (!json_object_get(seen, key)) {
		jsonx_set_number(seen, key, (int64_t)json_array_size(frames));
		report_append_frame(frames, frame);
	}
	return json_object_get(seen, key);
}

/* Returns the stack's index in `stacks`, and appends the stack if no equal one is there. */
static int64_t index_stack(json_t *stacks, json_t *frames, json_t *seen, const struct stack *stack)
{
	json_auto_t *object = json_object();
	json_t *indices = jsonx_add(object, "frames", json_array());
	size_t index = 0;

	set_flag(object, "partial", stack->partial);
	for (size_t i = 0; i < stack->count; i++)
		json_array_append(indices, index_frame(frames, seen, stack->frames[i]));
	while (index < json_array_size(stacks) &&
	       !json_equal(json_array_get(stacks, index), object))
		index++;
	if (index == json_array_size(stacks))
		json_array_append(stacks, object);
	return (int64_t)index;
}

static void add_samples(json_t *report, const struct evidence *evidence)
{
	json_t *samples = jsonx_add(report, "samples", json_array());
	json_t *stacks = jsonx_add(report, "stacks", json_array());
	json_t *frames = jsonx_add(report, "frames", json_array());
	json_auto_t *seen = json_object();

	for (size_t i = 0; i < evidence->sample_count; i++) {
		const struct sample *sample = &evidence->samples[i];
		const struct stack *stack = &sample->thread.stack;
		json_t *object = jsonx_add_item(samples);

		/* Round begin and end, not the duration, so that no gaps appear between samples. */
		set_time(object, evidence, sample->begin);
		jsonx_set_number(object, "duration_ms",
				 (int64_t)((sample->end - evidence->since) / MSEC -
					   (sample->begin - evidence->since) / MSEC));
		jsonx_set_text(object, "activity", activity_names[sample->thread.activity]);
		jsonx_set_text(object, "syscall", sample->thread.syscall);
		jsonx_set_text(object, "task", sample->task.name);
		if (stack->count > 0)
			jsonx_set_number(object, "stack", index_stack(stacks, frames, seen, stack));
	}
}

static void add_tasks(json_t *report, const struct evidence *evidence)
{
	json_t *tasks = jsonx_add(report, "tasks", json_array());

	for (size_t i = 0; i < evidence->tasks.count; i++) {
		const struct task *task = &evidence->tasks.items[i];
		json_t *object = jsonx_add_item(tasks);

		json_object_set_new(object, "name", jsonx_text(task->name));
		jsonx_set_text(object, "kind", task->is_event ? "event" : "task");
		set_time(object, evidence, task->begin);
		jsonx_set_msec(object, "duration_ms", task->end - task->begin);
		jsonx_set_number(object, "depth", task->depth);
		set_flag(object, "open", task->open);
	}
}

/* Converts a share from 0 to 1 to a percentage with one decimal. */
static double percent(double share)
{
	return (double)(int)(share * 1000 + 0.5) / 10;
}

static void add_pressure(json_t *system, const char *key, const struct pressure *pressure)
{
	if (pressure->known)
		json_object_set_new(system, key,
				    json_pack("{sfsfsf}", "cpu", percent(pressure->cpu), "memory",
					      percent(pressure->memory), "io",
					      percent(pressure->io)));
}

static void add_memory(json_t *memory, const struct system *system)
{
	jsonx_set_number(memory, "total_kb", (int64_t)system->memory_kb.total);
	jsonx_set_number(memory, "available_kb", (int64_t)system->memory_kb.available);
	jsonx_set_number(memory, "swap_total_kb", (int64_t)system->memory_kb.swap_total);
	jsonx_set_number(memory, "swap_free_kb", (int64_t)system->memory_kb.swap_free);
	jsonx_set_number(memory, "app_rss_kb", (int64_t)system->memory_kb.app_rss);
	jsonx_set_number(memory, "app_swap_kb", (int64_t)system->memory_kb.app_swap);
}

static void add_usage(json_t *object, struct usage usage)
{
	jsonx_set_msec(object, "cpu_ms", usage.cpu);
	jsonx_set_msec(object, "kernel_ms", usage.kernel);
	jsonx_set_msec(object, "runqueue_ms", usage.runqueue);
	jsonx_set_number(object, "major_faults", (int64_t)usage.major_faults);
}

static void add_system(json_t *report, const struct evidence *evidence)
{
	const struct system *system = &evidence->system;
	json_t *object = jsonx_add(report, "system", json_object());

	jsonx_set_text(object, "kernel", system->kernel);
	jsonx_set_text(object, "machine", system->machine);
	jsonx_set_number(object, "cpus", system->cpus);
	jsonx_add(object, "load",
		  json_pack("[fff]", system->load[0], system->load[1], system->load[2]));
	jsonx_set_msec(object, "interval_ms", system->interval);
	jsonx_set_msec(object, "throttled_ms", system->throttled);
	add_pressure(object, "pressure", &system->pressure);
	add_pressure(object, "cgroup_pressure", &system->cgroup_pressure);
	add_usage(jsonx_add(object, "ui_thread", json_object()), profile_get_usage(evidence));
	add_memory(jsonx_add(object, "memory", json_object()), system);

	json_t *top = jsonx_add(object, "top", json_array());
	for (size_t i = 0; i < system->top_count; i++) {
		json_t *user = jsonx_add_item(top);

		jsonx_set_number(user, "pid", system->top[i].pid);
		json_object_set_new(user, "name", jsonx_text(system->top[i].name));
		jsonx_set_msec(user, "cpu_ms", system->top[i].cpu);
	}

	json_t *log = jsonx_add(object, "kernel_log", json_array());
	for (size_t i = 0; i < system->kernel_line_count; i++) {
		json_t *line = jsonx_add_item(log);

		set_time(line, evidence, system->kernel_log[i].time);
		jsonx_set_number(line, "level", system->kernel_log[i].level);
		json_object_set_new(line, "text", jsonx_text(system->kernel_log[i].text));
	}
}

static void set_classification(json_t *report, const struct classification *classification,
			       const struct evidence *evidence)
{
	const char *app = jsonx_get_text(report, "app");
	char summary[SUMMARY_SIZE], signature[REPORT_SIGNATURE_SIZE];

	classification_summarize(classification, evidence, app, summary, sizeof(summary));
	classification_sign(classification, app, signature);
	jsonx_set_text(report, "cause", cause_name(classification->cause));
	jsonx_set_text(report, "summary", summary);
	json_object_set_new(report, "culprit", jsonx_text(classification->culprit));
	jsonx_set_text(report, "task", classification->task ? classification->task->name : NULL);
	jsonx_set_text(report, "function",
		       classification->function ? classification->function->label : NULL);
	jsonx_set_text(report, "signature", signature);
}

json_t *report_create(const json_t *context)
{
	const time_t now = time(NULL);
	json_auto_t *members = json_deep_copy(context);
	char stamp[32] = "";
	struct tm utc;

	if (gmtime_r(&now, &utc))
		strftime(stamp, sizeof(stamp), "%Y-%m-%dT%H:%M:%SZ", &utc);

	/*
	 * Create the main members first, so that a person who opens the file sees them at the top.
	 */
	json_t *report = json_pack("{si ss ss sI ss si ss ss ss ss ss ss sn s[] s[] s[]}", "format",
				   REPORT_FORMAT, "id", "", "time", stamp, "unix_time",
				   (json_int_t)now, "app", "", "pid", 0, "kind", "input", "reason",
				   "", "cause", "", "summary", "", "culprit", "", "signature", "",
				   "outcome", "missing", "wait_chain", "threads");
	json_object_update(report, members);
	set_classification(report, &(struct classification){ .culprit = "" }, NULL);
	return report;
}

void report_add_evidence(json_t *report, const struct evidence *evidence,
			 const struct classification *classification)
{
	set_classification(report, classification, evidence);
	jsonx_set_text(report, "executable", evidence->executable);
	jsonx_set_number(report, "ui_tid", evidence->ui_tid);
	jsonx_set_msec(report, "duration_ms", evidence->until - evidence->since);
	for (size_t i = 0; i < evidence->missing_count; i++)
		report_add_missing(report, evidence->missing[i].what, evidence->missing[i].why);
	add_chain(report, &evidence->chain);
	add_threads(report, evidence);
	add_samples(report, evidence);
	if (evidence->tasks.known)
		add_tasks(report, evidence);
	add_system(report, evidence);
}

void report_add_missing(json_t *report, const char *what, const char *why)
{
	json_array_append_new(json_object_get(report, "missing"),
			      json_pack("{ssso}", "what", what, "why", jsonx_text(why)));
}

/*
 * Tests of classify(). Each test builds the evidence of a hang (what the UI thread did, and for how
 * long), and checks the cause and the culprit.
 */
#include "classify.h"

#include <string.h>

#include "nsec.h"
#include "unit.h"

#define START (100 * SEC)
#define STEP (100 * MSEC)

static struct evidence evidence = { .since = START, .until = START, .timeout = 5 * SEC };
static struct usage usage;
static unsigned cpu_percent = 100;
static uint32_t tasks_done;
static struct classification classification;

static const struct module own = { .role = MODULE_OWN }, toolkit = { .role = MODULE_LIBRARY };
static const struct stack_frame main_frame = { &own, .function = "main", .label = "main" };
static const struct stack_frame a = { &own, .function = "a", .label = "a" };
static const struct stack_frame b = { &own, .function = "b", .label = "b" };
static const struct stack_frame dispatch = { &toolkit, .function = "dispatch" };
static const struct stack_frame *caller = &main_frame;

/*
 * Extends the hang by msec, with one sample every 100 ms. Each stack has `function`, called by
 * `caller`. If function is NULL, the samples have no stack.
 */
static void add_samples(uint64_t msec, enum activity activity, const struct stack_frame *function)
{
	for (const uint64_t end = evidence.until + msec * MSEC; evidence.until < end;) {
		struct sample *sample = evidence_add_sample(&evidence);

		usage.cpu += activity == ACTIVITY_RUNNING ? STEP / 100 * cpu_percent : 0;
		sample->begin = evidence.until;
		sample->end = evidence.until += STEP;
		sample->tasks_done = tasks_done;
		sample->thread.activity = activity;
		sample->thread.usage = usage;
		if (function)
			sample->thread.stack = (struct stack){ 2, false, { function, caller } };
	}
}

/* Adds an entry to the task log. The entry is open if it lasts until the end of the hang so far. */
static struct task *add_task(const char *name, uint64_t begin_msec, uint64_t end_msec)
{
	struct task *task = &evidence.tasks.items[evidence.tasks.count++];

	*task = (struct task){ .begin = START + begin_msec * MSEC, .end = START + end_msec * MSEC };
	task->open = task->end >= evidence.until;
	snprintf(task->name, sizeof(task->name), "%s", name);
	return task;
}

/* Classifies the evidence, and returns "<cause> in <culprit>". */
static const char *classify_as_text(void)
{
	static char text[128];

	classification = classify(&evidence);
	snprintf(text, sizeof(text), "%s in %s", cause_name(classification.cause),
		 classification.culprit);
	return text;
}

TEST(long_work_that_has_ended_is_blamed_instead_of_the_last_stack)
{
	char summary[256];

	add_samples(4800, ACTIVITY_RUNNING, &a);
	add_samples(400, ACTIVITY_RUNNING, &b);
	ck_assert_str_eq(classify_as_text(), "earlier-task in a");
	classification_summarize(&classification, &evidence, "kiosk", summary, sizeof(summary));
	ck_assert_str_eq(summary,
			 "kiosk's UI thread computed for 4.8 s in a(), which had ended when "
			 "the ANR came.");
	add_task("parse", 0, 4800);
	add_task("draw", 4800, 5200);
	ck_assert_str_eq(classify_as_text(), "earlier-task in parse");
}

TEST(an_ended_caller_is_blamed_although_later_work_uses_the_same_helper)
{
	static const struct stack_frame helper = { &own, .function = "helper", .label = "helper" };

	caller = &a;
	add_samples(4800, ACTIVITY_RUNNING, &helper);
	ck_assert_str_eq(classify_as_text(), "busy-loop in helper");
	caller = &b;
	add_samples(400, ACTIVITY_RUNNING, &helper);
	ck_assert_str_eq(classify_as_text(), "earlier-task in a");
	evidence.samples[evidence.sample_count - 2].thread.stack.partial = true;
	ck_assert_str_eq(classify_as_text(), "busy-loop in helper");
}

TEST(the_culprit_of_an_ended_event_is_its_function)
{
	add_samples(4000, ACTIVITY_SLEEP, &a);
	add_samples(1000, ACTIVITY_RUNNING, &b);
	add_task("key", 0, 4000)->is_event = true;
	ck_assert_str_eq(classify_as_text(), "earlier-task in a");
}

TEST(short_work_before_the_hang_is_not_blamed)
{
	add_samples(2000, ACTIVITY_RUNNING, &a);
	add_samples(3000, ACTIVITY_RUNNING, &b);
	ck_assert_str_eq(classify_as_text(), "busy-loop in b");
}

TEST(a_loop_that_is_sampled_in_its_rare_branch_is_still_a_busy_loop)
{
	add_samples(4900, ACTIVITY_RUNNING, &a);
	add_samples(100, ACTIVITY_SLEEP, &b);
	ck_assert_str_eq(classify_as_text(), "busy-loop in a");
	add_samples(1000, ACTIVITY_RUNNING, &a);
	add_samples(300, ACTIVITY_SLEEP, &b);
	ck_assert_str_eq(classify_as_text(), "busy-loop in a");
}

TEST(the_caller_of_alternating_functions_is_the_culprit)
{
	for (int i = 0; i < 10; i++) {
		add_samples(300, ACTIVITY_RUNNING, &a);
		add_samples(200, ACTIVITY_RUNNING, &b);
	}
	ck_assert_str_eq(classify_as_text(), "busy-loop in main");
}

TEST_LOOP(functions_that_call_each_other_always_give_the_same_culprit, 2)
{
	const struct stack_frame *often = _i ? &a : &b, *seldom = _i ? &b : &a;

	add_samples(5000, ACTIVITY_RUNNING, &a);
	for (size_t i = 0; i < evidence.sample_count; i++)
		evidence.samples[i].thread.stack =
			i % 3 ? (struct stack){ 4, false, { often, seldom, often, caller } }
			      : (struct stack){ 4, false, { seldom, often, seldom, caller } };
	ck_assert_str_eq(classify_as_text(), "busy-loop in a");
}

TEST(one_long_sample_does_not_outvote_the_others)
{
	add_samples(100, ACTIVITY_RUNNING, &a);
	evidence.samples[0].begin = evidence.since = START - SEC;
	add_samples(300, ACTIVITY_RUNNING, &b);
	ck_assert_str_eq(classify_as_text(), "busy-loop in main");
}

TEST(a_task_is_the_culprit_unless_a_toolkit_called_the_function)
{
	add_samples(5000, ACTIVITY_SLEEP, &a);
	add_task("import", 0, 5000);
	ck_assert_str_eq(classify_as_text(), "sleep in import");
	for (size_t i = 0; i < evidence.sample_count; i++)
		evidence.samples[i].thread.stack.frames[1] = &dispatch;
	ck_assert_str_eq(classify_as_text(), "sleep in a");
}

TEST(many_short_tasks_are_a_backlog_and_a_few_long_ones_are_not)
{
	add_samples(5000, ACTIVITY_RUNNING, &a);
	for (uint64_t at = 0; at < 5000; at += 50)
		add_task(at % 500 ? "row" : "header", at, at + 50);
	ck_assert_str_eq(classify_as_text(), "backlog in row");
	evidence.tasks.count = 0;
	add_task("first", 0, 1900);
	add_task("second", 1900, 4100);
	add_task("third", 4100, 5000);
	ck_assert_str_eq(classify_as_text(), "earlier-task in second");
}

TEST(the_culprit_of_a_backlog_without_a_common_name_is_its_function)
{
	add_samples(5000, ACTIVITY_RUNNING, &a);
	for (uint64_t at = 0; at < 5000; at += 50)
		add_task(at % 100 ? "layout" : "paint", at, at + 50);
	ck_assert_str_eq(classify_as_text(), "backlog in a");
}

TEST(tasks_overwritten_in_the_log_are_counted_from_the_samples)
{
	add_samples(5000, ACTIVITY_RUNNING, &a);
	for (uint32_t i = 0; i < evidence.sample_count; i++) {
		struct sample *sample = &evidence.samples[i];

		sample->task =
			(struct task){ "row", sample->end - USEC, sample->end, .open = true };
		sample->tasks_done = 1000 * i;
	}
	evidence.tasks.complete_since = evidence.until;
	ck_assert_str_eq(classify_as_text(), "backlog in row");
	ck_assert(classification.task_count > 49000 && classification.task_count < 51000);
}

TEST(a_burst_of_tasks_after_a_long_sleep_is_not_a_backlog)
{
	add_samples(4900, ACTIVITY_SLEEP, &a);
	tasks_done = 500;
	add_samples(100, ACTIVITY_RUNNING, &a);
	for (uint64_t at = 4950; at < 5000; at++)
		add_task("row", at, at + 1);
	evidence.tasks.complete_since = START + 4950 * MSEC;
	ck_assert_str_eq(classify_as_text(), "sleep in a");
}

static const struct {
	unsigned percent;
	uint64_t msec;
	const char *expected;
} shares[] = {
	{ 100, 5000, "busy-loop in a" }, { 20, 5000, "busy-loop in a" },
	{ 13, 5000, "busy-loop in a" },  { 11, 5000, "cpu-starved in a" },
	{ 0, 5000, "cpu-starved in a" }, { 11, 50000, "busy-loop in a" },
};

TEST_LOOP(only_a_thread_that_hardly_runs_is_starved, ARRAY_LENGTH(shares))
{
	cpu_percent = shares[_i].percent;
	add_samples(shares[_i].msec, ACTIVITY_RUNNING, &a);
	ck_assert_str_eq(classify_as_text(), shares[_i].expected);
}

TEST(a_thread_that_yields_is_not_starved)
{
	cpu_percent = 1;
	add_samples(5000, ACTIVITY_RUNNING, &a);

	struct usage *last = &evidence.samples[evidence.sample_count - 1].thread.usage;
	last->preemptions = 50;
	ck_assert_str_eq(classify_as_text(), "cpu-starved in a");
	last->preemptions = 2000;
	ck_assert_str_eq(classify_as_text(), "busy-loop in a");
}

TEST(paging_is_memory_pressure_only_if_memory_is_short)
{
	add_samples(5000, ACTIVITY_PAGING, &a);
	evidence.system.pressure = (struct pressure){ .known = true, .io = 0.9 };
	ck_assert_str_eq(classify_as_text(), "io-wait in a");
	evidence.system.pressure.memory = 0.6;
	ck_assert_str_eq(classify_as_text(), "memory-pressure in a");
	evidence.system.cgroup_pressure.known = true;
	ck_assert_str_eq(classify_as_text(), "io-wait in a");
}

TEST(system_pressure_that_does_not_delay_the_thread_is_not_the_cause)
{
	add_samples(5000, ACTIVITY_RUNNING, &a);
	evidence.system.pressure = (struct pressure){ true, 1, 1, 1 };
	ck_assert_str_eq(classify_as_text(), "busy-loop in a");
}

TEST(suspended_time_is_ignored)
{
	add_samples(1000, ACTIVITY_RUNNING, &a);
	add_samples(30000, ACTIVITY_SUSPENDED, NULL);
	add_samples(4000, ACTIVITY_SLEEP, &b);
	add_task("stopped-in", 0, 31000);
	ck_assert_str_eq(classify_as_text(), "sleep in b");
	ck_assert_uint_eq(classification.lost, 4 * SEC);
}

TEST(samples_from_before_the_wait_are_ignored)
{
	add_samples(20000, ACTIVITY_RUNNING, &a);
	add_samples(5000, ACTIVITY_LOCK, &b);
	evidence_set_wait(&evidence, evidence.until - 5 * SEC, evidence.until);
	ck_assert_str_eq(classify_as_text(), "lock-wait in b");
}

TEST(without_evidence_the_cause_is_unknown)
{
	ck_assert_str_eq(classify_as_text(), "unknown in ");
	add_samples(5000, ACTIVITY_UNKNOWN, NULL);
	ck_assert_str_eq(classify_as_text(), "unknown in ");
}

TEST(merging_the_samples_of_a_long_hang_keeps_their_proportions)
{
	add_samples(200000, ACTIVITY_SLEEP, &a);
	add_samples(100000, ACTIVITY_RUNNING, &b);
	ck_assert_uint_eq(evidence.sample_count, EVIDENCE_MAX_SAMPLES);
	ck_assert_uint_eq(evidence.samples[0].begin, START);
	for (size_t i = 1; i < evidence.sample_count; i++)
		ck_assert_uint_eq(evidence.samples[i].begin, evidence.samples[i - 1].end);
	ck_assert_str_eq(classify_as_text(), "earlier-task in a");
	ck_assert(classification.lost > 195 * SEC && classification.lost < 205 * SEC);
}

TEST(a_signature_has_a_fixed_value_and_depends_on_app_and_function)
{
	char first[REPORT_SIGNATURE_SIZE], other[REPORT_SIGNATURE_SIZE];

	add_samples(5000, ACTIVITY_SLEEP, &a);
	classify_as_text();
	classification_sign(&classification, "kiosk", first);
	ck_assert_str_eq(first, "4bf8c539df496669");
	classification_sign(&classification, "panel", other);
	ck_assert_str_ne(first, other);
	classification.function = &b;
	classification_sign(&classification, "kiosk", other);
	ck_assert_str_ne(first, other);
}

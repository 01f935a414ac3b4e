/*
 * Chooses the cause and the culprit of a hang, and computes the report's signature.
 *
 * "The wait" is the time from evidence->since to the ANR, without the time in which the app was
 * suspended. "The thread" is the app's UI thread, and its "main activity" is the activity that has
 * the most sampled time. The app's task log has two kinds of entries: events, and tasks that the
 * app named with anr_task_begin().
 *
 * classify() tries these rules in order. The first rule that matches sets the cause.
 *
 *  1. try_deadlock -> deadlock
 *     The wait chain has a cycle.
 *  2. try_memory_pressure -> memory-pressure
 *     For over 1/2 of the sampled time the thread was in the kernel's memory reclaim. Or it was
 *     paging for over 1/2 of that time, and memory was short: PSI shows memory stalls for at least
 *     15% of the time or, without PSI, less than 5% of the memory is available.
 *  3. try_cpu_starved -> cpu-starved
 *     The main activity is "running", but the thread was on a CPU for less than 12% of the time in
 *     which it was runnable. That time must be at least 1/4 of the wait (limited to 100 ms to 1 s).
 *     The rule does not match if the thread has used a whole timeout of CPU time, or if it
 *     yields (10 or more preemptions, with less than 100 us of CPU time for each).
 *  4. try_long_named_task -> earlier-task
 *     One named task took at least 1/2 of the wait, and has ended.
 *  5. try_backlog -> backlog
 *     3 or more entries, each at most 1/3 of the wait, together fill over 1/2 of the time that the
 *     log and the samples cover.
 *  6. try_earlier_tasks -> earlier-task
 *     Ended entries fill over 1/2 of the wait, and the longest is longer than every open entry.
 *  7. try_unfinished_events -> not-reading
 *     The app has left events unfinished, and still asked for events in the last 1/4 of the wait.
 *  8. try_spinning_poll -> not-reading
 *     For over 1/2 of the sampled time the thread was running inside poll() or a similar function,
 *     with no entry open.
 *  9. try_earlier_function -> earlier-task
 *     One function was on the stack for over 1/2 of the sampled time without a break, and has
 *     returned. The main activity is not "idle".
 * 10. try_main_activity always matches, and maps the main activity to a cause:
 *     running -> busy-loop, sleep -> sleep, io and paging -> io-wait, lock -> lock-wait,
 *     ipc -> ipc-wait, idle -> not-reading, anything else -> unknown.
 *
 * choose_culprit() then picks the task's name or the function as the culprit. profile.c finds the
 * function.
 */
#include "classify.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "nsec.h"
#include "profile.h"

/* A runnable thread with less CPU than this is starved. A larger share is ordinary load. */
#define STARVED_PERCENT 12
#define STARVED_MIN_RUNNABLE (100 * MSEC)
#define YIELDING_TIME_SLICE (100 * USEC)
#define MEMORY_STALL_SHARE 0.15

enum {
	BACKLOG_MIN_TASKS = 3,
	/*
	 * A backlog is named after one task only if that name has this share of the time. The value
	 * is well above 50, so that chance does not decide between two names that alternate.
	 */
	COMMON_NAME_PERCENT = 60,
	LOW_MEMORY_PERCENT = 5,
	YIELDING_MIN_PREEMPTIONS = 10,
};

struct analysis {
	const struct evidence *evidence;
	uint64_t length;  /* of the wait, without suspended time */
	uint64_t sampled; /* the total time of the samples, without suspended time */
	enum activity main_activity;
	struct classification result;
	/* A library, such as a toolkit, called result.function. */
	bool called_back;
};

static struct selection whole_wait(const struct analysis *analysis, enum activity activity)
{
	return (struct selection){ analysis->evidence->since, analysis->evidence->until, activity };
}

static uint64_t time_in(const struct analysis *analysis, enum activity activity)
{
	return profile_get_time(analysis->evidence, whole_wait(analysis, activity));
}

/* How much of the task lies inside the wait. */
static uint64_t task_time(const struct analysis *analysis, const struct task *task)
{
	return profile_get_overlap(analysis->evidence, task->begin, task->end);
}

static struct hot_spot set_hot_function(struct analysis *analysis, struct selection selection)
{
	const struct hot_spot spot = profile_find_hot_spot(analysis->evidence, selection);

	analysis->result.function = spot.frame;
	analysis->called_back = spot.called_back;
	return spot;
}

/*
 * Finds the innermost open (or ended) entry that takes at least min_time of the wait. A named task
 * is preferred to an event. Returns NULL if no entry is long enough.
 */
static const struct task *find_task(const struct analysis *analysis, bool open, uint64_t min_time)
{
	const struct tasks *tasks = &analysis->evidence->tasks;
	const struct task *best = NULL;

	for (size_t i = 0; i < tasks->count; i++) {
		const struct task *task = &tasks->items[i];

		if (task->open == open && task_time(analysis, task) >= min_time &&
		    (!best || best->is_event || !task->is_event))
			best = task;
	}
	return best;
}

/*
 * Sets the cause, and takes the lost time and the function from the samples of the main activity.
 * The task is an open entry that takes at least 1/3 of the wait. Always returns true, so that a
 * rule can return the result.
 */
static bool set_cause(struct analysis *analysis, enum cause cause)
{
	const uint64_t time = time_in(analysis, analysis->main_activity);

	analysis->result.cause = cause;
	analysis->result.lost = time > 0 ? MIN(time, analysis->length) : analysis->length;
	analysis->result.task = find_task(analysis, true, analysis->length / 3);
	set_hot_function(analysis, whole_wait(analysis, analysis->main_activity));
	return true;
}

/* A deadlock is the reason why the app will not recover, whatever used the time before it. */
static bool try_deadlock(struct analysis *analysis)
{
	const struct chain *chain = &analysis->evidence->chain;

	if (!chain->deadlock)
		return false;
	analysis->main_activity = wait_kinds[chain->links[0].wait.type].activity;
	set_cause(analysis, CAUSE_DEADLOCK);

	const struct stack_frame *stuck = stack_get_own_frame(&chain->links[0].thread->stack);
	if (stuck)
		analysis->result.function = stuck;
	return true;
}

static bool memory_is_short(const struct system *system)
{
	const struct pressure *pressure =
		system->cgroup_pressure.known ? &system->cgroup_pressure : &system->pressure;

	return pressure->known ? pressure->memory >= MEMORY_STALL_SHARE
			       : system->memory_kb.available * 100 <
					 system->memory_kb.total * LOW_MEMORY_PERCENT;
}

/*
 * A shortage of memory is not enough: the samples must show that the UI thread itself was
 * reclaiming or paging. Running counts as paging if the thread had major faults and used more
 * kernel time than user time.
 */
static bool try_memory_pressure(struct analysis *analysis)
{
	const struct evidence *evidence = analysis->evidence;
	const struct usage usage = profile_get_usage(evidence);
	const bool in_kernel = usage.kernel > usage.user && usage.major_faults > 0;
	uint64_t reclaiming = 0, stalled = 0;

	for (size_t i = 0; i < evidence->sample_count; i++) {
		const struct sample *sample = &evidence->samples[i];
		const struct thread *thread = &sample->thread;

		if (thread->wait.reclaiming)
			reclaiming += sample->end - sample->begin;
		if (thread->activity == ACTIVITY_PAGING ||
		    (thread->activity == ACTIVITY_RUNNING && in_kernel))
			stalled += sample->end - sample->begin;
	}
	if (reclaiming <= analysis->sampled / 2 &&
	    (stalled <= analysis->sampled / 2 || !memory_is_short(&evidence->system)))
		return false;
	set_cause(analysis, CAUSE_MEMORY_PRESSURE);
	analysis->result.lost = MIN(MAX(reclaiming, stalled), analysis->length);
	return true;
}

/*
 * A thread that calls sched_yield() in a loop gets little of a busy CPU, but is not starved. It can
 * be recognised by its very short time slices.
 */
static bool is_yielding(const struct evidence *evidence)
{
	const struct usage usage = profile_get_usage(evidence);

	return usage.preemptions >= YIELDING_MIN_PREEMPTIONS && usage.cpu > 0 &&
	       usage.cpu / usage.preemptions < YIELDING_TIME_SLICE;
}

static bool try_cpu_starved(struct analysis *analysis)
{
	const struct evidence *evidence = analysis->evidence;
	uint64_t runnable = 0, ran = 0;

	for (size_t i = 1; i < evidence->sample_count; i++) {
		const struct sample *before = &evidence->samples[i - 1], *after = before + 1;

		if (before->thread.activity != ACTIVITY_RUNNING ||
		    after->thread.activity != ACTIVITY_RUNNING)
			continue;
		runnable += after->end - before->end;
		ran += nsec_since(before->thread.usage.cpu, after->thread.usage.cpu);
	}
	/*
	 * Work that has used as much CPU time as the timeout would also be late on an idle machine.
	 */
	if (analysis->main_activity != ACTIVITY_RUNNING ||
	    runnable < MAX(STARVED_MIN_RUNNABLE, MIN(analysis->length / 4, SEC)) ||
	    is_yielding(evidence) || ran >= runnable / 100 * STARVED_PERCENT ||
	    (evidence->timeout > 0 && ran >= evidence->timeout))
		return false;
	analysis->result.cpu_percent = (unsigned)(ran / (runnable / 100));
	return set_cause(analysis, CAUSE_CPU_STARVED);
}

static bool set_cause_earlier_task(struct analysis *analysis, const struct task *task)
{
	const struct evidence *evidence = analysis->evidence;

	analysis->main_activity = profile_get_main_activity(evidence, task->begin, task->end);
	analysis->result.cause = CAUSE_EARLIER_TASK;
	analysis->result.task = task;
	analysis->result.lost = task_time(analysis, task);
	set_hot_function(analysis,
			 (struct selection){ task->begin, task->end, analysis->main_activity });
	return true;
}

static bool try_long_named_task(struct analysis *analysis)
{
	const struct task *task = find_task(analysis, false, analysis->length / 2);

	return task && !task->is_event && set_cause_earlier_task(analysis, task);
}

/*
 * The result of measure_coverage(): the time filled, the number of entries, and the longest entry.
 */
struct coverage {
	uint64_t time, count;
	const struct task *longest;
};

/*
 * Measures how much of the wait after `since` is filled by ended entries that take at most max_time
 * each. Where entries nest or overlap, the time counts once.
 */
static struct coverage measure_coverage(const struct analysis *analysis, uint64_t since,
					uint64_t max_time)
{
	const struct tasks *tasks = &analysis->evidence->tasks;
	struct coverage coverage = { 0 };
	uint64_t longest = 0;

	for (size_t i = 0; i < tasks->count; i++) {
		const struct task *task = &tasks->items[i];
		const uint64_t time = task_time(analysis, task);

		if (task->open || time == 0 || time > max_time || task->end <= since)
			continue;
		coverage.count++;
		coverage.time +=
			profile_get_overlap(analysis->evidence, MAX(task->begin, since), task->end);
		since = task->end;
		if (time > longest) {
			coverage.longest = task;
			longest = time;
		}
	}
	return coverage;
}

/* The short entries of a backlog. times[i] is the part of the wait that is credited to tasks[i]. */
struct backlog {
	const struct task *tasks[EVIDENCE_MAX_TASKS + EVIDENCE_MAX_SAMPLES];
	uint64_t times[EVIDENCE_MAX_TASKS + EVIDENCE_MAX_SAMPLES];
	size_t count;
};

static void backlog_add(struct backlog *backlog, const struct task *task, uint64_t time)
{
	backlog->tasks[backlog->count] = task;
	backlog->times[backlog->count++] = time;
}

static uint64_t time_under_name(const struct backlog *backlog, const char *name)
{
	uint64_t time = 0;

	for (size_t i = 0; i < backlog->count; i++)
		if (strcmp(name, backlog->tasks[i]->name) == 0)
			time += backlog->times[i];
	return time;
}

/*
 * Returns an entry with the name that took the most time. An event's time counts half, because the
 * name of a task is more specific than the type of the event in which the task runs.
 */
static const struct task *find_most_common(const struct backlog *backlog)
{
	const struct task *best = NULL;
	uint64_t best_score = 0;

	for (size_t i = 0; i < backlog->count; i++) {
		const struct task *task = backlog->tasks[i];
		const uint64_t score =
			time_under_name(backlog, task->name) / (task->is_event ? 2 : 1);

		if (score > best_score) {
			best = task;
			best_score = score;
		}
	}
	return best;
}

/*
 * The task log keeps only the last 128 short entries, so it is exact only after
 * tasks.complete_since. For the time before that, use the entry that was open in each sample. The
 * totals are then scaled to the whole wait.
 */
static bool try_backlog(struct analysis *analysis)
{
	const struct evidence *evidence = analysis->evidence;
	const uint64_t since = MAX(evidence->since, evidence->tasks.complete_since);
	const uint64_t max_time = analysis->length / 3;
	struct coverage busy = measure_coverage(analysis, since, max_time);
	uint64_t known = profile_get_overlap(evidence, since, evidence->until);
	struct backlog backlog = { 0 };

	for (size_t i = 0; i < evidence->tasks.count; i++) {
		const struct task *task = &evidence->tasks.items[i];

		if (task->end > since && task_time(analysis, task) <= max_time)
			backlog_add(&backlog, task, task_time(analysis, task));
	}
	for (size_t i = 1; i < evidence->sample_count && evidence->samples[i].begin < since; i++) {
		const struct sample *sample = &evidence->samples[i];
		const uint64_t time =
			profile_get_overlap(evidence, sample->begin, MIN(sample->end, since));

		known += time;
		if (!sample->task.open || sample->task.end - sample->task.begin > max_time)
			continue;
		backlog_add(&backlog, &sample->task, time);
		busy.time += time;
		busy.count += sample->tasks_done - sample[-1].tasks_done;
	}
	if (busy.count < BACKLOG_MIN_TASKS || busy.time <= known / 2)
		return false;

	const double scale = (double)analysis->length / (double)known;
	set_cause(analysis, CAUSE_BACKLOG);
	analysis->result.task = find_most_common(&backlog);
	analysis->result.varied =
		analysis->result.task && time_under_name(&backlog, analysis->result.task->name) <
						 busy.time / 100 * COMMON_NAME_PERCENT;
	analysis->result.lost = (uint64_t)((double)busy.time * scale);
	analysis->result.task_count = (uint64_t)((double)busy.count * scale);
	return true;
}

static bool try_earlier_tasks(struct analysis *analysis)
{
	const struct coverage coverage =
		measure_coverage(analysis, analysis->evidence->since, NEVER);

	return coverage.longest && coverage.time > analysis->length / 2 &&
	       !find_task(analysis, true, task_time(analysis, coverage.longest)) &&
	       set_cause_earlier_task(analysis, coverage.longest);
}

/*
 * An app that still calls anr_next_event() is not stuck, whatever else its loop does. It has only
 * failed to finish an event.
 */
static bool try_unfinished_events(struct analysis *analysis)
{
	const struct evidence *evidence = analysis->evidence;

	if (evidence->tasks.unfinished == 0 ||
	    nsec_since(evidence->tasks.last_read, evidence->until) > analysis->length / 4)
		return false;
	set_cause(analysis, CAUSE_NOT_READING);
	analysis->result.lost = analysis->length;
	return true;
}

/*
 * A loop that polls libanr's descriptor but never reads the events spins: poll() returns at once.
 */
static bool try_spinning_poll(struct analysis *analysis)
{
	const struct evidence *evidence = analysis->evidence;
	uint64_t polling = 0;

	for (size_t i = 0; i < evidence->sample_count; i++) {
		const struct sample *sample = &evidence->samples[i];

		if (sample->thread.activity == ACTIVITY_RUNNING && sample->thread.polling &&
		    !sample->task.open)
			polling += sample->end - sample->begin;
	}
	return polling > analysis->sampled / 2 && set_cause(analysis, CAUSE_NOT_READING);
}

static bool try_earlier_function(struct analysis *analysis)
{
	const struct hot_spot spot =
		set_hot_function(analysis, whole_wait(analysis, ACTIVITY_COUNT));

	if (!spot.ended || analysis->main_activity == ACTIVITY_IDLE)
		return false;
	analysis->result.cause = CAUSE_EARLIER_TASK;
	analysis->result.lost = MIN(spot.time, analysis->length);
	return true;
}

static bool try_main_activity(struct analysis *analysis)
{
	static const enum cause causes[ACTIVITY_COUNT] = {
		[ACTIVITY_RUNNING] = CAUSE_BUSY_LOOP, [ACTIVITY_SLEEP] = CAUSE_SLEEP,
		[ACTIVITY_IO] = CAUSE_IO_WAIT,        [ACTIVITY_LOCK] = CAUSE_LOCK_WAIT,
		[ACTIVITY_IPC] = CAUSE_IPC_WAIT,      [ACTIVITY_IDLE] = CAUSE_NOT_READING,
		[ACTIVITY_PAGING] = CAUSE_IO_WAIT,
	};

	return set_cause(analysis, causes[analysis->main_activity]);
}

/*
 * Prefers the task's name to the function, unless the task is only an event, a backlog has no
 * common name, or a toolkit called the function. In the last case the toolkit's adapter opened the
 * task, so the function's name is more specific, if the function has one.
 */
static const char *choose_culprit(const struct analysis *analysis)
{
	const struct task *task = analysis->result.task;
	const struct stack_frame *function = analysis->result.function;

	if (function && (!task || task->is_event || analysis->result.varied ||
			 (analysis->called_back && function->function)))
		return function->label;
	return task ? task->name : "";
}

struct classification classify(const struct evidence *evidence)
{
	/* The order matters. For example, a starved thread also looks like a busy loop. */
	static bool (*const rules[])(struct analysis *) = {
		try_deadlock,          try_memory_pressure, try_cpu_starved,
		try_long_named_task,   try_backlog,         try_earlier_tasks,
		try_unfinished_events, try_spinning_poll,   try_earlier_function,
		try_main_activity,
	};
	struct analysis analysis = {
		.evidence = evidence,
		.length = profile_get_overlap(evidence, evidence->since, evidence->until),
		.main_activity =
			profile_get_main_activity(evidence, evidence->since, evidence->until),
	};

	analysis.sampled = time_in(&analysis, ACTIVITY_COUNT);
	for (size_t i = 0; i < ARRAY_LENGTH(rules) && !rules[i](&analysis); i++)
		continue;
	analysis.result.activity = analysis.main_activity;
	analysis.result.culprit = choose_culprit(&analysis);
	return analysis.result;
}

/* FNV-1a. The terminating NUL is hashed too, so that "ab", "c" differs from "a", "bc". */
static uint64_t hash_text(uint64_t hash, const char *text)
{
	do
		hash = (hash ^ (unsigned char)*text) * UINT64_C(0x100000001b3);
	while (*text++);
	return hash;
}

void classification_sign(const struct classification *classification, const char *app,
			 char signature[REPORT_SIGNATURE_SIZE])
{
	const enum cause cause = classification->cause;
	uint64_t hash = hash_text(hash_text(UINT64_C(0xcbf29ce484222325), app), cause_name(cause));

	/*
	 * Leave out what differs between two runs of the same hang. A shortage of CPU or memory can
	 * hit any code, so those causes ignore the culprit. In the three causes below the thread
	 * moves between functions, so they ignore the function unless it is the culprit.
	 */
	if (cause != CAUSE_CPU_STARVED && cause != CAUSE_MEMORY_PRESSURE) {
		hash = hash_text(hash, classification->culprit);
		if (classification->function && cause != CAUSE_BUSY_LOOP &&
		    cause != CAUSE_BACKLOG && cause != CAUSE_EARLIER_TASK)
			hash = hash_text(hash, classification->function->label);
	}
	snprintf(signature, REPORT_SIGNATURE_SIZE, "%016" PRIx64, hash);
}

/*
 * The job of the anrd-sampler worker. While the app is behind, it samples the state and the stack
 * of the app's UI thread. The next message from the supervisor ends the sampling:
 *
 * - MESSAGE_REPORT: an ANR was declared. The worker reads all threads of the app, the wait chain
 *   and the state of the system, classifies the hang, and sends back the report in a memfd.
 * - MESSAGE_END: the app recovered or exited without an ANR. The worker sends back only the name
 *   of the function or task in which the app spent the time.
 */
#include <poll.h>
#include <string.h>
#include <sys/mman.h>

#include "cleanup.h"
#include "clock.h"
#include "job.h"
#include "jsonx.h"
#include "proc/suspension.h"
#include "proc/system.h"
#include "proc/tasklog-reader.h"
#include "profile.h"
#include "report.h"
#include "waits/thread-set.h"
#include "worker.h"

#define SHORTEST_INTERVAL (25 * MSEC)
#define USUAL_INTERVAL (100 * MSEC)
#define USUAL_INTERVAL_UNTIL (5 * SEC)
#define LONGEST_INTERVAL (2 * SEC)
/* How long to wait for a runnable thread to get a CPU, so that its stack can be copied. */
#define CAPTURE_TIMEOUT (200 * MSEC)
#define SETTLE_TIME (3 * MSEC)

enum {
	/* SIGALRM kills the worker if one sample takes longer than this. */
	SAMPLE_LIMIT_SECONDS = 10,
	/* With fewer samples, a busy thread cannot be told from a thread that gets no CPU. */
	FEWEST_SAMPLES = 3,
	SETTLE_TRIES = 3,
};

struct sampler {
	struct thread_set set;
	struct evidence evidence;
	struct stack_history history;
	struct system_counters start;
	struct tasklog log;
	const char *why_no_log; /* why log is not valid, or NULL */
	int log_fd;
	/* Why the app could not be opened for tracing. */
	struct error open_error;
};

static void sleep_for(uint64_t duration)
{
	const struct timespec time = clock_timespec(duration);

	nanosleep(&time, NULL);
}

/* Copies the task log, and takes from it which thread is the UI thread. */
static struct loop_hint read_log(struct sampler *sampler)
{
	const struct target *app = &sampler->set.targets[0];

	sampler->why_no_log = tasklog_copy(sampler->log_fd, &sampler->log);

	const pid_t named =
		sampler->why_no_log ? 0 : target_find_thread(app, (pid_t)sampler->log.ui_tid);
	const pid_t ui_tid = named ? named : app->pid;
	if (ui_tid != sampler->evidence.ui_tid)
		sampler->history.valid = false;
	sampler->evidence.ui_tid = ui_tid;
	if (sampler->why_no_log)
		return NO_LOOP_HINT;
	return (struct loop_hint){ sampler->log.client_fd, sampler->log.depth == 0,
				   sampler->log.depth > 0 };
}

/*
 * Whether the app has finished all its events since the ANR. On a slow system that can happen
 * before the last sample is taken, and that sample then does not show the hang.
 */
static bool has_caught_up(const struct sampler *sampler)
{
	const struct tasklog *log = &sampler->log;

	return sampler->evidence.until && !sampler->why_no_log &&
	       log->last_read > sampler->evidence.until && log->depth == 0 && log->unfinished == 0;
}

static void record_sample(struct sampler *sampler, const struct thread *thread, uint64_t time)
{
	struct evidence *evidence = &sampler->evidence;
	const struct task task =
		sampler->why_no_log ? (struct task){ 0 } : tasklog_get_open(&sampler->log, time);
	uint64_t begin = evidence->since;

	if (evidence->sample_count > 0 && has_caught_up(sampler))
		return;
	/*
	 * A sample covers the time since the previous sample. The first sample covers the time
	 * since the app fell behind, or since the open task began if that is later.
	 */
	if (evidence->sample_count > 0)
		begin = evidence->samples[evidence->sample_count - 1].end;
	else
		begin = MAX(begin, task.begin);

	struct sample *sample = evidence_add_sample(evidence);
	sample->begin = MIN(begin, time);
	sample->end = time;
	sample->thread = *thread;
	sample->tasks_done = sampler->why_no_log ? 0 : sampler->log.recent_count;
	sample->task = task;
}

static void take_sample(struct sampler *sampler)
{
	struct target *app = &sampler->set.targets[0];
	const struct loop_hint hint = read_log(sampler);
	const uint64_t time = clock_now();
	struct thread thread;
	struct thread_state state;

	if (!thread_state_read(app, sampler->evidence.ui_tid, hint, &state, &thread) ||
	    thread.state == 'Z')
		return;
	if (suspension_get(app->pid, getppid()) != SUSPENSION_NONE)
		thread.activity = ACTIVITY_SUSPENDED;
	else
		stacks_take(app,
			    &(struct stack_request){ &state, &thread, &sampler->history, false }, 1,
			    CAPTURE_TIMEOUT);
	record_sample(sampler, &thread, time);
}

/*
 * The time until the next sample. For the first 5 s of a hang it is 25 to 100 ms, so that a short
 * timeout still gets several samples. Then it grows to 2 s. It varies by up to 1/8 either way, so
 * that the samples do not always hit the same point of a periodic loop in the app.
 */
static uint64_t choose_interval(uint64_t since, uint64_t now)
{
	const uint64_t age = nsec_since(since, now);
	const uint64_t interval =
		age < USUAL_INTERVAL_UNTIL
			? CLAMP(age / 8, SHORTEST_INTERVAL, USUAL_INTERVAL)
			: MIN(USUAL_INTERVAL + (age - USUAL_INTERVAL_UNTIL) / 25, LONGEST_INTERVAL);

	return interval - interval / 8 + now * UINT64_C(2654435761) % (interval / 4);
}

/* Samples until the supervisor sends a message. Returns false if the supervisor has exited. */
static bool sample_until_message(struct sampler *sampler, int socket, struct message *message)
{
	struct pollfd supervisor = { .fd = socket, .events = POLLIN };

	for (;;) {
		const uint64_t start = clock_now();

		alarm(SAMPLE_LIMIT_SECONDS);
		if (sampler->set.target_count > 0) {
			take_sample(sampler);
			if (sampler->start.time == 0)
				system_read_counters(&sampler->set.targets[0], &sampler->start);
		}
		alarm(0);

		const uint64_t next = start + choose_interval(sampler->evidence.since, start);
		const struct timespec timeout = clock_timespec(nsec_since(clock_now(), next));
		if (ppoll(&supervisor, 1, sampler->set.target_count > 0 ? &timeout : NULL, NULL) >
		    0)
			return message_receive(socket, message) > 0;
	}
}

/*
 * Returns false if the thread has exited. A thread that was blocked at the last sample may be
 * running only because our ptrace stop, or a short timeout, has just woken it. So its state is read
 * again up to 3 times, 3 ms apart, until it is blocked again.
 */
static bool read_ui_thread_state(struct sampler *sampler)
{
	struct evidence *evidence = &sampler->evidence;
	struct thread *thread = &evidence->threads[0];
	const struct loop_hint hint = read_log(sampler);

	for (int tries = 0;; tries++) {
		if (!thread_state_read(&sampler->set.targets[0], evidence->ui_tid, hint,
				       &sampler->set.states[0], thread))
			return false;
		if (thread->state != 'R' || !sampler->history.state.blocked ||
		    tries == SETTLE_TRIES)
			break;
		sleep_for(SETTLE_TIME);
	}
	evidence->thread_count = 1;
	return true;
}

/* Collects the evidence that is read only at the ANR. */
static void gather(struct sampler *sampler)
{
	struct evidence *evidence = &sampler->evidence;
	struct thread_set *set = &sampler->set;
	const struct target *app = &set->targets[0];

	if (sampler->start.time == 0)
		system_read_counters(app, &sampler->start);
	for (size_t i = evidence->sample_count + 1; i < FEWEST_SAMPLES; i++) {
		take_sample(sampler);
		sleep_for(2 * SHORTEST_INTERVAL);
	}

	const bool alive = read_ui_thread_state(sampler) && evidence->threads[0].state != 'Z';
	const uint64_t time = clock_now();
	for (size_t i = 0; i < evidence->sample_count; i++)
		thread_set_apply_provider(set, &evidence->samples[i].thread,
					  evidence->samples[i].end);
	if (alive) {
		thread_set_apply_provider(set, &evidence->threads[0], time);
		thread_set_add_app_threads(set);
		thread_set_follow_chain(set, &evidence->threads[0].wait, true);
		thread_set_take_stacks(set, &sampler->history, CAPTURE_TIMEOUT);
		record_sample(sampler, &evidence->threads[0], time);
	} else {
		evidence_note_missing(evidence, "evidence", "the app had exited");
	}
	if (sampler->why_no_log)
		evidence_note_missing(evidence, "tasks", sampler->why_no_log);
	else
		tasklog_get_tasks(&sampler->log, evidence->until, &evidence->tasks);
	system_describe(app, &sampler->start, evidence);
}

/*
 * A UI thread that blocks repeatedly may be between two waits at the ANR. In that case, build the
 * wait chain from the last sample that shows the activity which caused the hang.
 */
static void follow_main_wait(struct sampler *sampler, const struct classification *classified)
{
	const struct evidence *evidence = &sampler->evidence;
	const enum cause cause = classified->cause;

	if ((cause != CAUSE_LOCK_WAIT && cause != CAUSE_IPC_WAIT && cause != CAUSE_IO_WAIT) ||
	    evidence->chain.count == 0 || evidence->threads[0].activity == classified->activity)
		return;
	for (size_t i = evidence->sample_count; i-- > 0;) {
		if (evidence->samples[i].thread.activity == classified->activity) {
			thread_set_follow_chain(&sampler->set, &evidence->samples[i].thread.wait,
						false);
			thread_set_take_stacks(&sampler->set, NULL, CAPTURE_TIMEOUT);
			return;
		}
	}
}

static void idle_if_polling(struct thread *thread, const struct wait *channel)
{
	if (thread->wait.polled && thread->wait.type == channel->type &&
	    thread->wait.key == channel->key) {
		thread->wait = (struct wait){ .type = WAIT_EVENTS, .fd = -1, .polled = true };
		thread->activity = ACTIVITY_IDLE;
	}
}

/*
 * A poll() on one pipe or socket looks like a wait for a reply. But if the wait chain shows that
 * the other end is in the same single-threaded process, that pipe or socket only serves to wake the
 * event loop, and the thread is idle. Corrects the samples, and returns whether this was the case.
 */
static bool mark_peerless_polls_idle(struct evidence *evidence)
{
	struct chain_link *link = &evidence->chain.links[0];

	if (evidence->chain.count == 0 || !link->no_peer || !link->wait.polled)
		return false;
	for (size_t i = 0; i < evidence->sample_count; i++)
		idle_if_polling(&evidence->samples[i].thread, &link->wait);
	idle_if_polling(&evidence->threads[0], &link->wait);
	link->wait = evidence->threads[0].wait;
	link->no_peer = false;
	return true;
}

/* The daemon's context says which provider, if any, has yet to accept the app's request. */
static void read_provider(struct thread_set *set, const json_t *context)
{
	const json_t *awaits = json_object_get(json_object_get(context, "dispatcher"), "awaits");
	const json_t *first = json_array_get(awaits, 0);

	set->provider.pid = (pid_t)jsonx_get_number(first, "pid");
	set->provider.asked_at = nsec_since((uint64_t)jsonx_get_number(first, "age_ms") * MSEC,
					    set->evidence->until);
	snprintf(set->provider.name, sizeof(set->provider.name), "%s",
		 jsonx_get_text(first, "provider"));
}

static int send_report(struct sampler *sampler, int socket, const struct message *message)
{
	json_auto_t *context = json_loadb(message->payload, message->size, 0, NULL);
	json_auto_t *report = report_create(context);
	struct evidence *evidence = &sampler->evidence;
	struct probe_result result = { 0 };

	if (sampler->set.target_count > 0) {
		evidence->timeout = (uint64_t)jsonx_get_number(context, "timeout_ms") * MSEC;
		snprintf(evidence->kind, sizeof(evidence->kind), "%s",
			 jsonx_get_text(context, "kind"));
		evidence_set_wait(evidence, message->header.behind_since, message->header.sent);
		read_provider(&sampler->set, context);
		gather(sampler);
		kernel_log_read(message->header.log_anchor, evidence);

		struct classification classified = classify(evidence);
		follow_main_wait(sampler, &classified);
		if (mark_peerless_polls_idle(evidence))
			classified = classify(evidence);
		report_add_evidence(report, evidence, &classified);
		result.cause = classified.cause;
	} else {
		report_add_missing(report, "evidence", sampler->open_error.message);
	}
	result_from_report(&result, report);

	AUTO_FCLOSE FILE *file = fdopen(memfd_create("report", MFD_CLOEXEC), "w");
	if (!file || json_dumpf(report, file, JSON_COMPACT) < 0 || fflush(file) != 0)
		return EXIT_FAILURE;
	return message_send_result(socket, &result, fileno(file)) < 0;
}

static int send_top_function(const struct evidence *evidence, int socket)
{
	const struct hot_spot spot =
		profile_find_hot_spot(evidence, (struct selection){ 0, NEVER, ACTIVITY_COUNT });
	const char *task = evidence->samples[evidence->sample_count / 2].task.name;
	struct probe_result result = { 0 };

	text_escape(result.culprit, sizeof(result.culprit), spot.frame ? spot.frame->label : task);
	return message_send_result(socket, &result, -1) < 0;
}

/*
 * Makes the app the first target. If no pidfd proves that the PID is still the app's, only the
 * files in /proc that any user may read are used, and the app's memory is not read.
 */
static void open_app(struct sampler *sampler, const struct hang_record *hang)
{
	const struct message_header *begin = &hang->begin.header;
	struct thread_set *set = &sampler->set;
	struct error why;

	int dir = process_open_proven(hang->begin.fds[0], begin->pid, begin->uid, &why);
	if (dir < 0) {
		error_set(&sampler->open_error, dir, "the app was not traced: %.200s", why.message);
		set->why_no_access = sampler->open_error.message;
		dir = dir == -EPERM ? process_open(begin->pid) : dir;
	} else if (hang->skip_memory) {
		set->why_no_access = hang->failure;
	}
	if (dir < 0)
		return;
	target_init(&set->targets[set->target_count++], begin->pid, dir, set->why_no_access);
	file_read_link(set->targets[0].dir, sampler->evidence.executable,
		       sizeof(sampler->evidence.executable), "exe");
}

int job_sample(int socket, const struct hang_record *hang, pid_t daemon)
{
	AUTO_FREE struct sampler *sampler = calloc(1, sizeof(*sampler));

	if (!sampler)
		return EXIT_FAILURE;
	worker_limit_caps_to_tracing();
	sampler->set.evidence = &sampler->evidence;
	sampler->set.daemon = daemon;
	sampler->log_fd = hang->begin.fds[1];
	sampler->evidence.pid = hang->begin.header.pid;
	sampler->evidence.since = hang->begin.header.behind_since;
	open_app(sampler, hang);
	if (hang->reported) {
		evidence_note_missing(&sampler->evidence, "samples",
				      hang->failure[0] ? hang->failure
						       : "too many apps were behind at once");
		return send_report(sampler, socket, &hang->report);
	}

	CLEANUP(message_finish) struct message message = MESSAGE_INIT(0);
	if (!sample_until_message(sampler, socket, &message))
		return EXIT_FAILURE;
	return message.header.type == MESSAGE_REPORT
		       ? send_report(sampler, socket, &message)
		       : send_top_function(&sampler->evidence, socket);
}

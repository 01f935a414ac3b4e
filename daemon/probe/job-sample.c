/* The worker that samples a hang and, at its ANR, gathers the rest of the evidence. */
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
#define PATIENCE (200 * MSEC)
#define SETTLE_TIME (3 * MSEC)

enum {
	SAMPLE_LIMIT_SECONDS = 10,
	/* Fewer samples than this at the ANR cannot tell work from starvation. */
	FEWEST_SAMPLES = 3,
	SETTLE_TRIES = 3,
};

struct investigation {
	struct scene scene;
	struct evidence evidence;
	struct stack_memo memo;
	struct system_mark start;
	struct tasklog log;
	const char *no_log; /* why log is not valid, or NULL */
	int log_fd;
	struct error trouble;
};

static void rest(uint64_t duration)
{
	const struct timespec time = clock_timespec(duration);

	nanosleep(&time, NULL);
}

/* Reads the task log, and with it which thread is the UI thread. */
static struct loop_hint read_log(struct investigation *work)
{
	const struct subject *app = &work->scene.subjects[0];

	work->no_log = tasklog_copy(work->log_fd, &work->log);

	const pid_t named = work->no_log ? 0 : subject_find_thread(app, (pid_t)work->log.ui_tid);
	const pid_t ui_tid = named ? named : app->pid;
	if (ui_tid != work->evidence.ui_tid)
		work->memo.valid = false;
	work->evidence.ui_tid = ui_tid;
	if (work->no_log)
		return NO_LOOP_HINT;
	return (struct loop_hint){ work->log.client_fd, work->log.depth == 0, work->log.depth > 0 };
}

/* On a slow system, the look that the ANR asks for may find the hang over. */
static bool has_caught_up(const struct investigation *work)
{
	const struct tasklog *log = &work->log;

	return work->evidence.until && !work->no_log && log->last_read > work->evidence.until &&
	       log->depth == 0 && log->unfinished == 0;
}

static void record_sample(struct investigation *work, const struct thread *thread, uint64_t time)
{
	struct evidence *evidence = &work->evidence;
	const struct task task =
		work->no_log ? (struct task){ 0 } : tasklog_get_open(&work->log, time);
	uint64_t begin = evidence->since;

	if (evidence->sample_count > 0 && has_caught_up(work))
		return;
	/* The first one stands for the time before it too, as far back as its task goes. */
	if (evidence->sample_count > 0)
		begin = evidence->samples[evidence->sample_count - 1].end;
	else
		begin = MAX(begin, task.begin);

	struct sample *sample = evidence_add_sample(evidence);
	sample->begin = MIN(begin, time);
	sample->end = time;
	sample->thread = *thread;
	sample->tasks_done = work->no_log ? 0 : work->log.recent_count;
	sample->task = task;
}

static void take_sample(struct investigation *work)
{
	struct subject *app = &work->scene.subjects[0];
	const struct loop_hint hint = read_log(work);
	const uint64_t time = clock_now();
	struct thread thread;
	struct look look;

	if (!look_take(app, work->evidence.ui_tid, hint, &look, &thread) || thread.state == 'Z')
		return;
	if (suspension_get(app->pid, getppid()) != SUSPENSION_NONE)
		thread.activity = ACTIVITY_SUSPENDED;
	else
		stacks_take(app, &(struct stack_request){ &look, &thread, &work->memo }, 1,
			    PATIENCE);
	record_sample(work, &thread, time);
}

/* Quick at first for the sake of short timeouts, and uneven so as not to fall in step with a loop.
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

/* Returns with the daemon's next message, or false if the probe is gone. */
static bool sample_until_told(struct investigation *work, int socket, struct message *order)
{
	struct pollfd orders = { .fd = socket, .events = POLLIN };

	for (;;) {
		const uint64_t start = clock_now();

		alarm(SAMPLE_LIMIT_SECONDS);
		if (work->scene.subject_count > 0) {
			take_sample(work);
			if (work->start.time == 0)
				system_mark(&work->scene.subjects[0], &work->start);
		}
		alarm(0);

		const uint64_t next = start + choose_interval(work->evidence.since, start);
		const struct timespec timeout = clock_timespec(nsec_since(clock_now(), next));
		if (ppoll(&orders, 1, work->scene.subject_count > 0 ? &timeout : NULL, NULL) > 0)
			return message_receive(socket, order) > 0;
	}
}

/* A thread that our own pause, or a short timeout, has just woken is soon back in its wait. */
static bool look_at_ui_thread(struct investigation *work)
{
	struct evidence *evidence = &work->evidence;
	struct thread *thread = &evidence->threads[0];
	const struct loop_hint hint = read_log(work);

	for (int tries = 0;; tries++) {
		if (!look_take(&work->scene.subjects[0], evidence->ui_tid, hint,
			       &work->scene.looks[0], thread))
			return false;
		if (thread->state != 'R' || !work->memo.look.blocked || tries == SETTLE_TRIES)
			break;
		rest(SETTLE_TIME);
	}
	evidence->thread_count = 1;
	return true;
}

static void gather(struct investigation *work)
{
	struct evidence *evidence = &work->evidence;
	struct scene *scene = &work->scene;
	const struct subject *app = &scene->subjects[0];

	if (work->start.time == 0)
		system_mark(app, &work->start);
	for (size_t i = evidence->sample_count + 1; i < FEWEST_SAMPLES; i++) {
		take_sample(work);
		rest(2 * SHORTEST_INTERVAL);
	}

	const bool alive = look_at_ui_thread(work) && evidence->threads[0].state != 'Z';
	const uint64_t time = clock_now();
	for (size_t i = 0; i < evidence->sample_count; i++)
		scene_apply_provider(scene, &evidence->samples[i].thread, evidence->samples[i].end);
	if (alive) {
		scene_apply_provider(scene, &evidence->threads[0], time);
		scene_add_app_threads(scene);
		scene_follow_chain(scene, &evidence->threads[0].wait, true);
		scene_take_stacks(scene, &work->memo, PATIENCE);
		record_sample(work, &evidence->threads[0], time);
	} else {
		evidence_note_missing(evidence, "evidence", "the app had exited");
	}
	if (work->no_log)
		evidence_note_missing(evidence, "tasks", work->no_log);
	else
		tasklog_get_tasks(&work->log, evidence->until, &evidence->tasks);
	system_describe(app, &work->start, evidence);
}

/* A thread that waits again and again may be between two waits at the ANR. */
static void follow_main_wait(struct investigation *work, const struct classification *verdict)
{
	const struct evidence *evidence = &work->evidence;
	const enum cause cause = verdict->cause;

	if ((cause != CAUSE_LOCK_WAIT && cause != CAUSE_IPC_WAIT && cause != CAUSE_IO_WAIT) ||
	    evidence->chain.count == 0 || evidence->threads[0].activity == verdict->activity)
		return;
	for (size_t i = evidence->sample_count; i-- > 0;) {
		if (evidence->samples[i].thread.activity == verdict->activity) {
			scene_follow_chain(&work->scene, &evidence->samples[i].thread.wait, false);
			scene_take_stacks(&work->scene, NULL, PATIENCE);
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

/* Only the chain shows that a polled channel leads to nobody, and so is a loop's own. */
static bool revise_lonely_polls(struct evidence *evidence)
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

static void take_provider(struct scene *scene, const json_t *context)
{
	const json_t *awaits = json_object_get(json_object_get(context, "dispatcher"), "awaits");
	const json_t *first = json_array_get(awaits, 0);

	scene->provider.pid = (pid_t)jsonx_get_number(first, "pid");
	scene->provider.asked_at = nsec_since((uint64_t)jsonx_get_number(first, "age_ms") * MSEC,
					      scene->evidence->until);
	snprintf(scene->provider.name, sizeof(scene->provider.name), "%s",
		 jsonx_get_text(first, "provider"));
}

static int send_report(struct investigation *work, int socket, const struct message *order)
{
	json_auto_t *context = json_loadb(order->payload, order->size, 0, NULL);
	json_auto_t *report = report_create(context);
	struct evidence *evidence = &work->evidence;
	struct probe_result result = { 0 };

	if (work->scene.subject_count > 0) {
		evidence->timeout = (uint64_t)jsonx_get_number(context, "timeout_ms") * MSEC;
		snprintf(evidence->kind, sizeof(evidence->kind), "%s",
			 jsonx_get_text(context, "kind"));
		evidence_set_wait(evidence, order->header.behind_since, order->header.sent);
		take_provider(&work->scene, context);
		gather(work);

		struct classification verdict = classify(evidence);
		follow_main_wait(work, &verdict);
		if (revise_lonely_polls(evidence))
			verdict = classify(evidence);
		report_add_evidence(report, evidence, &verdict);
		result.cause = verdict.cause;
	} else {
		report_add_missing(report, "evidence", work->trouble.message);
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

/* An app whose identity is in doubt is looked at only as any user may. */
static void open_app(struct investigation *work, const struct hang_record *hang)
{
	const struct message_header *begin = &hang->begin.header;
	struct scene *scene = &work->scene;
	struct error why;

	int dir = process_open_proven(hang->begin.fds[0], begin->pid, begin->uid, &why);
	if (dir < 0) {
		error_set(&work->trouble, dir, "the app was not traced: %.200s", why.message);
		scene->closed = work->trouble.message;
		dir = dir == -ESRCH ? dir : process_open(begin->pid);
	} else if (hang->shallow) {
		scene->closed = hang->failure;
	}
	if (dir < 0)
		return;
	subject_init(&scene->subjects[scene->subject_count++], begin->pid, dir, scene->closed);
	file_read_link(scene->subjects[0].dir, work->evidence.executable,
		       sizeof(work->evidence.executable), "exe");
}

int job_investigate(int socket, const struct hang_record *hang, pid_t daemon)
{
	AUTO_FREE struct investigation *work = calloc(1, sizeof(*work));

	if (!work)
		return EXIT_FAILURE;
	worker_keep_only_sight();
	work->scene.evidence = &work->evidence;
	work->scene.daemon = daemon;
	work->log_fd = hang->begin.fds[1];
	work->evidence.pid = hang->begin.header.pid;
	work->evidence.since = hang->begin.header.behind_since;
	open_app(work, hang);
	if (hang->reported) {
		evidence_note_missing(&work->evidence, "samples",
				      hang->failure[0] ? hang->failure
						       : "too many apps were behind at once");
		return send_report(work, socket, &hang->report);
	}

	CLEANUP(message_finish) struct message order = MESSAGE_INIT(0);
	if (!sample_until_told(work, socket, &order))
		return EXIT_FAILURE;
	return order.header.type == MESSAGE_REPORT ? send_report(work, socket, &order)
						   : send_top_function(&work->evidence, socket);
}

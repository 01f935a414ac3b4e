/*
 * The main loop of the probe process, anrd-probe. It keeps the user and the capabilities that anrd
 * was started with. It does not parse an app's memory or files itself: for each job it forks a
 * worker (worker.c), and it kills a worker that takes too long.
 *
 * The phases of one hang:
 *
 *   Phase            Begins when                Worker        Job
 *   SAMPLING         MESSAGE_BEGIN arrives      anrd-sampler  job_sample() samples the UI thread
 *   GATHERING        MESSAGE_REPORT arrives     the same      job_sample() makes the report
 *   STORING          the sampler has finished   anrd-store    job_store() writes the report
 *   STORED           the store job has finished none          the daemon is sent the result
 *   STORING_OUTCOME  MESSAGE_END has arrived    anrd-store    job_store_outcome() adds the outcome
 *   OVER             that job has finished      none          the hang is freed
 *
 * A hang that ends without an ANR goes from SAMPLING straight to OVER. A hang whose report could
 * not be stored skips STORING_OUTCOME.
 *
 * The rights of the workers:
 *
 *   anrd-sampler    the probe's user, with at most CAP_SYS_PTRACE, CAP_DAC_READ_SEARCH,
 *                   CAP_PERFMON and CAP_SYSLOG
 *   anrd-store      the daemon's user, without capabilities (unless that user is root)
 *   anrd-on-report  as anrd-store; it runs after a report is stored (job-on-report.c)
 *   anrd-lookout    as anrd-sampler; it belongs to no hang (watch/worker/watcher.c)
 *   anrd-unit       all the rights of the probe; it belongs to no hang (job-unit.c)
 *
 * Sampling lasts as long as the app is behind, and every later job has 10 s. If the sampler dies
 * while SAMPLING, a new sampler starts at the ANR. If it dies or times out while GATHERING, one
 * more sampler is tried, which does not read the app's memory. If that fails too, the report is
 * stored with only the daemon's context.
 */
#include "supervisor.h"

#include <inttypes.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/wait.h>

#include "cleanup.h"
#include "clock.h"
#include "job-on-report.h"
#include "job-unit.h"
#include "job.h"
#include "list.h"
#include "log.h"
#include "proc/process.h"
#include "worker.h"
#include "worker/watcher.h"

#define JOB_LIMIT (10 * SEC)

enum {
	/* While this many samplers run, a new hang gets no sampler until its ANR. */
	MAX_SAMPLING = 16,
	/* While this many samplers run, a hang at its ANR waits for one of them to finish. */
	MAX_WORKERS = 24,
};

enum phase {
	PHASE_SAMPLING,
	PHASE_GATHERING,
	PHASE_STORING,
	PHASE_STORED,
	PHASE_STORING_OUTCOME,
	PHASE_OVER,
};

struct hang {
	struct list link;
	struct hang_record record;
	enum phase phase;
	struct worker worker;
};

struct supervisor {
	const struct probe_options *options;
	pid_t daemon;
	int socket, signals;
	/* NEVER until the daemon closes its socket. */
	uint64_t exit_at;
	struct message settings;
	struct list hangs; /* oldest first */
	struct on_report_queue on_report;
	struct units units;
	struct kernel_log_follower kernel_log;
};

static struct hang *find_hang(struct supervisor *supervisor, uint64_t number)
{
	list_for_each(struct hang, hang, &supervisor->hangs, link)
		if (hang->record.result.hang == number)
			return hang;
	return NULL;
}

static struct hang *add_hang(struct supervisor *supervisor, uint64_t number)
{
	struct hang *hang = malloc(sizeof(*hang));

	if (!hang)
		return NULL;
	*hang = (struct hang){
		.record = { .begin = MESSAGE_INIT(0),
			    .report = MESSAGE_INIT(0),
			    .end = MESSAGE_INIT(0),
			    .report_fd = -1,
			    .result = { .type = PROBE_RESULT_SLOW, .hang = number } },
		.worker = { .socket = -1, .deadline = NEVER },
	};
	list_append(&supervisor->hangs, &hang->link);
	return hang;
}

static void remove_hang(struct hang *hang)
{
	worker_stop(&hang->worker);
	message_finish(&hang->record.begin);
	message_finish(&hang->record.report);
	message_finish(&hang->record.end);
	close_fd(&hang->record.report_fd);
	list_remove(&hang->link);
	free(hang);
}

/* Every change of phase goes through here, so that anrd --verbose logs it. */
static void set_phase(struct hang *hang, enum phase phase)
{
	static const char *const names[] = {
		[PHASE_SAMPLING] = "sampling",
		[PHASE_GATHERING] = "gathering",
		[PHASE_STORING] = "storing",
		[PHASE_STORED] = "stored",
		[PHASE_STORING_OUTCOME] = "storing-outcome",
		[PHASE_OVER] = "over",
	};

	log_debug("probe: hang %" PRIu64 " (pid %d): %s -> %s", hang->record.result.hang,
		  (int)hang->record.begin.header.pid, names[hang->phase], names[phase]);
	hang->phase = phase;
}

static bool has_worker(const struct hang *hang)
{
	return hang->worker.socket >= 0;
}

static size_t count_workers(struct supervisor *supervisor, enum phase first, enum phase last)
{
	size_t count = 0;

	list_for_each(struct hang, hang, &supervisor->hangs, link)
		count += has_worker(hang) && hang->phase >= first && hang->phase <= last;
	return count;
}

/* Stops the worker after its job has succeeded or failed, and moves the hang to its next phase. */
static void finish_job(struct supervisor *supervisor, struct hang *hang)
{
	struct hang_record *record = &hang->record;

	worker_stop(&hang->worker);
	switch (hang->phase) {
	case PHASE_SAMPLING:
		if (record->ended) {
			message_send_result(supervisor->socket, &record->result, -1);
			set_phase(hang, PHASE_OVER);
		}
		break;
	case PHASE_GATHERING:
		message_finish(&record->begin);
		set_phase(hang, PHASE_STORING);
		break;
	case PHASE_STORING:
		close_fd(&record->report_fd);
		message_finish(&record->report);
		message_send_result(supervisor->socket, &record->result, -1);
		if (record->result.report_id[0] && supervisor->settings.size > 0)
			on_report_add(&supervisor->on_report, record->result.report_id);
		set_phase(hang, PHASE_STORED);
		break;
	default:
		set_phase(hang, PHASE_OVER);
		break;
	}
}

static void fail_job(struct supervisor *supervisor, struct hang *hang, const char *why)
{
	struct hang_record *record = &hang->record;

	log_warning("the worker for pid %d %s", (int)record->begin.header.pid, why);
	snprintf(record->failure, sizeof(record->failure), "a worker %s", why);
	/* advance() starts the second try. */
	if (hang->phase == PHASE_GATHERING && !record->skip_memory) {
		record->skip_memory = true;
		worker_stop(&hang->worker);
		return;
	}
	if (hang->phase == PHASE_STORING)
		snprintf(record->result.error, sizeof(record->result.error), "%s", record->failure);
	finish_job(supervisor, hang);
}

static int run_job(const struct supervisor *supervisor, struct hang *hang)
{
	const int socket = hang->worker.socket;

	switch (hang->phase) {
	case PHASE_STORING:
		return job_store(socket, &hang->record, supervisor->options, &supervisor->settings);
	case PHASE_STORING_OUTCOME:
		return job_store_outcome(socket, &hang->record, supervisor->options);
	default:
		return job_sample(socket, &hang->record, supervisor->daemon);
	}
}

static void start_job(struct supervisor *supervisor, struct hang *hang)
{
	const struct hang_record *record = &hang->record;
	const int fds[] = { record->begin.fds[0], record->begin.fds[1], record->report_fd };
	const char *name = hang->phase < PHASE_STORING ? "anrd-sampler" : "anrd-store";
	const int result = worker_start(&hang->worker, name, fds, ARRAY_LENGTH(fds));
	char why[96];

	if (result == 0)
		_exit(run_job(supervisor, hang));
	if (result < 0) {
		snprintf(why, sizeof(why), "could not start: %s", strerror(-result));
		fail_job(supervisor, hang, why);
	} else if (hang->phase != PHASE_SAMPLING) {
		hang->worker.deadline = clock_now() + JOB_LIMIT;
	}
}

/*
 * Whether to start a worker for the hang now. Only one worker at a time writes to the store, so
 * that the outcome of a hang is written before a later hang with the same signature is stored.
 */
static bool job_is_due(struct supervisor *supervisor, const struct hang *hang)
{
	if (has_worker(hang))
		return false;
	if (hang->phase == PHASE_GATHERING)
		return count_workers(supervisor, PHASE_SAMPLING, PHASE_GATHERING) < MAX_WORKERS;
	return (hang->phase == PHASE_STORING || hang->phase == PHASE_STORING_OUTCOME) &&
	       count_workers(supervisor, PHASE_STORING, PHASE_STORING_OUTCOME) == 0;
}

/*
 * Kills the workers that are out of time and starts those that are due. Returns the next deadline.
 */
static uint64_t advance(struct supervisor *supervisor)
{
	uint64_t deadline = supervisor->exit_at;

	list_for_each(struct hang, hang, &supervisor->hangs, link)
		if (hang->worker.deadline <= clock_now())
			fail_job(supervisor, hang, "ran out of time");
	list_for_each_safe(struct hang, hang, &supervisor->hangs, link) {
		if (hang->phase == PHASE_STORED && hang->record.ended)
			set_phase(hang, hang->record.result.report_id[0] ? PHASE_STORING_OUTCOME
									 : PHASE_OVER);
		while (job_is_due(supervisor, hang))
			start_job(supervisor, hang);
		deadline = nsec_min(deadline, hang->worker.deadline);
		if (hang->phase == PHASE_OVER)
			remove_hang(hang);
	}
	return nsec_min(deadline, on_report_advance(&supervisor->on_report, supervisor->options,
						    &supervisor->settings));
}

static void read_worker_result(struct supervisor *supervisor, struct hang *hang)
{
	CLEANUP(message_finish) struct message message;
	struct hang_record *record = &hang->record;
	struct probe_result result;

	if (message_receive(hang->worker.socket, &message) == 0)
		return;
	if (!message_get_result(&message, &result)) {
		fail_job(supervisor, hang, "died");
		return;
	}
	result.type = record->result.type;
	result.hang = record->result.hang;
	record->result = result;
	if (hang->phase == PHASE_GATHERING)
		record->report_fd = take_fd(&message.fds[0]);
	finish_job(supervisor, hang);
}

static void keep_message(struct message *kept, struct message *message)
{
	message_finish(kept);
	*kept = *message;
	*message = (struct message)MESSAGE_INIT(0);
}

/*
 * Passes MESSAGE_REPORT or MESSAGE_END on to the hang's sampler. A failure to send needs no
 * handling here: either the sampler's socket reports its death, or the deadline passes.
 */
static void forward_to_sampler(struct hang *hang, const struct message *message)
{
	if (has_worker(hang)) {
		message_send(hang->worker.socket, message);
		hang->worker.deadline = clock_now() + JOB_LIMIT;
	}
}

static void handle_report(struct supervisor *supervisor, struct hang *hang, struct message *message)
{
	const struct probe_result blank = {
		.type = PROBE_RESULT_REPORT,
		.hang = message->header.hang,
		.cause = CAUSE_UNKNOWN,
	};

	if (!hang)
		hang = add_hang(supervisor, blank.hang);
	if (!hang) {
		struct probe_result result = blank;

		snprintf(result.error, sizeof(result.error), "the probe is out of memory");
		message_send_result(supervisor->socket, &result, -1);
	} else if (hang->phase == PHASE_SAMPLING && !hang->record.ended) {
		message->header.log_anchor = supervisor->kernel_log.anchor;
		forward_to_sampler(hang, message);
		keep_message(&hang->record.report, message);
		hang->record.reported = true;
		hang->record.result = blank;
		set_phase(hang, PHASE_GATHERING);
	}
}

static void send_signal(const struct supervisor *supervisor, const struct message *request)
{
	const struct message_header *header = &request->header;
	struct probe_result result = {
		.type = PROBE_RESULT_SIGNAL,
		.target = header->target,
		.signal = header->signal,
	};
	struct error error;

	result.code =
		process_signal(request->fds[0], header->pid, header->uid, header->signal, &error);
	if (result.code < 0)
		snprintf(result.error, sizeof(result.error), "%.255s", error.message);
	message_send_result(supervisor->socket, &result, -1);
}

static void open_files(const struct supervisor *supervisor, const struct message_header *request)
{
	CLEANUP(suspension_files_close) struct suspension_files files;
	struct probe_result result = { .type = PROBE_RESULT_FILES, .target = request->target };

	result.code = suspension_files_open(&files, request->pid);
	message_send(supervisor->socket, &(struct message){
						 .header.type = MESSAGE_RESULT,
						 .fds = { files.status, files.cgroup },
						 .payload = &result,
						 .size = sizeof(result),
					 });
}

static void handle_message(struct supervisor *supervisor, struct message *message)
{
	const struct message_header header = message->header;
	struct hang *hang = find_hang(supervisor, header.hang);

	switch (header.type) {
	case MESSAGE_CONFIGURE:
		keep_message(&supervisor->settings, message);
		break;
	case MESSAGE_BEGIN:
		hang = hang ? NULL : add_hang(supervisor, header.hang);
		if (!hang)
			break;
		keep_message(&hang->record.begin, message);
		if (count_workers(supervisor, PHASE_SAMPLING, PHASE_GATHERING) < MAX_SAMPLING)
			start_job(supervisor, hang);
		break;
	case MESSAGE_REPORT:
		handle_report(supervisor, hang, message);
		break;
	case MESSAGE_END:
		if (!hang || hang->record.ended)
			break;
		keep_message(&hang->record.end, message);
		hang->record.ended = true;
		if (hang->phase == PHASE_SAMPLING && has_worker(hang))
			forward_to_sampler(hang, &hang->record.end);
		else if (hang->phase == PHASE_SAMPLING)
			finish_job(supervisor, hang);
		break;
	case MESSAGE_UNIT:
		units_start(&supervisor->units, supervisor->socket, message);
		break;
	case MESSAGE_WATCHER:
		watcher_start(message->fds[0], supervisor->daemon);
		break;
	case MESSAGE_SIGNAL:
		send_signal(supervisor, message);
		break;
	case MESSAGE_OPEN_FILES:
		open_files(supervisor, &header);
		break;
	default:
		break;
	}
}

static void read_daemon_messages(struct supervisor *supervisor)
{
	struct message message;
	int result;

	while ((result = message_receive(supervisor->socket, &message)) > 0) {
		handle_message(supervisor, &message);
		message_finish(&message);
	}
	if (result == 0)
		return;
	/* The daemon has closed its socket. Only the hangs that had an ANR are finished. */
	supervisor->exit_at = clock_now() + SUPERVISOR_GRACE;
	list_for_each_safe(struct hang, hang, &supervisor->hangs, link)
		if (hang->phase == PHASE_SAMPLING)
			remove_hang(hang);
}

static void reap(struct supervisor *supervisor)
{
	struct signalfd_siginfo ignored;
	int status;

	while (read(supervisor->signals, &ignored, sizeof(ignored)) > 0)
		continue;
	for (pid_t pid; (pid = waitpid(-1, &status, WNOHANG)) > 0;) {
		on_report_note_exit(&supervisor->on_report, pid, status);
		units_note_exit(&supervisor->units, pid);
		list_for_each(struct hang, hang, &supervisor->hangs, link)
			if (hang->worker.pid == pid)
				hang->worker.pid = 0;
	}
}

static void wait_and_read(struct supervisor *supervisor, uint64_t deadline)
{
	enum {
		FIXED = 3,
		SLOTS = FIXED + MAX_WORKERS + 1
	};
	struct kernel_log_follower *log = &supervisor->kernel_log;
	const bool log_rests = clock_now() < log->rest_until;
	const uint64_t wake_at = log_rests ? nsec_min(deadline, log->rest_until) : deadline;
	struct pollfd fds[SLOTS] = {
		{ .fd = supervisor->exit_at == NEVER ? supervisor->socket : -1, .events = POLLIN },
		{ .fd = supervisor->signals, .events = POLLIN },
		{ .fd = log_rests ? -1 : log->fd, .events = POLLIN },
	};
	const struct timespec timeout = clock_timespec(nsec_since(clock_now(), wake_at));
	struct hang *owners[SLOTS];
	nfds_t count = FIXED;

	list_for_each(struct hang, hang, &supervisor->hangs, link) {
		if (has_worker(hang) && count < SLOTS) {
			owners[count] = hang;
			fds[count++] =
				(struct pollfd){ .fd = hang->worker.socket, .events = POLLIN };
		}
	}
	if (ppoll(fds, count, wake_at == NEVER ? NULL : &timeout, NULL) <= 0)
		return;
	if (fds[1].revents)
		reap(supervisor);
	if (fds[2].revents)
		kernel_log_follow(log);
	for (nfds_t i = FIXED; i < count; i++)
		if (fds[i].revents)
			read_worker_result(supervisor, owners[i]);
	if (fds[0].revents)
		read_daemon_messages(supervisor);
}

static bool may_exit(struct supervisor *supervisor)
{
	return supervisor->exit_at <= clock_now() ||
	       (supervisor->exit_at != NEVER && on_report_is_idle(&supervisor->on_report) &&
		count_workers(supervisor, PHASE_SAMPLING, PHASE_OVER) == 0);
}

/*
 * Ignores the signals that may be sent to anrd's whole process group or cgroup, so that they do not
 * interrupt a report. The probe exits when the daemon closes its socket. Returns a signalfd for
 * SIGCHLD, or -1.
 */
static int take_over_signals(void)
{
	static const int ignored[] = {
		SIGHUP, SIGINT, SIGTERM, SIGPIPE, SIGXFSZ, SIGUSR1, SIGUSR2
	};
	sigset_t children;

	for (size_t i = 0; i < ARRAY_LENGTH(ignored); i++)
		signal(ignored[i], SIG_IGN);
	signal(SIGCHLD, SIG_DFL);
	signal(SIGALRM, SIG_DFL);
	sigemptyset(&children);
	sigaddset(&children, SIGCHLD);
	sigprocmask(SIG_SETMASK, &children, NULL);
	return signalfd(-1, &children, SFD_CLOEXEC | SFD_NONBLOCK);
}

static void stop_workers(struct supervisor *supervisor)
{
	const uint64_t deadline = clock_now() + SUPERVISOR_GRACE / 2;
	struct pollfd signals = { .fd = supervisor->signals, .events = POLLIN };
	siginfo_t child;

	list_for_each_safe(struct hang, hang, &supervisor->hangs, link)
		remove_hang(hang);
	on_report_finish(&supervisor->on_report);
	while (waitid(P_ALL, 0, &child, WEXITED | WNOHANG | WNOWAIT) == 0 &&
	       clock_now() < deadline) {
		poll(&signals, 1, 10);
		reap(supervisor);
	}
}

int supervisor_run(const struct probe_options *options, int socket)
{
	struct supervisor supervisor = {
		.options = options,
		.daemon = getppid(),
		.socket = socket,
		.exit_at = NEVER,
		/* No report is deleted until the daemon has sent the configured limits. */
		.settings = MESSAGE_INIT(.max_count = UINT32_MAX, .max_bytes = UINT64_MAX),
	};

	/* The daemon's log sink may use a descriptor that close_other_fds() closes. */
	log_set_sink(log_to_stderr);
	close_other_fds(&socket, 1);
	prctl(PR_SET_NAME, "anrd-probe");
	list_init(&supervisor.hangs);
	on_report_init(&supervisor.on_report);
	supervisor.signals = take_over_signals();
	kernel_log_follower_init(&supervisor.kernel_log);
	if (supervisor.signals < 0) {
		log_error("the probe cannot create a signalfd: %s", strerror(errno));
		return EXIT_FAILURE;
	}
	for (uint64_t next = NEVER; !may_exit(&supervisor); next = advance(&supervisor))
		wait_and_read(&supervisor, next);
	stop_workers(&supervisor);
	return EXIT_SUCCESS;
}

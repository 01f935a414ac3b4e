/* The queue of reports that wait for the on-report command, and the worker that runs it. */
#include "job-on-report.h"

#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "clock.h"
#include "job.h"
#include "log.h"

enum {
	LIMIT_SECONDS = 60,
};

void on_report_init(struct on_report_queue *queue)
{
	queue->count = 0;
	queue->worker = (struct worker){ .socket = -1, .deadline = NEVER };
}

void on_report_finish(struct on_report_queue *queue)
{
	worker_stop(&queue->worker);
	queue->count = 0;
}

void on_report_add(struct on_report_queue *queue, const char *report_id)
{
	if (queue->count == ON_REPORT_MAX_WAITING)
		log_warning("on-report is not run for %s: %d reports are already queued", report_id,
			    ON_REPORT_MAX_WAITING);
	else
		snprintf(queue->waiting[queue->count++], REPORT_ID_SIZE, "%s", report_id);
}

void on_report_note_exit(struct on_report_queue *queue, pid_t pid, int status)
{
	if (pid != queue->worker.pid)
		return;
	if (WIFSIGNALED(status))
		log_warning("on-report died of signal %d", WTERMSIG(status));
	else if (WEXITSTATUS(status) != 0)
		log_warning("on-report failed with status %d", WEXITSTATUS(status));
	queue->worker.pid = 0;
	worker_stop(&queue->worker);
}

bool on_report_is_idle(const struct on_report_queue *queue)
{
	return queue->worker.pid == 0 && queue->count == 0;
}

uint64_t on_report_advance(struct on_report_queue *queue, const struct probe_options *options,
			   const struct message *settings)
{
	if (queue->worker.deadline <= clock_now()) {
		log_warning("on-report took more than %d s, and was killed", LIMIT_SECONDS);
		worker_stop(&queue->worker);
	}
	if (settings->size == 0)
		queue->count = 0;
	while (queue->worker.pid == 0 && queue->count > 0) {
		const int result = worker_start(&queue->worker, "anrd-on-report", NULL, 0);

		if (result == 0)
			_exit(job_run_on_report(queue->waiting[0], options, settings));
		if (result < 0)
			log_warning("on-report could not start: %s", strerror(-result));
		else
			queue->worker.deadline = clock_now() + LIMIT_SECONDS * SEC;
		memmove(queue->waiting, queue->waiting + 1, --queue->count * REPORT_ID_SIZE);
	}
	return queue->worker.deadline;
}

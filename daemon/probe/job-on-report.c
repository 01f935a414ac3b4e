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

void hooks_init(struct hooks *hooks)
{
	hooks->count = 0;
	hooks->worker = (struct worker){ .socket = -1, .deadline = NEVER };
}

void hooks_finish(struct hooks *hooks)
{
	worker_stop(&hooks->worker);
	hooks->count = 0;
}

void hooks_add(struct hooks *hooks, const char *report_id)
{
	if (hooks->count == HOOKS_MAX_WAITING)
		log_warning("on-report is too far behind, and is not run for %s", report_id);
	else
		snprintf(hooks->waiting[hooks->count++], REPORT_ID_SIZE, "%s", report_id);
}

void hooks_note_exit(struct hooks *hooks, pid_t pid, int status)
{
	if (pid != hooks->worker.pid)
		return;
	if (WIFSIGNALED(status))
		log_warning("on-report died of signal %d", WTERMSIG(status));
	else if (WEXITSTATUS(status) != 0)
		log_warning("on-report failed with status %d", WEXITSTATUS(status));
	hooks->worker.pid = 0;
	worker_stop(&hooks->worker);
}

bool hooks_are_idle(const struct hooks *hooks)
{
	return hooks->worker.pid == 0 && hooks->count == 0;
}

uint64_t hooks_advance(struct hooks *hooks, const struct probe_options *options,
		       const struct message *settings)
{
	if (hooks->worker.deadline <= clock_now()) {
		log_warning("on-report took more than %d s, and was killed", LIMIT_SECONDS);
		worker_stop(&hooks->worker);
	}
	if (settings->size == 0)
		hooks->count = 0;
	while (hooks->worker.pid == 0 && hooks->count > 0) {
		const int result = worker_start(&hooks->worker, "anrd-on-report", NULL, 0);

		if (result == 0)
			_exit(job_run_hook(hooks->waiting[0], options, settings));
		if (result < 0)
			log_warning("on-report could not start: %s", strerror(-result));
		else
			hooks->worker.deadline = clock_now() + LIMIT_SECONDS * SEC;
		memmove(hooks->waiting, hooks->waiting + 1, --hooks->count * REPORT_ID_SIZE);
	}
	return hooks->worker.deadline;
}

/* Takes the supervisor's part for one hang: starts a sampler, asks for its report, and reaps it. */
#include "examine.h"

#include <poll.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include "cleanup.h"
#include "clock.h"
#include "job.h"
#include "store.h"
#include "worker.h"

enum {
	/* As for a worker of the probe. */
	LIMIT_MSEC = 10000,
};

static int parse_report(int fd, json_t **report, struct error *error)
{
	struct stat status;
	void *data = fstat(fd, &status) < 0
			     ? MAP_FAILED
			     : mmap(NULL, (size_t)status.st_size, PROT_READ, MAP_PRIVATE, fd, 0);

	if (data == MAP_FAILED)
		return error_set(error, -EPIPE, "the sampler sent no report");

	const int result = store_parse("the report", data, (size_t)status.st_size, report, error);
	munmap(data, (size_t)status.st_size);
	return result;
}

static int ask_for_report(int socket, uint64_t since, uint64_t duration, json_t **report,
			  struct error *error)
{
	CLEANUP(message_finish) struct message answer = MESSAGE_INIT(0);
	struct pollfd sampler = { .fd = socket, .events = POLLIN };
	char context[] = "{\"app\":\"test\"}";

	poll(&sampler, 1, (int)(duration / MSEC));

	struct message request =
		MESSAGE_INIT(.type = MESSAGE_REPORT, .behind_since = since, .sent = clock_now());
	request.payload = context;
	request.size = strlen(context);
	message_send(socket, &request);
	if (poll(&sampler, 1, LIMIT_MSEC) <= 0)
		return error_set(error, -ETIMEDOUT, "the sampler ran out of time");
	if (message_receive(socket, &answer) <= 0)
		return error_set(error, -EPIPE, "the sampler died");
	return parse_report(answer.fds[0], report, error);
}

int probe_examine(const struct probe_target *target, uint64_t duration, json_t **report,
		  struct error *error)
{
	const struct hang_record hang = {
		.begin = { .header = { .pid = target->pid,
				       .uid = target->uid,
				       .behind_since = clock_now() },
			   .fds = { target->pidfd, target->tasklog_fd } },
		.report = MESSAGE_INIT(0),
		.end = MESSAGE_INIT(0),
		.report_fd = -1,
	};
	struct worker worker = { .socket = -1 };

	*report = NULL;

	int result = worker_start(&worker, "anrd-sampler", hang.begin.fds, MESSAGE_FDS);
	if (result == 0)
		_exit(job_sample(worker.socket, &hang, getppid()));
	if (result < 0)
		return error_set(error, result, "the sampler could not start: %s",
				 strerror(-result));

	const pid_t pid = worker.pid;
	result = ask_for_report(worker.socket, hang.begin.header.behind_since, duration, report,
				error);
	worker_stop(&worker);
	waitpid(pid, NULL, 0);
	return result;
}

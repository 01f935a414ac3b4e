/* The daemon's side of the socket to the probe process. */
#include "probe.h"

#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include "cleanup.h"
#include "clock.h"
#include "jsonx.h"
#include "message.h"
#include "supervisor.h"

struct probe {
	int socket;
	pid_t pid;
};

int probe_create(const struct probe_options *options, struct probe **probe)
{
	AUTO_FREE struct probe *made = malloc(sizeof(*made));
	int pair[2];

	if (!made)
		return -ENOMEM;
	if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, pair) < 0)
		return -errno;

	AUTO_CLOSE int ours = pair[0];
	AUTO_CLOSE int theirs = pair[1];
	if (fcntl(ours, F_SETFL, O_NONBLOCK) < 0)
		return -errno;
	made->pid = fork();
	if (made->pid < 0)
		return -errno;
	if (made->pid == 0)
		_exit(supervisor_run(options, theirs));
	made->socket = take_fd(&ours);
	*probe = TAKE(made);
	return 0;
}

void probe_destroy(struct probe *probe)
{
	if (!probe)
		return;

	/*
	 * After dropping its privileges the daemon may not be allowed to kill the probe. So it
	 * shuts the socket down, and the probe exits by itself within its own time limit.
	 */
	const uint64_t deadline = clock_now() + 2 * SUPERVISOR_GRACE;
	struct pollfd socket = { .fd = probe->socket, .events = POLLIN };
	struct probe_result ignored;
	int result;

	shutdown(probe->socket, SHUT_WR);
	while ((result = probe_next_result(probe, &ignored)) >= 0 && clock_now() < deadline) {
		if (result == 0)
			poll(&socket, 1, (int)(nsec_since(clock_now(), deadline) / MSEC) + 1);
		else
			suspension_files_close(&ignored.files);
	}
	waitpid(probe->pid, NULL, result < 0 ? 0 : WNOHANG);
	close(probe->socket);
	free(probe);
}

int probe_configure(struct probe *probe, const struct probe_store_settings *settings)
{
	CLEANUP(message_finish)
	struct message message =
		MESSAGE_INIT(.type = MESSAGE_CONFIGURE, .max_count = settings->max_count,
			     .max_bytes = settings->max_bytes);

	for (char *const *word = settings->on_report; word && *word; word++)
		message.size += strlen(*word) + 1;

	char *end = message.payload = malloc(message.size + 1);
	if (!end)
		return -ENOMEM;
	for (char *const *word = settings->on_report; word && *word; word++)
		end = stpcpy(end, *word) + 1;
	return message_send(probe->socket, &message);
}

pid_t probe_get_pid(const struct probe *probe)
{
	return probe->pid;
}

int probe_get_fd(const struct probe *probe)
{
	return probe->socket;
}

int probe_next_result(struct probe *probe, struct probe_result *result)
{
	CLEANUP(message_finish) struct message message;
	const int status = message_receive(probe->socket, &message);

	if (status <= 0 || !message_get_result(&message, result))
		return MIN(status, 0);
	result->files = (struct suspension_files){ -1, -1 };
	if (result->type == PROBE_RESULT_FILES)
		result->files = (struct suspension_files){ take_fd(&message.fds[0]),
							   take_fd(&message.fds[1]) };
	return 1;
}

int probe_begin(struct probe *probe, uint64_t hang, const struct probe_target *target,
		uint64_t behind_since)
{
	const struct message message = {
		.header = { .type = MESSAGE_BEGIN,
			    .hang = hang,
			    .pid = target->pid,
			    .uid = target->uid,
			    .behind_since = behind_since },
		.fds = { target->pidfd, target->tasklog_fd },
	};

	return message_send(probe->socket, &message);
}

int probe_report(struct probe *probe, uint64_t hang, uint64_t behind_since, const json_t *context)
{
	CLEANUP(message_finish)
	struct message message = MESSAGE_INIT(.type = MESSAGE_REPORT, .hang = hang,
					      .behind_since = behind_since, .sent = clock_now());

	message.payload = jsonx_dump_checked(context, JSON_COMPACT);
	if (message.payload && strlen(message.payload) > MESSAGE_MAX_PAYLOAD) {
		/* Only the dispatcher's queues can be this large. Send the rest without them. */
		json_auto_t *shorter = json_deep_copy(context);

		json_object_set_new(shorter, "dispatcher", json_null());
		free(message.payload);
		message.payload = jsonx_dump_checked(shorter, JSON_COMPACT);
	}
	if (!message.payload)
		return -ENOMEM;
	message.size = strlen(message.payload);
	return message_send(probe->socket, &message);
}

int probe_end(struct probe *probe, uint64_t hang, enum outcome outcome, uint64_t duration)
{
	const struct message message = MESSAGE_INIT(.type = MESSAGE_END, .hang = hang,
						    .outcome = outcome, .duration = duration);

	return message_send(probe->socket, &message);
}

int probe_signal(struct probe *probe, const struct probe_target *target, int signal)
{
	const struct message message = {
		.header = { .type = MESSAGE_SIGNAL,
			    .target = target->id,
			    .pid = target->pid,
			    .uid = target->uid,
			    .signal = signal },
		.fds = { target->pidfd, -1 },
	};

	return message_send(probe->socket, &message);
}

int probe_start_unit(struct probe *probe, const char *unit)
{
	CLEANUP(message_finish) struct message message = MESSAGE_INIT(.type = MESSAGE_UNIT);

	message.payload = strdup(unit);
	message.size = strlen(unit);
	return message.payload ? message_send(probe->socket, &message) : -ENOMEM;
}

int probe_open_files(struct probe *probe, const struct probe_target *target)
{
	const struct message message =
		MESSAGE_INIT(.type = MESSAGE_OPEN_FILES, .target = target->id, .pid = target->pid);

	return message_send(probe->socket, &message);
}

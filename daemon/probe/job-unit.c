/*
 * The anrd-unit worker, which calls systemd's StartUnit over D-Bus. It keeps the probe's user and
 * capabilities, and SIGALRM kills it after 20 s.
 */
#include "job-unit.h"

#include <signal.h>
#include <string.h>

#include "cleanup.h"
#include "macros.h"
#include "worker.h"

enum {
	LIMIT_SECONDS = 20
};

#if HAVE_SYSTEMD
#include <systemd/sd-bus.h>

/*
 * A small image may run systemd without a D-Bus broker. Root can then reach systemd through the
 * socket /run/systemd/private.
 */
static int open_bus(sd_bus **bus)
{
	if (geteuid() != 0)
		return sd_bus_open_user(bus);

	int result = sd_bus_open_system(bus);
	if (result != -ENOENT || getenv("DBUS_SYSTEM_BUS_ADDRESS"))
		return result;
	result = sd_bus_new(bus);
	if (result >= 0)
		result = sd_bus_set_address(*bus, "unix:path=/run/systemd/private");
	return result < 0 ? result : sd_bus_start(*bus);
}

#define SYSTEMD "org.freedesktop.systemd1"
#define OBJECT "/org/freedesktop/systemd1"
#define INTERFACE "org.freedesktop.systemd1.Manager"

struct systemd_job {
	const char *path;
	bool over;
	struct probe_result *result;
};

static int on_job_removed(sd_bus_message *signal, void *data, sd_bus_error *error UNUSED)
{
	struct systemd_job *job = data;
	struct probe_result *result = job->result;
	const char *path, *outcome;

	if (sd_bus_message_read(signal, "uoss", NULL, &path, NULL, &outcome) < 0 || !job->path ||
	    strcmp(path, job->path) != 0)
		return 0;
	job->over = true;
	if (strcmp(outcome, "done") != 0)
		snprintf(result->error, sizeof(result->error),
			 "%.128s has failed to start (systemd's result is '%.32s')", result->unit,
			 outcome);
	return 0;
}

/*
 * Starts result->unit and waits for systemd's JobRemoved signal. If the unit fails to start, the
 * daemon thus learns of it at once, from result->error, and not only by a timeout.
 */
static void start_unit(struct probe_result *result)
{
	CLEANUP(sd_bus_close_unrefp) sd_bus *bus = NULL;
	CLEANUP(sd_bus_message_unrefp) sd_bus_message *reply = NULL;
	CLEANUP(sd_bus_error_free) sd_bus_error error = SD_BUS_ERROR_NULL;
	struct systemd_job job = { .result = result };

	int status = open_bus(&bus);
	if (status >= 0)
		status = sd_bus_match_signal(bus, NULL,
					     sd_bus_is_bus_client(bus) > 0 ? SYSTEMD : NULL, OBJECT,
					     INTERFACE, "JobRemoved", on_job_removed, &job);
	if (status >= 0)
		status = sd_bus_call_method(bus, SYSTEMD, OBJECT, INTERFACE, "StartUnit", &error,
					    &reply, "ss", result->unit, "replace");
	if (status < 0) {
		snprintf(result->error, sizeof(result->error), "%s%s",
			 error.message ? "" : "cannot reach systemd: ",
			 error.message ? error.message : strerror(-status));
		return;
	}

	/* systemd has queued the job, so a D-Bus error from here on is not reported. */
	status = sd_bus_message_read(reply, "o", &job.path);
	while (status >= 0 && !job.over)
		if ((status = sd_bus_process(bus, NULL)) == 0)
			status = sd_bus_wait(bus, UINT64_MAX);
}
#else
static void start_unit(struct probe_result *result)
{
	snprintf(result->error, sizeof(result->error), "anrd is built without systemd");
}
#endif

/*
 * Returns NULL if all slots are in use. A unit takes at most one slot: an earlier worker for the
 * same unit is killed. Nothing is lost, because systemd gives the new worker the same job.
 */
static struct unit_worker *find_slot(struct units *units, const char *unit)
{
	struct unit_worker *vacant = NULL;

	for (size_t i = 0; i < ARRAY_LENGTH(units->workers); i++) {
		struct unit_worker *slot = &units->workers[i];

		if (!slot->pid) {
			vacant = slot;
		} else if (strcmp(slot->unit, unit) == 0) {
			kill(slot->pid, SIGKILL);
			slot->pid = 0;
			return slot;
		}
	}
	return vacant;
}

void units_start(struct units *units, int daemon_socket, const struct message *request)
{
	struct probe_result result = { .type = PROBE_RESULT_UNIT };
	struct worker worker = { .socket = -1 };

	memcpy(result.unit, request->payload, MIN(request->size, sizeof(result.unit) - 1));

	struct unit_worker *slot = find_slot(units, result.unit);
	const int status = slot ? worker_start(&worker, "anrd-unit", &daemon_socket, 1) : -EAGAIN;
	if (status == 0) {
		alarm(LIMIT_SECONDS);
		start_unit(&result);
		_exit(message_send_result(daemon_socket, &result, -1) < 0);
	}
	if (status > 0) {
		slot->pid = worker.pid;
		memcpy(slot->unit, result.unit, sizeof(slot->unit));
		close_fd(&worker.socket);
		return;
	}
	snprintf(result.error, sizeof(result.error), "no worker can start: %s", strerror(-status));
	message_send_result(daemon_socket, &result, -1);
}

void units_note_exit(struct units *units, pid_t pid)
{
	for (size_t i = 0; i < ARRAY_LENGTH(units->workers); i++)
		if (units->workers[i].pid == pid)
			units->workers[i].pid = 0;
}

/* Reads an app's suspension from /proc, or from the descriptors that the probe has opened. */
#include "app-suspension.h"

#include <signal.h>

#include "app.h"
#include "cleanup.h"
#include "proc/kernel-support.h"

static enum suspension read_suspension(struct app *app)
{
	CLEANUP(suspension_files_close) struct suspension_files own = { -1, -1 };
	struct app_suspension *state = &app->suspension;
	const struct probe_target target = app_get_target(app);
	const pid_t probe = probe_get_pid(app->apps->probe);
	enum suspension suspension = SUSPENSION_NONE;
	struct error ignored;

	if (suspension_read(&state->files, probe, &suspension))
		return suspension;
	suspension_files_close(&state->files);
	if (state->request >= APP_FILES_ASKED || target.pid == 0 || kernel_check_proc(&ignored) < 0)
		return SUSPENSION_NONE;

	state->request = APP_FILES_UNASKED;
	if (suspension_files_open(&own, target.pid) == -ESRCH ||
	    suspension_read(&own, probe, &suspension))
		return suspension;
	state->request = probe_open_files(app->apps->probe, &target) < 0 ? APP_FILES_WANTED
									 : APP_FILES_ASKED;
	return SUSPENSION_NONE;
}

enum suspension app_get_suspension(struct app *app, uint64_t max_age)
{
	const uint64_t now = apps_now(app->apps);

	if (now - app->suspension.read_at >= max_age) {
		app->suspension.last = read_suspension(app);
		app->suspension.read_at = now;
	}
	return app->suspension.last;
}

bool app_may_be_suspended(struct app *app)
{
	return app_get_suspension(app, 0) != SUSPENSION_NONE ||
	       app->suspension.request == APP_FILES_WANTED ||
	       app->suspension.request == APP_FILES_ASKED;
}

void app_take_suspension_files(struct app *app, const struct probe_result *result)
{
	struct app_suspension *state = &app->suspension;

	suspension_files_close(&state->files);
	state->files = result->files;
	state->request = state->files.status >= 0 ? APP_FILES_UNASKED : APP_FILES_REFUSED;
	state->read_at = 0;
	if (state->request == APP_FILES_REFUSED && result->code != -ESRCH &&
	    (kill(app->peer.pid, 0) == 0 || errno == EPERM))
		log_warning(
			"cannot tell whether %s (pid %d) is stopped: its /proc folder cannot be "
			"read; with hidepid, the probe needs CAP_SYS_PTRACE",
			app->name, (int)app->peer.pid);
}

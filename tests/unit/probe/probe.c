/* Tests the real probe process and its workers. A child of the test stands in for the app. */
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include "cleanup.h"
#include "clock.h"
#include "jsonx.h"
#include "probe.h"
#include "proc/process.h"
#include "scratch.h"
#include "store.h"
#include "tasklog.h"
#include "unit.h"

static const char *dir;
static struct probe *probe;
static struct probe_target app;

static void start(void)
{
	dir = scratch_create();
	app = (struct probe_target){ .pid = fork(), .uid = geteuid(), .tasklog_fd = -1 };
	ck_assert_int_ge(app.pid, 0);
	if (app.pid == 0) {
		prctl(PR_SET_PDEATHSIG, SIGKILL);
		prctl(PR_SET_PTRACER, getppid());
		signal(SIGTERM, SIG_DFL);
		for (;;)
			pause();
	}
	for (struct procfs_stat stat = { 0 }; stat.state != 'S'; usleep(1000)) {
		AUTO_CLOSE int folder = process_open(app.pid);

		ck_assert(process_read_stat(folder, 0, &stat));
	}
	app.pidfd = (int)syscall(SYS_pidfd_open, app.pid, 0);
	ck_assert_int_eq(probe_create(&(struct probe_options){ .state_dir = dir,
							       .uid = geteuid(),
							       .gid = getegid() },
				      &probe),
			 0);
}

static struct probe_result next_result(void)
{
	struct pollfd fd = { .fd = probe_get_fd(probe), .events = POLLIN };
	struct probe_result result;

	ck_assert_int_eq(poll(&fd, 1, -1), 1);
	ck_assert_int_eq(probe_next_result(probe, &result), 1);
	return result;
}

static void ask_for_report(uint64_t hang)
{
	json_auto_t *context = json_pack("{sssissss}", "app", "kiosk", "pid", app.pid, "kind",
					 "service", "reason", "executing service sync");

	ck_assert_int_eq(probe_report(probe, hang, clock_now() - SEC, context), 0);
}

TEST(an_outcome_sent_right_after_the_report_request_is_stored)
{
	start();
	ck_assert_int_eq(probe_begin(probe, 7, &app, clock_now() - SEC), 0);
	ask_for_report(7);
	ck_assert_int_eq(probe_end(probe, 7, OUTCOME_KILLED, 1500 * MSEC), 0);

	const struct probe_result result = next_result();
	ck_assert_int_eq(result.type, PROBE_RESULT_REPORT);
	ck_assert_uint_eq(result.hang, 7);
	ck_assert_str_eq(result.error, "");
	probe_destroy(probe);

	json_auto_t *report = scratch_load(dir, result.report_id);
	const json_t *outcome = json_object_get(report, "outcome");
	ck_assert_str_eq(jsonx_get_text(report, "reason"), "executing service sync");
	ck_assert_str_eq(jsonx_get_text(report, "summary"), result.summary);
	ck_assert_str_eq(jsonx_get_text(outcome, "result"), "killed");
	ck_assert_int_eq(jsonx_get_number(outcome, "duration_ms"), 1500);
}

TEST(a_hang_without_an_anr_leaves_no_report)
{
	struct store_entry entry;
	struct error error;

	start();
	ck_assert_int_eq(probe_begin(probe, 1, &app, clock_now()), 0);
	ck_assert_int_eq(probe_end(probe, 1, OUTCOME_RECOVERED, SEC), 0);
	ck_assert_int_eq(next_result().type, PROBE_RESULT_SLOW);
	probe_destroy(probe);
	ck_assert_int_eq(store_find(dir, NULL, &entry, &error), -ENOENT);
}

TEST(a_signal_needs_a_matching_pidfd_pid_and_uid)
{
	int status;

	start();

	struct probe_target other_user = app, unproven = app, other_pid = app;
	other_user.uid++;
	unproven.pidfd = -1;
	other_pid.pid = getpid();
	ck_assert_int_eq(probe_signal(probe, &other_user, SIGKILL), 0);
	ck_assert_int_eq(probe_signal(probe, &unproven, SIGKILL), 0);
	ck_assert_int_eq(probe_signal(probe, &other_pid, SIGKILL), 0);
	ck_assert_int_eq(probe_signal(probe, &app, SIGTERM), 0);
	ck_assert_int_eq(waitpid(app.pid, &status, 0), app.pid);
	ck_assert_int_eq(WTERMSIG(status), SIGTERM);
	probe_destroy(probe);
}

TEST(a_stop_and_a_debugger_are_suspensions)
{
	start();
	ck_assert_int_eq(suspension_get(app.pid, probe_get_pid(probe)), SUSPENSION_NONE);
	kill(app.pid, SIGSTOP);
	waitpid(app.pid, NULL, WUNTRACED);
	ck_assert_int_eq(suspension_get(app.pid, probe_get_pid(probe)), SUSPENSION_STOPPED);
	kill(app.pid, SIGCONT);
	waitpid(app.pid, NULL, WCONTINUED);
	ck_assert_int_eq(suspension_get(app.pid, probe_get_pid(probe)), SUSPENSION_NONE);
	ck_assert_int_eq(ptrace(PTRACE_SEIZE, app.pid, NULL, NULL), 0);
	ck_assert_int_eq(suspension_get(app.pid, probe_get_pid(probe)), SUSPENSION_DEBUGGED);
	probe_destroy(probe);
}

static json_t *get_report(void)
{
	ck_assert_int_eq(probe_begin(probe, 1, &app, clock_now() - SEC), 0);
	ask_for_report(1);

	const struct probe_result result = next_result();
	probe_destroy(probe);
	return scratch_load(dir, result.report_id);
}

static const char *why_missing(const json_t *report, const char *what)
{
	const json_t *item;
	size_t i;

	json_array_foreach(json_object_get(report, "missing"), i, item)
		if (strcmp(jsonx_get_text(item, "what"), what) == 0)
			return jsonx_get_text(item, "why");
	return "";
}

TEST_LOOP(a_report_with_a_bad_task_log_lacks_only_the_tasks, 4)
{
	static const char *const whys[] = {
		"the app keeps no task log",
		"the app's task log is cut short",
		"the app's task log is damaged",
		"",
	};
	struct tasklog log;

	start();
	memset(&log, 0xff, sizeof(log));
	if (_i == 3) {
		/*
		 * The header is valid, sequence stays odd, and ui_tid is not a thread of the app.
		 */
		log.version = TASKLOG_VERSION;
		log.depth = TASKLOG_DEPTH;
		log.ui_tid = (uint32_t)getpid();
	}
	if (_i > 0) {
		app.tasklog_fd = memfd_create("tasks", MFD_CLOEXEC);
		ck_assert_int_gt(write(app.tasklog_fd, &log, _i == 1 ? 100 : sizeof(log)), 0);
	}

	json_auto_t *report = get_report();
	ck_assert_str_eq(why_missing(report, "tasks"), whys[_i]);
	ck_assert_str_eq(jsonx_get_text(report, "cause"), "sleep");
	ck_assert_int_eq(jsonx_get_number(report, "ui_tid"), app.pid);
}

TEST_LOOP(an_app_without_a_pidfd_or_with_another_uid_is_not_traced, 2)
{
	start();
	if (_i == 0)
		app.pidfd = -1;
	else
		app.uid++;

	json_auto_t *report = get_report();
	const json_t *thread = json_array_get(json_object_get(report, "threads"), 0);
	ck_assert_ptr_nonnull(strstr(why_missing(report, "stacks"), "was not traced"));
	ck_assert_int_eq(jsonx_get_number(thread, "tid"), app.pid);
	ck_assert_uint_eq(json_array_size(json_object_get(thread, "frames")), 0);
}

TEST_LOOP(an_app_that_has_exited_still_gets_its_report, 2)
{
	siginfo_t child;

	start();
	kill(app.pid, SIGKILL);
	waitid(P_PID, (id_t)app.pid, &child, WEXITED | (_i ? WNOWAIT : 0));

	json_auto_t *report = get_report();
	ck_assert_str_eq(jsonx_get_text(report, "cause"), "unknown");
	ck_assert_ptr_nonnull(strstr(why_missing(report, "evidence"), "exited"));
}

TEST(more_hangs_than_workers_all_get_their_reports)
{
	enum {
		HANGS = 30
	};
	uint64_t answered = 0;

	start();
	for (uint64_t hang = 0; hang < HANGS; hang++)
		ck_assert_int_eq(probe_begin(probe, hang, &app, clock_now() - SEC), 0);
	for (uint64_t hang = 0; hang < HANGS; hang++)
		ask_for_report(hang);
	for (int i = 0; i < HANGS; i++) {
		const struct probe_result result = next_result();

		ck_assert_str_ne(result.report_id, "");
		answered |= UINT64_C(1) << result.hang;
	}
	ck_assert_uint_eq(answered, (UINT64_C(1) << HANGS) - 1);
	probe_destroy(probe);
}

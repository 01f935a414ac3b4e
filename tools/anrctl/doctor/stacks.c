/*
 * The doctor's check "stacks". It hangs two children (test-hang.c), examines them with the daemon's
 * own sampler, and compares each report with what the child really does.
 */
#include <linux/capability.h>
#include <string.h>

#include "capabilities.h"
#include "cleanup.h"
#include "doctor.h"
#include "examine.h"
#include "jsonx.h"
#include "nsec.h"
#include "stack-support.h"
#include "syscall-numbers.h"
#include "test-hang.h"

#define NAME "stacks"
#define SAMPLING_TIME (150 * MSEC)

enum {
	/* On a loaded machine, a child may get no CPU while it is sampled. */
	TRIES = 3,
	/* A module is loaded at a multiple of the page size, which is at least this. */
	PAGE_BYTES = 4096,
	/* A frame's offset is inside the call instruction, and a Thumb address has bit 0 set. */
	CALL_BYTES = 4,
};

static const struct trial {
	enum test_hang_kind kind;
	const char *child, *cause, *cause_under_load;
} trials[] = {
	{ TEST_HANG_LOCK, "A child that waits for a mutex", "lock-wait", "lock-wait" },
	{ TEST_HANG_LOOP, "A child in a busy loop", "busy-loop", "cpu-starved" },
};

/* Counts how many of the child's calls the stack has, in the right order. */
static size_t count_known_calls(const json_t *report, const json_t *thread,
				const struct test_hang *hang)
{
	const char *program = jsonx_get_text(report, "executable");
	size_t found = 0;

	for_each_in(frame, thread, "frames") {
		const uint64_t offset = strtoull(jsonx_get_text(frame, "offset"), NULL, 16);

		found += found < TEST_HANG_CALLS &&
			 strcmp(jsonx_get_text(frame, "module"), program) == 0 &&
			 (hang->returns[found] - offset) % PAGE_BYTES <= CALL_BYTES;
	}
	return found;
}

/* Returns -EACCES if the sampler could not read the child, and -EINVAL for a wrong result. */
static int judge(const struct trial *trial, const struct test_hang *hang, const json_t *report,
		 struct error *error)
{
	const json_t *thread = json_array_get(json_object_get(report, "threads"), 0);
	const size_t frames = json_array_size(json_object_get(thread, "frames"));
	const size_t found = count_known_calls(report, thread, hang);
	const char *cause = jsonx_get_text(report, "cause");

	for_each_in(item, report, "missing") {
		const char *what = jsonx_get_text(item, "what");

		if (frames == 0 && (strcmp(what, "stacks") == 0 || strcmp(what, "evidence") == 0))
			return error_set(error, -EACCES, "%s has no stack: %s", trial->child,
					 jsonx_get_text(item, "why"));
	}
	if (found < TEST_HANG_CALLS)
		return error_set(error, -EINVAL,
				 "%s has a stack of %zu frame%s, with %zu of its %d known callers",
				 trial->child, frames, frames == 1 ? "" : "s", found,
				 TEST_HANG_CALLS);
	if (strcmp(cause, trial->cause) != 0 && strcmp(cause, trial->cause_under_load) != 0)
		return error_set(error, -EINVAL, "%s has the cause %s instead of %s", trial->child,
				 cause, trial->cause);
	return 0;
}

static int run_trial(const struct trial *trial, struct error *error)
{
	CLEANUP(test_hang_stop) struct test_hang hang;
	int result = test_hang_start(&hang, trial->kind);

	if (result < 0)
		return error_set(error, result, "%s could not start: %s", trial->child,
				 strerror(-result));

	AUTO_CLOSE int pidfd = (int)syscall(SYS_pidfd_open, hang.pid, 0);
	const struct probe_target target = {
		.pidfd = pidfd,
		.pid = hang.pid,
		.uid = geteuid(),
		.tasklog_fd = -1,
	};
	result = -EINVAL;
	for (int i = 0; i < TRIES && result == -EINVAL; i++) {
		json_auto_t *report = NULL;
		struct error why;

		result = probe_examine(&target, SAMPLING_TIME, &report, &why);
		if (result < 0)
			return error_set(error, result, "%s has no report: %.400s", trial->child,
					 why.message);
		result = judge(trial, &hang, report, error);
	}
	return result;
}

void doctor_check_stacks(struct doctor *doctor)
{
	const char *unsupported = stacks_why_unsupported();
	uint64_t own = 0, probe = 0;
	struct error error;
	char rights[96];
	int result = 0;

	if (unsupported) {
		doctor_note(doctor, NAME, FINDING_WARNING,
			    "Build anrd with -Dlibdw=enabled, for x86-64, arm64 or arm.",
			    "Reports will have no stacks: %s.", unsupported);
		return;
	}

	capabilities_get_effective(0, &own);
	const bool may_trace = own & CAPABILITY_BIT(CAP_SYS_PTRACE);
	const bool probe_may_trace = !doctor_get_capabilities(doctor, &probe) ||
				     (probe & CAPABILITY_BIT(CAP_SYS_PTRACE));
	snprintf(rights, sizeof(rights), "Tested as user %u, %s CAP_SYS_PTRACE",
		 (unsigned)geteuid(), may_trace ? "with" : "without");
	for (size_t i = 0; i < ARRAY_LENGTH(trials) && result == 0; i++)
		result = run_trial(&trials[i], &error);

	if (result == 0)
		doctor_note(
			doctor, NAME, FINDING_OK, NULL,
			"Two test hangs, at a mutex and in a busy loop, have the right stack and "
			"cause. %s.",
			rights);
	else if (result == -EACCES && !may_trace && probe_may_trace)
		doctor_note(doctor, NAME, FINDING_UNKNOWN, "Run `anrctl doctor` as root.",
			    "%s. %s.", error.message, rights);
	else
		doctor_note(doctor, NAME, FINDING_WARNING,
			    "Fix the checks ptrace, pidfd, threads and perf first. Keep the unwind "
			    "tables in programs and libraries.",
			    "%s. %s.", error.message, rights);
}

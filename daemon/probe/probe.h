/*
 * The daemon's handle on the probe process. Only probe_destroy() blocks: the probe's workers do the
 * work, and the results come back through probe_next_result(). The functions that send a request
 * return 0 or a negative errno. supervisor.c describes what the probe does with a hang.
 */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#include "cause.h"
#include "outcome.h"
#include "proc/suspension.h"

struct probe;

struct probe_options {
	const char *state_dir;
	/* The user that the daemon drops to. This user owns the reports and runs on-report. */
	uid_t uid;
	gid_t gid;
	/* Takes the reports that state_dir cannot take, and is created when needed. May be NULL. */
	const char *fallback_dir;
	/* Whether the daemon has failed to create state_dir. */
	bool state_dir_failed;
};

/* A process for the probe to examine or signal. The descriptors stay the caller's. */
struct probe_target {
	/* -1 if the daemon has no pidfd. The process is then neither traced nor signalled. */
	int pidfd;
	pid_t pid;
	uid_t uid;
	int tasklog_fd; /* or -1 */
	uint64_t id;    /* the caller's number for the process; results repeat it */
};

struct probe_store_settings {
	uint32_t max_count;
	uint64_t max_bytes;
	char *const *on_report; /* an argv, or NULL */
};

enum probe_result_type {
	/* Follows probe_end() for a hang without an ANR. It has only culprit, maybe empty. */
	PROBE_RESULT_SLOW,
	/*
	 * Follows each probe_report() exactly once, even if gathering or storing failed. The probe
	 * has then finished reading the app.
	 */
	PROBE_RESULT_REPORT,
	/* Follows probe_start_unit(). unit is set, and error too if the unit could not start. */
	PROBE_RESULT_UNIT,
	/* Answers probe_signal(). Has target, signal and code, and error if code is not 0. */
	PROBE_RESULT_SIGNAL,
	/* Follows each probe_open_files(). It has target, code and files. */
	PROBE_RESULT_FILES,
};

struct probe_result {
	enum probe_result_type type;
	uint64_t hang;
	char report_id[64]; /* empty if nothing could be stored */
	enum cause cause;
	char culprit[256];
	char signature[32];
	char summary[1024];
	char unit[256];
	char error[256]; /* why no report was stored, no unit started or no signal sent */
	uint64_t target; /* probe_target.id */
	int signal;
	int code; /* 0 or a negative errno */
	struct suspension_files files;
};

/* Forks the probe. Call it before any thread starts and before privileges are dropped. */
int probe_create(const struct probe_options *options, struct probe **probe);
/* Waits up to 4 s for the probe to finish the reports in progress and exit. Takes NULL. */
void probe_destroy(struct probe *probe);
int probe_configure(struct probe *probe, const struct probe_store_settings *settings);

pid_t probe_get_pid(const struct probe *probe);

/* Readable when probe_next_result() has work. */
int probe_get_fd(const struct probe *probe);
/*
 * 1 with a result, 0 with none, -EPIPE when the probe has died. The caller owns the files of a
 * PROBE_RESULT_FILES.
 */
int probe_next_result(struct probe *probe, struct probe_result *result);

/*
 * Starts to sample the UI thread of an app that is behind. hang is a number that identifies this
 * hang in later calls and results; the caller must never reuse it.
 */
int probe_begin(struct probe *probe, uint64_t hang, const struct probe_target *target,
		uint64_t behind_since);

/*
 * Call this at the ANR, at most once for a hang. The probe gathers the evidence, finds the cause
 * and stores the report.
 *
 * context is a JSON object with what the dispatcher knows (app, pid, uid, kind, reason,
 * wait_reason, window, waited_ms, timeout_ms, dispatcher). Its members are copied into the report.
 * behind_since is the start of the wait that timed out, and may be later than in probe_begin().
 */
int probe_report(struct probe *probe, uint64_t hang, uint64_t behind_since, const json_t *context);

/*
 * Ends a hang. This may directly follow probe_report(). If the hang has a report, the outcome and
 * the duration are added to it.
 */
int probe_end(struct probe *probe, uint64_t hang, enum outcome outcome, uint64_t duration);

/* Signals the target through its pidfd, if its UID is unchanged. */
int probe_signal(struct probe *probe, const struct probe_target *target, int signal);

int probe_start_unit(struct probe *probe, const char *unit);

/* Asks for the target's struct suspension_files, for a caller from whom /proc hides the target. */
int probe_open_files(struct probe *probe, const struct probe_target *target);

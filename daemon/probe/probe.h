/*
 * The daemon's handle on the probe process. No call blocks: work is done by the probe's workers,
 * and results come back through probe_next_result().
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
	/* The daemon's user after its drop: owns the reports and runs on-report. */
	uid_t uid;
	gid_t gid;
};

/* A process whose identity the daemon has established. The descriptors stay the caller's. */
struct probe_target {
	int pidfd; /* -1 if its identity is unproven: it is then neither traced nor signalled */
	pid_t pid;
	uid_t uid;
	int tasklog_fd; /* or -1 */
};

struct probe_store_settings {
	uint32_t max_count;
	uint64_t max_bytes;
	char *const *on_report; /* an argv, or NULL */
};

enum probe_result_type {
	/* Follows probe_end() of a hang that was sampled and never reported: culprit, maybe empty.
	 */
	PROBE_RESULT_SLOW,
	/* Follows every probe_report(), once, whatever failed: the evidence is in. */
	PROBE_RESULT_REPORT,
	/* Follows probe_start_unit(): unit, and error if systemd has not taken the job. */
	PROBE_RESULT_UNIT,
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
	char error[256]; /* why nothing was stored */
};

/* Forks the probe. Call it before any thread starts and before privileges are dropped. */
int probe_create(const struct probe_options *options, struct probe **probe);
/* Gives reports that are being written a moment to finish, and leaves no process behind. */
void probe_destroy(struct probe *probe);
int probe_configure(struct probe *probe, const struct probe_store_settings *settings);

pid_t probe_get_pid(const struct probe *probe);

/* Readable when probe_next_result() has work. */
int probe_get_fd(const struct probe *probe);
/* 1 with a result, 0 with none, -EPIPE when the probe has died. */
int probe_next_result(struct probe *probe, struct probe_result *result);

/* Starts to sample the UI thread of an app that is behind. The caller never reuses a hang number.
 */
int probe_begin(struct probe *probe, uint64_t hang, const struct probe_target *target,
		uint64_t behind_since);

/*
 * At the ANR, at most once for a hang: gathers the evidence, judges it and stores the report.
 * context is an object with the dispatcher's side (app, pid, uid, kind, reason, wait_reason,
 * window, waited_ms, timeout_ms, dispatcher), whose members go into the report as they are.
 * behind_since is the start of the wait that ran out; it may be later than at probe_begin().
 */
int probe_report(struct probe *probe, uint64_t hang, uint64_t behind_since, const json_t *context);

/* Ends a hang, even straight after probe_report(). Its report, if any, gets the outcome. */
int probe_end(struct probe *probe, uint64_t hang, enum outcome outcome, uint64_t duration);

/* Signals the target through its pidfd, if its user is still the same. Failures are logged. */
int probe_signal(struct probe *probe, const struct probe_target *target, int signal);

int probe_start_unit(struct probe *probe, const char *unit);

/*
 * Whether something outside the app keeps it from running; the probe's own pauses do not count.
 * It reads a few small files in the caller's thread, needs no privilege and never touches the app.
 */
enum suspension probe_get_suspension(struct probe *probe, const struct probe_target *target);

/*
 * The jobs that run in workers. Each job returns the exit status for its worker. Those that take a
 * socket send their result on it first.
 */
#pragma once

#include "message.h"

/* What the supervisor has recorded about a hang. A worker gets its copy through fork(). */
struct hang_record {
	/* The daemon's MESSAGE_BEGIN, MESSAGE_REPORT and MESSAGE_END. */
	struct message begin, report, end;
	/* Whether report and end have arrived. */
	bool reported, ended;
	/* Do not read the app's memory: an earlier worker died or timed out while gathering. */
	bool skip_memory;
	char failure[128]; /* how an earlier worker failed, or empty */
	int report_fd;     /* a memfd with the sampler's report, or -1 */
	struct probe_result result;
};

/*
 * Samples the app until MESSAGE_REPORT or MESSAGE_END arrives on the socket. If hang->reported is
 * already set, it gathers the evidence at once. daemon is the daemon's PID.
 */
int job_sample(int socket, const struct hang_record *hang, pid_t daemon);

/* These three drop to the daemon's user. settings is the last MESSAGE_CONFIGURE. */
int job_store(int socket, const struct hang_record *hang, const struct probe_options *options,
	      const struct message *settings);
int job_store_outcome(int socket, const struct hang_record *hang,
		      const struct probe_options *options);
/* Executes the on-report command, and so returns only on failure. */
int job_run_on_report(const char *report_id, const struct probe_options *options,
		      const struct message *settings);

/* Copies the culprit, the signature and the summary of a report. */
void result_from_report(struct probe_result *result, const json_t *report);

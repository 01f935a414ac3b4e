/* The jobs that workers do. Each returns an exit status, after it has sent its result. */
#pragma once

#include "message.h"

/* What a worker knows of a hang: the daemon's messages about it, as they came. */
struct hang_record {
	struct message begin, report, end;
	bool reported, ended;
	bool skip_memory;  /* leave the app's memory alone: a worker died or got stuck on it */
	char failure[128]; /* what became of an earlier worker, or empty */
	int report_fd;     /* the investigator's report, or -1 */
	struct probe_result result;
};

/* Samples the app until the socket brings MESSAGE_REPORT or MESSAGE_END, unless one has come. */
int job_sample(int socket, const struct hang_record *hang, pid_t daemon);

/* These run as the daemon's user. settings is the last MESSAGE_CONFIGURE. */
int job_store(int socket, const struct hang_record *hang, const struct probe_options *options,
	      const struct message *settings);
int job_store_outcome(int socket, const struct hang_record *hang,
		      const struct probe_options *options);
int job_run_on_report(const char *report_id, const struct probe_options *options,
		      const struct message *settings);

/* Copies the culprit, the signature and the summary of a report. */
void result_from_report(struct probe_result *result, const json_t *report);

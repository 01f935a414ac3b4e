/* Runs the on-report command for each stored report, one at a time and for at most 60 s each. */
#pragma once

#include "message.h"
#include "store.h"
#include "worker.h"

enum {
	ON_REPORT_MAX_WAITING = 32,
};

struct on_report_queue {
	char waiting[ON_REPORT_MAX_WAITING][REPORT_ID_SIZE]; /* report ids, oldest first */
	size_t count;
	struct worker worker;
};

void on_report_init(struct on_report_queue *queue);
void on_report_finish(struct on_report_queue *queue);
/* Queues a report. If the queue is full, logs a warning and skips the report. */
void on_report_add(struct on_report_queue *queue, const char *report_id);
/* Call this for every child that waitpid() returns. It ignores the other workers. */
void on_report_note_exit(struct on_report_queue *queue, pid_t pid, int status);
bool on_report_is_idle(const struct on_report_queue *queue);

/*
 * Kills a command that is out of time, and starts the next command if none is running. settings is
 * the last MESSAGE_CONFIGURE. Returns when to call this again, or NEVER.
 */
uint64_t on_report_advance(struct on_report_queue *queue, const struct probe_options *options,
			   const struct message *settings);

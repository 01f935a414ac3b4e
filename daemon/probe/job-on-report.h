/* Runs on-report for each stored report, one at a time and with a time limit. */
#pragma once

#include "message.h"
#include "store.h"
#include "worker.h"

enum {
	ON_REPORT_MAX_WAITING = 32,
};

struct on_report_queue {
	char waiting[ON_REPORT_MAX_WAITING][REPORT_ID_SIZE]; /* oldest first */
	size_t count;
	struct worker worker;
};

void on_report_init(struct on_report_queue *queue);
void on_report_finish(struct on_report_queue *queue);
void on_report_add(struct on_report_queue *queue, const char *report_id);
void on_report_note_exit(struct on_report_queue *queue, pid_t pid, int status);
bool on_report_is_idle(const struct on_report_queue *queue);

/* Returns the next deadline. settings is the last MESSAGE_CONFIGURE. */
uint64_t on_report_advance(struct on_report_queue *queue, const struct probe_options *options,
			   const struct message *settings);

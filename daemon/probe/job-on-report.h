/* Runs on-report for each stored report, one at a time and with a time limit. */
#pragma once

#include "message.h"
#include "store.h"
#include "worker.h"

enum {
	HOOKS_MAX_WAITING = 32,
};

struct hooks {
	char waiting[HOOKS_MAX_WAITING][REPORT_ID_SIZE]; /* oldest first */
	size_t count;
	struct worker worker;
};

void hooks_init(struct hooks *hooks);
void hooks_finish(struct hooks *hooks);
void hooks_add(struct hooks *hooks, const char *report_id);
void hooks_note_exit(struct hooks *hooks, pid_t pid, int status);
bool hooks_are_idle(const struct hooks *hooks);

/* Returns the next deadline. settings is the last MESSAGE_CONFIGURE. */
uint64_t hooks_advance(struct hooks *hooks, const struct probe_options *options,
		       const struct message *settings);

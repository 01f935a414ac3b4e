/* Structured entries for the journal. If stderr is not the journal, they become plain log lines. */
#pragma once

#include <sys/types.h>

#include "log.h"

/* Each has a MESSAGE_ID, which systemd/anrd.catalog explains. */
enum journal_kind {
	JOURNAL_READY,
	JOURNAL_RELOADED,
	JOURNAL_RELOAD_FAILED,
	JOURNAL_CONNECTED,
	JOURNAL_REFUSED,
	JOURNAL_MALFORMED,
	JOURNAL_DISCONNECTED,
	JOURNAL_DIED,
	JOURNAL_SLOW,
	JOURNAL_STALLED,
	JOURNAL_ANR,
	JOURNAL_REPORT,
	JOURNAL_RECOVERED,
	JOURNAL_KILL,
};

/* A field that is NULL or 0 is left out of the entry. */
struct journal_fields {
	const char *app;
	pid_t pid;
	const char *kind, *reason, *wait_reason;
	const char *report, *cause, *culprit, *signature;
	uint64_t duration;
};

/* If stderr is connected to the journal ($JOURNAL_STREAM), sends all log lines there natively. */
void journal_open(void);

/* fields may be NULL. With an app, the message starts with its name and pid. */
PRINTF_LIKE(3, 4)
void journal_write(enum journal_kind kind, const struct journal_fields *fields, const char *format,
		   ...);

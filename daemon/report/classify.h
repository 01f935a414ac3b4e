/* Turns the evidence of a hang into a cause, a signature and a summary. Makes no system call. */
#pragma once

#include "cause.h"
#include "evidence.h"
#include "store.h"

/* The pointers in this struct point into the evidence, and are valid as long as the evidence is. */
struct classification {
	enum cause cause;
	enum activity activity;             /* what the thread mostly did in the lost time */
	uint64_t lost;                      /* nanoseconds lost to this cause */
	const struct task *task;            /* or NULL */
	const struct stack_frame *function; /* or NULL */
	const char *culprit;                /* the task's name, the function's label or "" */
	uint64_t task_count;                /* CAUSE_BACKLOG: the estimated number of tasks */
	bool varied;                        /* CAUSE_BACKLOG: no name has 60% of the time */
	unsigned cpu_percent;               /* CAUSE_CPU_STARVED: the thread's share of a CPU */
};

/* The rules are listed at the top of classify.c. */
struct classification classify(const struct evidence *evidence);

/* Writes 16 hex digits that are equal for the same hang of the same app in different runs. */
void classification_sign(const struct classification *classification, const char *app,
			 char signature[REPORT_SIGNATURE_SIZE]);

/* Writes the report's summary, one sentence. evidence may be NULL if the cause is CAUSE_UNKNOWN. */
void classification_summarize(const struct classification *classification,
			      const struct evidence *evidence, const char *app, char *summary,
			      size_t size);

/* From evidence to a cause. Nothing here makes a system call. */
#pragma once

#include "cause.h"
#include "evidence.h"
#include "store.h"

/* It points into the evidence. */
struct classification {
	enum cause cause;
	enum activity activity;             /* in the lost time */
	uint64_t lost;                      /* to this cause */
	const struct task *task;            /* or NULL */
	const struct stack_frame *function; /* or NULL */
	const char *culprit;                /* never NULL */
	uint64_t task_count;                /* of a backlog */
	bool varied;                        /* no one name stands for a backlog's tasks */
	unsigned cpu_percent;               /* of a starved thread */
};

struct classification classify(const struct evidence *evidence);

void classification_sign(const struct classification *classification, const char *app,
			 char signature[REPORT_SIGNATURE_SIZE]);

/* One sentence. evidence may be NULL if the cause is unknown. */
void classification_summarize(const struct classification *classification,
			      const struct evidence *evidence, const char *app, char *summary,
			      size_t size);

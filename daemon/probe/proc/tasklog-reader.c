/* Copies the task log from the app's memfd, and turns its valid entries into a sorted list. */
#include "tasklog-reader.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "macros.h"
#include "nsec.h"

/* The log is always copied sooner than this after the ANR, so a later last_read is invalid. */
#define LATEST_COPY (60 * SEC)

enum {
	COPY_TRIES = 8,
};

_Static_assert(EVIDENCE_MAX_TASKS == TASKLOG_DEPTH + TASKLOG_RECENT + TASKLOG_SLOW, "room for all");

const char *tasklog_copy(int fd, struct tasklog *log)
{
	if (fd < 0)
		return "the app keeps no task log";
	/*
	 * Copy again if the app wrote during the copy. An app with very short tasks may do so every
	 * time. The last copy is then used, which is safe because every entry is validated.
	 */
	for (int i = 0; i < COPY_TRIES; i++) {
		uint32_t after;

		if (pread(fd, log, sizeof(*log), 0) != sizeof(*log) ||
		    pread(fd, &after, sizeof(after), offsetof(struct tasklog, sequence)) !=
			    sizeof(after))
			return "the app's task log is cut short";
		if (after == log->sequence && after % 2 == 0)
			break;
	}
	return log->version == TASKLOG_VERSION && log->depth <= TASKLOG_DEPTH
		       ? NULL
		       : "the app's task log is damaged";
}

/* Returns false for an entry that is unused or invalid, or that began after until. */
static bool read_entry(const struct tasklog_entry *entry, uint64_t end, uint64_t until,
		       struct task *task)
{
	if ((entry->kind != TASKLOG_TASK && entry->kind != TASKLOG_EVENT) || entry->begin == 0 ||
	    entry->begin > MIN(end, until))
		return false;
	*task = (struct task){
		.begin = entry->begin,
		.end = MIN(end, until),
		.depth = MIN(entry->depth, TASKLOG_DEPTH),
		.is_event = entry->kind == TASKLOG_EVENT,
		.open = end >= until,
	};
	memcpy(task->name, entry->name, strnlen(entry->name, sizeof(entry->name)));
	return true;
}

struct task tasklog_get_open(const struct tasklog *log, uint64_t now)
{
	struct task task = { 0 };

	if (log->depth > 0 && log->depth <= TASKLOG_DEPTH)
		read_entry(&log->open[log->depth - 1], now, now, &task);
	return task;
}

/* A slow task is in both the recent and the slow ring, so duplicates are skipped. */
static void add(struct tasks *tasks, const struct tasklog_entry *entry, uint64_t end,
		uint64_t until)
{
	struct task task;

	if (!read_entry(entry, end, until, &task))
		return;
	for (size_t i = 0; i < tasks->count; i++)
		if (tasks->items[i].begin == task.begin && tasks->items[i].end == task.end &&
		    tasks->items[i].depth == task.depth)
			return;
	tasks->items[tasks->count++] = task;
}

static int by_start(const void *left, const void *right)
{
	const struct task *a = left, *b = right;

	return a->begin != b->begin ? (a->begin < b->begin ? -1 : 1)
				    : (int)a->depth - (int)b->depth;
}

void tasklog_get_tasks(const struct tasklog *log, uint64_t until, struct tasks *tasks)
{
	uint32_t open_events = 0;

	*tasks = (struct tasks){ .known = true };
	if (log->last_read <= until + LATEST_COPY)
		tasks->last_read = MIN(log->last_read, until);
	for (size_t i = 0; i < MIN(log->depth, TASKLOG_DEPTH); i++) {
		add(tasks, &log->open[i], until, until);
		open_events += log->open[i].kind == TASKLOG_EVENT;
	}
	for (size_t i = 0; i < TASKLOG_RECENT; i++)
		add(tasks, &log->recent[i], log->recent[i].end, until);
	for (size_t i = 0; i < TASKLOG_SLOW; i++)
		add(tasks, &log->slow[i], log->slow[i].end, until);
	qsort(tasks->items, tasks->count, sizeof(tasks->items[0]), by_start);

	const struct tasklog_entry *oldest = &log->recent[log->recent_count % TASKLOG_RECENT];
	tasks->complete_since = oldest->kind ? MIN(oldest->end, until) : 0;
	tasks->unfinished = log->unfinished - MIN(log->unfinished, open_events);
}

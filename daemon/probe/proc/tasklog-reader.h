/* Reads an app's task log. The app can write anything there, so no field is trusted. */
#pragma once

#include "evidence.h"
#include "tasklog.h"

/* Copies the log from fd, which may be -1. Returns NULL on success, or else the reason. */
const char *tasklog_copy(int fd, struct tasklog *log);

/* Gets the valid entries as they were at the time until: a task that ended later is open. */
void tasklog_get_tasks(const struct tasklog *log, uint64_t until, struct tasks *tasks);

/* The innermost open task, with now as its end. Zeroed if no task is open. */
struct task tasklog_get_open(const struct tasklog *log, uint64_t now);

/* Reads an app's task log, of which nothing is trusted. */
#pragma once

#include "evidence.h"
#include "tasklog.h"

/* A copy that the app was not writing to, if one can be had. NULL, or why there is none. */
const char *tasklog_copy(int fd, struct tasklog *log);

/* The entries that make sense, as they stood at until. */
void tasklog_get_tasks(const struct tasklog *log, uint64_t until, struct tasks *tasks);

/* The innermost open entry so far; zeroed if there is none. */
struct task tasklog_get_open(const struct tasklog *log, uint64_t now);

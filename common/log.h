/* Logging, from any thread. Each line is escaped, so it may contain a name that an app chose. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "macros.h"

/* The values are syslog's. */
enum log_level {
	LOG_LEVEL_ERROR = 3,
	LOG_LEVEL_WARNING = 4,
	LOG_LEVEL_INFO = 6,
	LOG_LEVEL_DEBUG = 7,
};

typedef void log_sink(enum log_level level, const char *line);

/* Call before the first thread starts. The default is log_to_stderr, up to LOG_LEVEL_INFO. */
void log_set_sink(log_sink *sink);
void log_set_level(enum log_level level);
bool log_is_enabled(enum log_level level);

/* Drops the line if stderr is full. The next line that is written says how many were lost. */
void log_to_stderr(enum log_level level, const char *line);

PRINTF_LIKE(2, 3) void log_write(enum log_level level, const char *format, ...);

#define log_error(...) log_write(LOG_LEVEL_ERROR, __VA_ARGS__)
#define log_warning(...) log_write(LOG_LEVEL_WARNING, __VA_ARGS__)
#define log_info(...) log_write(LOG_LEVEL_INFO, __VA_ARGS__)
#define log_debug(...) log_write(LOG_LEVEL_DEBUG, __VA_ARGS__)

/* For lines that a client or a device can cause at any rate. Zero it, and use it in one thread. */
struct log_limit {
	uint64_t start;
	uint32_t count;
};

/* Allows 50 lines in each 10 s, and logs a warning at the first line that it refuses. */
bool log_limit_allows(struct log_limit *limit, uint64_t now);

/* Formats and escapes log lines, writes them to stderr without blocking, and limits their rate. */
#include "log.h"

#include <errno.h>
#include <poll.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

#include "nsec.h"
#include "text.h"

enum {
	LINE_SIZE = 2048,
	LIMIT_BURST = 50,
};

#define LIMIT_INTERVAL (10 * SEC)

static log_sink *current_sink = log_to_stderr;
static enum log_level current_level = LOG_LEVEL_INFO;

void log_set_sink(log_sink *sink)
{
	current_sink = sink;
}

void log_set_level(enum log_level level)
{
	current_level = level;
}

bool log_is_enabled(enum log_level level)
{
	return level <= current_level;
}

void log_to_stderr(enum log_level level, const char *line)
{
	static atomic_uint lost;
	struct pollfd out = { .fd = STDERR_FILENO, .events = POLLOUT };
	const char *label = level == LOG_LEVEL_ERROR     ? "error: "
			    : level == LOG_LEVEL_WARNING ? "warning: "
							 : "";
	char note[64] = "";

	if (poll(&out, 1, 0) == 0) {
		lost++;
		return;
	}

	const unsigned missed = atomic_exchange(&lost, 0);
	if (missed > 0)
		snprintf(note, sizeof(note), " (%u earlier lines lost: stderr was full)", missed);
	fprintf(stderr, "%s: %s%s%s\n", program_invocation_short_name, label, line, note);
}

void log_write(enum log_level level, const char *format, ...)
{
	const int saved = errno;
	char raw[LINE_SIZE], line[LINE_SIZE];
	va_list arguments;

	if (!log_is_enabled(level))
		return;
	va_start(arguments, format);
	vsnprintf(raw, sizeof(raw), format, arguments);
	va_end(arguments);
	current_sink(level, text_escape(line, sizeof(line), raw));
	errno = saved;
}

bool log_limit_allows(struct log_limit *limit, uint64_t now)
{
	if (nsec_since(limit->start, now) >= LIMIT_INTERVAL)
		*limit = (struct log_limit){ .start = now };
	if (limit->count > LIMIT_BURST)
		return false;
	if (limit->count++ < LIMIT_BURST)
		return true;
	log_warning("too many lines of this kind; more are left out for up to 10 s");
	return false;
}

/*
 * Sends entries with journald's native datagram protocol. sd_journal_send() is not used, because it
 * blocks while journald is behind, and input must not wait for the log.
 */
#include "journal.h"

#include <inttypes.h>
#include <stdarg.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include "cleanup.h"
#include "clock.h"
#include "text.h"

enum {
	VALUE_SIZE = 2048
};

static const struct {
	enum log_level level;
	const char *id;
} kinds[] = {
	[JOURNAL_READY] = { LOG_LEVEL_INFO, "e19bdad9da6e4fbb9d9e12dc51fe33c1" },
	[JOURNAL_RELOADED] = { LOG_LEVEL_INFO, "fcdfa96d41a740b2af40c1056ece0b68" },
	[JOURNAL_RELOAD_FAILED] = { LOG_LEVEL_ERROR, "dfd1b69de80a4d85b8b77a0105ac3460" },
	[JOURNAL_CONNECTED] = { LOG_LEVEL_INFO, "9bc040ecb9c04cb8bfee050d835fef27" },
	[JOURNAL_REFUSED] = { LOG_LEVEL_WARNING, "989d0975d531423594d2000311e28266" },
	[JOURNAL_MALFORMED] = { LOG_LEVEL_WARNING, "e5bea688bfaa4e35bf1f9e6f37dde1ef" },
	[JOURNAL_DISCONNECTED] = { LOG_LEVEL_INFO, "f50f0b130e174b648265b35ed919a4be" },
	[JOURNAL_DIED] = { LOG_LEVEL_INFO, "1777e3a18b38475cacd94f9214650af5" },
	[JOURNAL_SLOW] = { LOG_LEVEL_WARNING, "ae20f6d04426409a8017b8f21e854d97" },
	[JOURNAL_STALLED] = { LOG_LEVEL_INFO, "4288a965d3444d9583bca51d816da601" },
	[JOURNAL_ANR] = { LOG_LEVEL_ERROR, "1fac5983c7584b7c9eddf8f978ade042" },
	[JOURNAL_REPORT] = { LOG_LEVEL_WARNING, "672815e9564e413d8206aeacf9b0c4bd" },
	[JOURNAL_RECOVERED] = { LOG_LEVEL_INFO, "e65a3bb43b3342fc82af26d24f8f3e1b" },
	[JOURNAL_KILL] = { LOG_LEVEL_WARNING, "4d23fe525ee14165899e39ea0990855b" },
};

static int journal_fd = -1;

struct journal_entry {
	char bytes[4 * VALUE_SIZE];
	size_t size;
};

static void add(struct journal_entry *entry, const char *name, const char *value)
{
	const size_t room = sizeof(entry->bytes) - entry->size;
	char escaped[VALUE_SIZE];

	if (!value || !value[0])
		return;

	const int length = snprintf(entry->bytes + entry->size, room, "%s=%s\n", name,
				    text_escape(escaped, sizeof(escaped), value));
	if (length > 0 && (size_t)length < room)
		entry->size += (size_t)length;
}

static void add_number(struct journal_entry *entry, const char *name, uint64_t value)
{
	char digits[24];

	snprintf(digits, sizeof(digits), "%" PRIu64, value);
	add(entry, name, value ? digits : NULL);
}

static void begin(struct journal_entry *entry, enum log_level level, const char *message)
{
	entry->size = 0;
	add(entry, "MESSAGE", message);
	add_number(entry, "PRIORITY", level);
	add(entry, "SYSLOG_IDENTIFIER", "anrd");
}

static bool send_entry(const struct journal_entry *entry)
{
	static const struct sockaddr_un address = { AF_UNIX, "/run/systemd/journal/socket" };

	return sendto(journal_fd, entry->bytes, entry->size, MSG_DONTWAIT | MSG_NOSIGNAL,
		      (const struct sockaddr *)&address, sizeof(address)) >= 0;
}

static void send_line(enum log_level level, const char *line)
{
	struct journal_entry entry;

	begin(&entry, level, line);
	if (!send_entry(&entry))
		log_to_stderr(level, line);
}

void journal_open(void)
{
	const char *stream = getenv("JOURNAL_STREAM");
	struct stat status;
	char own[48];

	if (!stream || fstat(STDERR_FILENO, &status) < 0)
		return;
	snprintf(own, sizeof(own), "%ju:%ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
	if (strcmp(stream, own) != 0)
		return;
	journal_fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	if (journal_fd >= 0)
		log_set_sink(send_line);
}

static bool send_structured(enum journal_kind kind, const struct journal_fields *fields,
			    const char *message)
{
	struct journal_entry entry;

	begin(&entry, kinds[kind].level, message);
	add(&entry, "MESSAGE_ID", kinds[kind].id);
	add(&entry, "ANR_APP", fields->app);
	add_number(&entry, "ANR_PID", (uint64_t)fields->pid);
	add(&entry, "ANR_KIND", fields->kind);
	add(&entry, "ANR_REASON", fields->reason);
	add(&entry, "ANR_WAIT_REASON", fields->wait_reason);
	add(&entry, "ANR_REPORT", fields->report);
	add(&entry, "ANR_CAUSE", fields->cause);
	add(&entry, "ANR_CULPRIT", fields->culprit);
	add(&entry, "ANR_SIGNATURE", fields->signature);
	add_number(&entry, "ANR_DURATION_MS", fields->duration / MSEC);
	return send_entry(&entry);
}

void journal_write(enum journal_kind kind, const struct journal_fields *fields, const char *format,
		   ...)
{
	/*
	 * Each kind has its own rate limit, so that many lines about connections cannot hide an
	 * ANR.
	 */
	static struct log_limit limits[ARRAY_LENGTH(kinds)];
	static const struct journal_fields none;
	char message[VALUE_SIZE];
	va_list arguments;
	size_t used = 0;

	if (!log_limit_allows(&limits[kind], clock_now()))
		return;
	if (!fields)
		fields = &none;
	if (fields->app)
		used = (size_t)snprintf(message, sizeof(message), "%.64s (pid %d) ", fields->app,
					(int)fields->pid);
	va_start(arguments, format);
	vsnprintf(message + used, sizeof(message) - used, format, arguments);
	va_end(arguments);
	if (journal_fd < 0 || !send_structured(kind, fields, message))
		log_write(kinds[kind].level, "%s", message);
}

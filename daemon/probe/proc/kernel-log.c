/* Follows /dev/kmsg to relate its clock to CLOCK_MONOTONIC, and reads its messages for a report. */
#include "kernel-log.h"

#include <fcntl.h>
#include <string.h>

#include "cleanup.h"
#include "clock.h"
#include "macros.h"
#include "procfs.h"

/* A report has the kernel's log from this long before the hang. */
#define LEAD (5 * SEC)
/*
 * A flood of messages wakes the probe only this often. A message that arrives during the rest is
 * noted at its end, so this is also the error of a message's time.
 */
#define REST (50 * MSEC)

enum {
	/* Messages that programs wrote have a priority of 8 or more. */
	KERNEL_PRIORITIES = 8,
	MAX_RECORDS = 1 << 16,
	MAX_RECORDS_PER_WAKE = 64,
};

static int open_log(void)
{
	return open("/dev/kmsg", O_RDONLY | O_NONBLOCK | O_CLOEXEC);
}

/* Returns 1 with a line, 0 for a record that is lost or malformed, or a negative errno. */
static int read_line(int fd, struct kernel_line *line)
{
	char record[8192];
	const ssize_t length = read(fd, record, sizeof(record) - 1);

	/* A container may have /dev/null there, which is always at its end. */
	if (length <= 0)
		return length == 0 ? -ENODATA : errno == EPIPE ? 0 : -errno;
	record[length] = '\0';
	return procfs_parse_kmsg(record, &line->level, &line->time, line->text, sizeof(line->text));
}

void kernel_log_follower_init(struct kernel_log_follower *follower)
{
	struct timespec raw;

	/* Until a message arrives, use the clock closest to the log's: NTP adjusts neither. */
	clock_gettime(CLOCK_MONOTONIC_RAW, &raw);
	*follower = (struct kernel_log_follower){
		.fd = open_log(),
		.anchor = { (uint64_t)raw.tv_sec * SEC + (uint64_t)raw.tv_nsec, clock_now() },
	};

	/* No message that is already there can be younger than this moment. */
	struct kernel_line line = { 0 };
	for (int i = 0, result; i < MAX_RECORDS && (result = read_line(follower->fd, &line)) >= 0;
	     i++)
		if (result > 0)
			follower->anchor.stamp = MAX(follower->anchor.stamp, line.time);
}

void kernel_log_follow(struct kernel_log_follower *follower)
{
	struct kernel_line line = { 0 };
	int result = 0;

	for (int i = 0; i < MAX_RECORDS_PER_WAKE && result >= 0; i++) {
		result = read_line(follower->fd, &line);
		if (result > 0)
			follower->anchor = (struct kernel_log_anchor){ line.time, clock_now() };
	}
	if (result >= 0)
		lseek(follower->fd, 0, SEEK_END);
	else if (result != -EAGAIN)
		close_fd(&follower->fd);
	follower->rest_until = clock_now() + REST;
}

void kernel_log_read(struct kernel_log_anchor anchor, struct evidence *evidence)
{
	AUTO_CLOSE int fd = open_log();
	struct system *system = &evidence->system;
	struct kernel_line line = { 0 };

	if (fd < 0) {
		snprintf(line.text, sizeof(line.text), "/dev/kmsg: %s", strerror(errno));
		evidence_note_missing(evidence, "kernel_log", line.text);
		return;
	}
	for (int i = 0, result; i < MAX_RECORDS && (result = read_line(fd, &line)) >= 0; i++) {
		if (result == 0 || line.level >= KERNEL_PRIORITIES)
			continue;
		line.time =
			nsec_min(nsec_since(anchor.stamp, line.time + anchor.time), clock_now());
		if (line.time < nsec_since(LEAD, evidence->since))
			continue;
		if (system->kernel_line_count == EVIDENCE_MAX_KERNEL_LINES)
			memmove(system->kernel_log, system->kernel_log + 1,
				--system->kernel_line_count * sizeof(line));
		system->kernel_log[system->kernel_line_count++] = line;
	}
}

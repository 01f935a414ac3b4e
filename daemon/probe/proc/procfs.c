/* One parser for each format of /proc. proc(5) describes the formats. */
#include "procfs.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sysmacros.h>

#include "macros.h"
#include "nsec.h"

#define BLANKS " \t"

/*
 * The helpers below move a cursor, called at, through the text. A helper that fails makes the
 * cursor NULL, and every helper accepts NULL. So a parser needs only one check, at its end.
 */

static const char *skip_blanks(const char *at)
{
	return at ? at + strspn(at, BLANKS) : NULL;
}

static const char *skip_words(const char *at, int count)
{
	for (; at && count > 0; count--) {
		at = skip_blanks(at);

		const size_t length = strcspn(at, BLANKS "\n");
		at = length > 0 ? at + length : NULL;
	}
	return skip_blanks(at);
}

static const char *skip_char(const char *at, char expected)
{
	return at && *at == expected ? at + 1 : NULL;
}

static uint64_t take_number(const char **at, int base)
{
	const char *start = skip_blanks(*at);
	char *end;

	*at = NULL;
	if (!start || (*start != '-' && !isxdigit((unsigned char)*start)))
		return 0;

	const uint64_t number = strtoull(start, &end, base);
	if (end > start)
		*at = end;
	return number;
}

static void copy_span(char *out, size_t size, const char *text, size_t length)
{
	length = MIN(length, size - 1);
	memcpy(out, text, length);
	out[length] = '\0';
}

const char *procfs_next_line(const char *line)
{
	const char *end = strchr(line, '\n');

	return end && end[1] ? end + 1 : NULL;
}

const char *procfs_find(const char *text, const char *key)
{
	const size_t length = strlen(key);

	for (const char *line = text; line; line = procfs_next_line(line))
		if (strncmp(line, key, length) == 0)
			return skip_blanks(line + length);
	return NULL;
}

uint64_t procfs_get_number(const char *text, const char *key)
{
	const char *at = procfs_find(text, key);

	return take_number(&at, 10);
}

bool procfs_parse_stat(const char *text, struct procfs_stat *stat)
{
	/* The name may contain any character, even ')', so search for the last ')'. */
	const char *open = strchr(text, '('), *close = strrchr(text, ')');

	if (!open || !close || close < open)
		return false;
	copy_span(stat->name, sizeof(stat->name), open + 1, (size_t)(close - open - 1));

	const char *at = skip_blanks(close + 1);
	stat->state = *at;
	at = skip_words(at, 1);
	stat->parent = (pid_t)take_number(&at, 10);
	at = skip_words(at, 7);
	stat->major_faults = take_number(&at, 10);
	at = skip_words(at, 1);
	stat->user_ticks = take_number(&at, 10);
	stat->kernel_ticks = take_number(&at, 10);
	at = skip_words(at, 6);
	stat->start_ticks = take_number(&at, 10);
	return at != NULL;
}

bool procfs_parse_status(const char *text, struct procfs_status *status)
{
	const char *state = procfs_find(text, "State:");
	const char *uid = skip_words(procfs_find(text, "Uid:"), 1);

	if (!state)
		return false;
	*status = (struct procfs_status){
		.state = *state,
		.process = (pid_t)procfs_get_number(text, "Tgid:"),
		.parent = (pid_t)procfs_get_number(text, "PPid:"),
		.tracer = (pid_t)procfs_get_number(text, "TracerPid:"),
		.inner_id = (pid_t)procfs_get_number(text, "Pid:"),
		.uid = (uid_t)take_number(&uid, 10),
		.threads = procfs_get_number(text, "Threads:"),
		.blocks = procfs_get_number(text, "voluntary_ctxt_switches:"),
		.preemptions = procfs_get_number(text, "nonvoluntary_ctxt_switches:"),
	};
	for (const char *at = procfs_find(text, "NSpid:"); at;) {
		const pid_t id = (pid_t)take_number(&at, 10);

		if (at)
			status->inner_id = id;
	}
	return uid != NULL;
}

bool procfs_parse_schedstat(const char *text, uint64_t *cpu, uint64_t *runqueue)
{
	*cpu = take_number(&text, 10);
	*runqueue = take_number(&text, 10);
	return text != NULL;
}

bool procfs_parse_syscall(const char *text, struct procfs_syscall *call)
{
	*call = (struct procfs_syscall){ .number = (long)take_number(&text, 10) };
	if (call->number < 0)
		call->number = PROCFS_NO_CALL;
	else
		for (size_t i = 0; i < ARRAY_LENGTH(call->arguments); i++)
			call->arguments[i] = take_number(&text, 16);
	call->sp = take_number(&text, 16);
	call->pc = take_number(&text, 16);
	return text != NULL;
}

bool procfs_parse_mapping(const char *line, struct procfs_mapping *mapping)
{
	const char *at = line;

	mapping->start = take_number(&at, 16);
	at = skip_char(at, '-');
	mapping->end = take_number(&at, 16);
	at = skip_blanks(at);
	mapping->executable = at && strnlen(at, 3) == 3 && at[2] == 'x';
	mapping->shared = at && strnlen(at, 4) == 4 && at[3] == 's';
	at = skip_words(at, 1);
	mapping->offset = take_number(&at, 16);

	const unsigned major = (unsigned)take_number(&at, 16);
	at = skip_char(at, ':');
	const unsigned minor = (unsigned)take_number(&at, 16);
	mapping->device = makedev(major, minor);
	mapping->inode = take_number(&at, 10);
	if (!at)
		return false;
	mapping->path = skip_blanks(at);
	mapping->path_length = strcspn(mapping->path, "\n");
	return mapping->start < mapping->end;
}

bool procfs_parse_lock(const char *line, struct procfs_lock *lock)
{
	const char *at = line;

	lock->number = take_number(&at, 10);
	at = skip_blanks(skip_char(at, ':'));
	lock->waiting = at && strncmp(at, "->", 2) == 0;
	at = skip_words(at, lock->waiting ? 4 : 3);
	lock->pid = (pid_t)take_number(&at, 10);
	for (int i = 0; i < 2; i++) {
		take_number(&at, 16);
		at = skip_char(at, ':');
	}
	lock->inode = take_number(&at, 10);
	return at != NULL;
}

bool procfs_parse_pressure(const char *text, uint64_t *stalled)
{
	const char *at = skip_words(procfs_find(text, "some"), 3);

	at = at && strncmp(at, "total=", 6) == 0 ? at + 6 : NULL;
	*stalled = take_number(&at, 10) * USEC;
	return at != NULL;
}

bool procfs_parse_cgroup(const char *text, const char *controller, char *path, size_t size)
{
	const size_t length = strlen(controller);

	for (const char *line = text; line; line = procfs_next_line(line)) {
		const char *at = line;

		take_number(&at, 10);
		at = skip_char(at, ':');
		if (!at || strncmp(at, controller, length) != 0 || at[length] != ':')
			continue;
		at += length + 1;
		copy_span(path, size, at, strcspn(at, "\n"));
		return strcspn(at, "\n") < size;
	}
	return false;
}

bool procfs_parse_inet_peer(const char *line, uint64_t inode, char *peer, size_t size)
{
	enum {
		WORD_DIGITS = 8
	};
	const char *address = skip_words(line, 2), *at = skip_words(line, 9);
	char text[INET6_ADDRSTRLEN], word[WORD_DIGITS + 1];
	uint32_t words[4] = { 0 };

	if (take_number(&at, 10) != inode || !at)
		return false;

	const size_t digits = strspn(address, "0123456789ABCDEF");
	const bool v6 = digits == ARRAY_LENGTH(words) * WORD_DIGITS;
	at = skip_char(address + digits, ':');

	const unsigned port = (unsigned)take_number(&at, 16);
	if (port == 0 || (!v6 && digits != WORD_DIGITS))
		return false;
	/* The kernel prints the address as 32-bit words in the host's byte order. */
	for (size_t i = 0; i < digits / WORD_DIGITS; i++) {
		copy_span(word, sizeof(word), address + i * WORD_DIGITS, WORD_DIGITS);
		words[i] = (uint32_t)strtoul(word, NULL, 16);
	}
	inet_ntop(v6 ? AF_INET6 : AF_INET, words, text, sizeof(text));
	snprintf(peer, size, v6 ? "[%s]:%u" : "%s:%u", text, port);
	return true;
}

bool procfs_parse_kmsg(const char *record, unsigned *priority, uint64_t *time, char *text,
		       size_t size)
{
	const char *at = record;

	*priority = (unsigned)take_number(&at, 10);
	at = skip_char(at, ',');
	take_number(&at, 10);
	at = skip_char(at, ',');
	*time = take_number(&at, 10) * USEC;
	at = at ? strchr(at, ';') : NULL;
	if (at)
		copy_span(text, size, at + 1, strcspn(at + 1, "\n"));
	return at != NULL;
}

bool procfs_parse_epoll_item(const char *line, int *fd, uint32_t *events)
{
	const char *at = strncmp(line, "tfd:", 4) == 0 ? line + 4 : NULL;

	*fd = (int)take_number(&at, 10);
	at = skip_words(at, 1);
	*events = (uint32_t)take_number(&at, 16);
	return at != NULL;
}

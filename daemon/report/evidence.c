/* The names of wait types and activities, and the upkeep of the evidence's list of samples. */
#include "evidence.h"

#include <stdio.h>
#include <string.h>

#include "macros.h"

const struct wait_kind wait_kinds[WAIT_TYPE_COUNT] = {
	[WAIT_NONE] = { "", ACTIVITY_UNKNOWN, "something unknown" },
	[WAIT_MUTEX] = { "mutex", ACTIVITY_LOCK, "a mutex" },
	[WAIT_RWLOCK] = { "rwlock", ACTIVITY_LOCK, "a read-write lock" },
	[WAIT_CONDITION] = { "condition", ACTIVITY_LOCK, "a condition variable" },
	[WAIT_SEMAPHORE] = { "semaphore", ACTIVITY_LOCK, "a semaphore" },
	[WAIT_FUTEX] = { "futex", ACTIVITY_LOCK, "a lock or condition" },
	[WAIT_JOIN] = { "join", ACTIVITY_LOCK, "the end of a thread" },
	[WAIT_FILE_LOCK] = { "file-lock", ACTIVITY_LOCK, "a file lock" },
	[WAIT_UNIX_SOCKET] = { "unix-socket", ACTIVITY_IPC, "a socket" },
	[WAIT_PIPE] = { "pipe", ACTIVITY_IPC, "a pipe" },
	[WAIT_MESSAGE_QUEUE] = { "message-queue", ACTIVITY_IPC, "a message queue" },
	[WAIT_CHILD] = { "child", ACTIVITY_IPC, "a child process" },
	[WAIT_PROVIDER] = { "provider", ACTIVITY_IPC, "a provider" },
	[WAIT_NETWORK] = { "network", ACTIVITY_IO, "the network" },
	[WAIT_DEVICE] = { "device", ACTIVITY_IO, "a device" },
	[WAIT_FILE] = { "file", ACTIVITY_IO, "storage" },
	[WAIT_PAGE] = { "page", ACTIVITY_PAGING, "a page of memory" },
	[WAIT_TIMER] = { "timer", ACTIVITY_SLEEP, "a timer" },
	[WAIT_SIGNAL] = { "signal", ACTIVITY_SLEEP, "a signal" },
	[WAIT_EVENTS] = { "events", ACTIVITY_IDLE, "events" },
};

const char *const activity_names[ACTIVITY_COUNT] = {
	[ACTIVITY_UNKNOWN] = "unknown",     [ACTIVITY_RUNNING] = "running",
	[ACTIVITY_SLEEP] = "sleep",         [ACTIVITY_IO] = "io",
	[ACTIVITY_LOCK] = "lock",           [ACTIVITY_IPC] = "ipc",
	[ACTIVITY_IDLE] = "idle",           [ACTIVITY_PAGING] = "paging",
	[ACTIVITY_SUSPENDED] = "suspended",
};

void evidence_note_missing(struct evidence *evidence, const char *what, const char *why)
{
	for (size_t i = 0; i < evidence->missing_count; i++)
		if (strcmp(evidence->missing[i].what, what) == 0)
			return;
	if (evidence->missing_count == EVIDENCE_MAX_MISSING)
		return;

	struct missing *missing = &evidence->missing[evidence->missing_count++];
	missing->what = what;
	snprintf(missing->why, sizeof(missing->why), "%s", why);
}

static void remove_samples(struct evidence *evidence, size_t first, size_t count)
{
	evidence->sample_count -= count;
	memmove(&evidence->samples[first], &evidence->samples[first + count],
		(evidence->sample_count - first) * sizeof(evidence->samples[0]));
}

/*
 * Frees one slot. In the older half of the list, the two neighbours with the shortest total time
 * are merged, and the later sample's data is kept. Old samples thus become evenly longer.
 */
static void merge_samples(struct evidence *evidence)
{
	struct sample *samples = evidence->samples;
	size_t best = 0;

	for (size_t i = 1; i < EVIDENCE_MAX_SAMPLES / 2; i++)
		if (samples[i + 1].end - samples[i].begin <
		    samples[best + 1].end - samples[best].begin)
			best = i;
	samples[best + 1].begin = samples[best].begin;
	remove_samples(evidence, best, 1);
}

struct sample *evidence_add_sample(struct evidence *evidence)
{
	if (evidence->sample_count == EVIDENCE_MAX_SAMPLES)
		merge_samples(evidence);
	return memset(&evidence->samples[evidence->sample_count++], 0, sizeof(struct sample));
}

void evidence_set_wait(struct evidence *evidence, uint64_t since, uint64_t until)
{
	size_t stale = 0;

	evidence->since = since;
	evidence->until = MAX(since, until);
	while (stale < evidence->sample_count && evidence->samples[stale].end <= since)
		stale++;
	remove_samples(evidence, 0, stale);
	if (evidence->sample_count > 0)
		evidence->samples[0].begin = MAX(evidence->samples[0].begin, since);
}

const struct stack_frame *stack_get_own_frame(const struct stack *stack)
{
	for (size_t i = 0; i < stack->count; i++)
		if (stack->frames[i]->label)
			return stack->frames[i];
	return NULL;
}

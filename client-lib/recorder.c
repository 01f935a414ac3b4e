/*
 * Writes the task log (protocol/tasklog.h): a memfd that records which tasks and events the UI
 * thread is handling and has handled. The daemon's probe reads the log when it examines the app. If
 * the log cannot be created, the app runs normally, but its reports show no tasks.
 */
#include <fcntl.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>

#include "cleanup.h"
#include "clock.h"
#include "private.h"

void recorder_init(struct recorder *recorder)
{
	AUTO_CLOSE int fd = memfd_create("anr-tasks", MFD_CLOEXEC | MFD_ALLOW_SEALING);

	*recorder = (struct recorder){ .fd = -1 };
	if (fd < 0 || ftruncate(fd, sizeof(struct tasklog)) < 0 ||
	    fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL) < 0)
		return;

	void *memory =
		mmap(NULL, sizeof(struct tasklog), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
	if (memory == MAP_FAILED)
		return;
	recorder->log = memory;
	recorder->log->version = TASKLOG_VERSION;
	recorder->fd = take_fd(&fd);
}

void recorder_finish(struct recorder *recorder)
{
	if (recorder->log)
		munmap(recorder->log, sizeof(*recorder->log));
	close_fd(&recorder->fd);
}

/*
 * Increments log->sequence. Call it before and after each change to the entries, as in a seqlock:
 * the number is odd during the change, so a reader can detect an inconsistent copy.
 */
static void step_sequence(struct tasklog *log)
{
	atomic_thread_fence(memory_order_release);
	*(volatile uint32_t *)&log->sequence = log->sequence + 1;
	atomic_thread_fence(memory_order_release);
}

/* Returns false if TASKLOG_DEPTH entries are open already. */
static bool open_entry(struct tasklog *log, enum tasklog_kind kind, const char *name, uint64_t now)
{
	const uint32_t depth = log->depth;

	if (depth >= TASKLOG_DEPTH)
		return false;
	step_sequence(log);
	log->open[depth] = (struct tasklog_entry){ .begin = now, .kind = kind, .depth = depth };
	memcpy(log->open[depth].name, name, strnlen(name, TASKLOG_NAME_SIZE - 1));
	log->depth = depth + 1;
	step_sequence(log);
	return true;
}

/*
 * Closes the innermost open entry of this kind, and returns false if there is none. That entry need
 * not be the last one in log->open: a task may begin while an event is handled, and end after the
 * event is finished.
 */
static bool close_entry(struct tasklog *log, enum tasklog_kind kind, uint64_t now)
{
	const uint32_t depth = MIN(log->depth, TASKLOG_DEPTH);
	uint32_t above = depth;

	while (above > 0 && log->open[above - 1].kind != kind)
		above--;
	if (above == 0)
		return false;

	struct tasklog_entry *entry = &log->open[above - 1];
	step_sequence(log);
	entry->end = now;
	log->recent[log->recent_count++ % TASKLOG_RECENT] = *entry;
	if (now - entry->begin >= TASKLOG_SLOW_NSEC)
		log->slow[log->slow_count++ % TASKLOG_SLOW] = *entry;
	memmove(entry, entry + 1, (depth - above) * sizeof(*entry));
	log->depth = depth - 1;
	step_sequence(log);
	return true;
}

void recorder_note_read(struct recorder *recorder, uint64_t now)
{
	struct tasklog *log = recorder->log;

	if (!log)
		return;
	if (log->ui_tid == 0 || !pthread_equal(recorder->ui_thread, pthread_self())) {
		recorder->ui_thread = pthread_self();
		log->ui_tid = (uint32_t)syscall(SYS_gettid);
	}
	if (recorder->event)
		close_entry(log, TASKLOG_EVENT, now);
	recorder->event = NULL;
	log->last_read = now;
}

void recorder_note_taken(struct recorder *recorder, const struct anr_event *event, uint64_t now)
{
	if (!recorder->log)
		return;
	recorder->log->unfinished++;
	if (open_entry(recorder->log, TASKLOG_EVENT, anr_event_type_get_name(event->data.type),
		       now))
		recorder->event = event;
}

void recorder_note_finished(struct recorder *recorder, const struct anr_event *event)
{
	if (!recorder->log)
		return;
	recorder->log->unfinished--;
	if (recorder->event != event)
		return;
	close_entry(recorder->log, TASKLOG_EVENT, clock_now());
	recorder->event = NULL;
}

int anr_task_begin(struct anr_client *client, const char *name)
{
	if (!client || !name)
		return -EINVAL;

	struct recorder *recorder = &client->recorder;
	if (!recorder->log || recorder->unrecorded_tasks > 0 ||
	    !open_entry(recorder->log, TASKLOG_TASK, name, clock_now()))
		recorder->unrecorded_tasks++;
	return 0;
}

int anr_task_end(struct anr_client *client)
{
	if (!client)
		return -EINVAL;

	struct recorder *recorder = &client->recorder;
	if (recorder->unrecorded_tasks > 0) {
		recorder->unrecorded_tasks--;
		return 0;
	}
	return recorder->log && close_entry(recorder->log, TASKLOG_TASK, clock_now()) ? 0 : -EINVAL;
}

/*
 * Decides, at each poll, whether a watched program has read input since the previous poll. A poll
 * is one check by the watcher. poll.since is the start of the current wait; a read restarts it.
 *
 * The kernel shows whether an evdev queue is empty. It does not show how long the queue is, or
 * which process has read from the device. Every open file has its own queue, so another reader,
 * such as anrd, does not empty the program's queue. But its reads do cause IN_ACCESS.
 *
 * Legend. Time runs from left to right, and each group of letters is what one poll sees:
 *
 *   I  input has arrived                           (queue_state.arrived)
 *   A  some process has read the device node       (queue_state.accessed)
 *   R  the program has read bytes from any file    (struct read_counters)
 *   u  the queue has unread input                  (queue_state.unread)
 *   e  the queue is empty
 *   ^  the poll at which the program is taken to have read input
 *
 * 1. The program keeps up. An emptied queue proves a read, and marks the queue as used.
 *
 *        IARe     Iu     ARe
 *        ^               ^
 *
 * 2. The program hangs. The wait starts at the first u.
 *
 *        Iu       u      Iu      u
 *
 * 3. The program is slow, and reads only part of the queue. A and R together count as a read.
 *    The A may also come one poll before the R.
 *
 *        Iu       ARu    Iu      Au      Ru
 *                 ^                      ^
 *
 * 4. The program hangs, and another process reads the same device. A without R is no read.
 *
 *        IAu      u      IAu     IAu
 *
 * 5. The program hangs, but reads other files. R without A is no read. If R comes 100 ms or more
 *    after the last A, it sets reads_other_files. The rule of case 3 is then off until the next
 *    read, or until no input is unread, and the timing of A decides, as in cases 6 to 8.
 *
 *        Iu       Ru     Ru      Ru
 *
 * 6. After case 5: another reader takes input as soon as it arrives. So an A with an I in the
 *    same poll, or in the previous poll, is no read.
 *
 *        Ru       IARu   Ru      IARu    ARu
 *
 * 7. After case 5: the other reader has taken the input, and has nothing left to read. So a later
 *    A without a recent I is the program's.
 *
 *        Ru       IARu   Ru      ARu
 *                                ^
 *
 * 8. After case 5: input that nobody has read for 40 ms suggests that there is no other reader.
 *    The next 4 polls with an A count as the program's, even if they also have an I.
 *
 *        IRu      (40 ms)     Ru      IARu
 *                                     ^
 *
 * One case cannot be told from case 3: the program hangs but reads other files, another process
 * reads the device, and the input never pauses for 100 ms. That hang is seen at the first pause.
 */
#include "read-detector.h"

#include "macros.h"

/* If another process reads the same device and keeps up, it reads an event within this time. */
#define OTHER_READER_DELAY (40 * MSEC)
/* If the program reads at least this long after the last IN_ACCESS, it has read some other file. */
#define INPUT_PAUSE (100 * MSEC)

enum {
	/*
	 * Input that nobody has read for OTHER_READER_DELAY suggests that there is no other reader.
	 * But another reader may only be late, so only this many polls with an IN_ACCESS are then
	 * taken as reads by the program.
	 */
	READ_CREDIT = 4
};

static bool uses_any(const struct read_detector *detector)
{
	for (size_t i = 0; i < detector->count; i++)
		if (detector->queues[i].used)
			return true;
	return false;
}

bool read_detector_counts(const struct read_detector *detector, const struct detector_queue *queue)
{
	return !queue->ignored && (detector->all_count || queue->used || !uses_any(detector));
}

bool read_detector_is_undecided(const struct read_detector *detector)
{
	return detector->count > 1 && !detector->all_count && !uses_any(detector);
}

/* Resets each queue that had input and is now empty (case 1). Returns whether there was any. */
static bool note_emptied(struct read_detector *detector)
{
	bool emptied = false;

	for (size_t i = 0; i < detector->count; i++) {
		struct detector_queue *queue = &detector->queues[i];

		if (queue->state.unread || !(queue->since || queue->state.arrived))
			continue;
		*queue = (struct detector_queue){ .state = queue->state, .used = true };
		emptied = true;
	}
	return emptied;
}

/* Whether the timing shows that this poll's IN_ACCESS was the program's (cases 6 to 8). */
static bool claim_access(struct detector_queue *queue, uint64_t last_poll)
{
	if (!queue->state.accessed)
		return false;
	if (queue->untaken_since && last_poll - queue->untaken_since >= OTHER_READER_DELAY)
		queue->credit = READ_CREDIT;
	if (!queue->untaken_since && !queue->state.arrived && !queue->previous.arrived)
		return true;
	if (queue->credit == 0)
		return false;
	queue->credit--;
	return true;
}

/*
 * Whether the program has read from a queue that is still not empty (cases 3 to 8). One read()
 * causes IN_ACCESS first and increases rchar in /proc/PID/io second, and a poll may fall between
 * the two.
 */
static bool read_partly(struct read_detector *detector, bool has_read, uint64_t now)
{
	bool partly = false;

	for (size_t i = 0; i < detector->count; i++) {
		struct detector_queue *queue = &detector->queues[i];
		const bool accessed = queue->state.accessed || queue->previous.accessed;

		if (!read_detector_counts(detector, queue))
			continue;
		if (queue->state.accessed)
			detector->accessed_at = now;
		if (queue->since)
			partly |= claim_access(queue, detector->poll.at) ||
				  (accessed && !detector->reads_other_files);
	}
	detector->reads_other_files |=
		has_read && detector->poll.since && now - detector->accessed_at >= INPUT_PAUSE;
	return has_read && partly;
}

static void note_progress(struct read_detector *detector, uint64_t now)
{
	detector->progress_at = now;
	detector->reads_other_files = false;
	/* How many events the program has read is unknown, so count again from 0. */
	for (size_t i = 0; i < detector->count; i++)
		detector->queues[i].waiting = 0;
}

/*
 * The program's event loop is running. If it has left a queue unread for half the timeout, it does
 * not intend to read that queue.
 */
static void ignore_unread_queues(struct read_detector *detector, uint64_t now)
{
	for (size_t i = 0; i < detector->count; i++) {
		struct detector_queue *queue = &detector->queues[i];

		queue->ignored |= queue->since && now - queue->since >= detector->timeout / 2;
		/*
		 * A queue that does not count must not start to count when the device that the
		 * program reads is unplugged.
		 */
		queue->ignored |= !read_detector_counts(detector, queue);
	}
}

static void note_arrivals(struct read_detector *detector, uint64_t now)
{
	for (size_t i = 0; i < detector->count; i++) {
		struct detector_queue *queue = &detector->queues[i];

		if (queue->state.unread && (queue->state.arrived || queue->waiting == 0)) {
			queue->waiting++;
			queue->since = queue->since ? queue->since : now;
		}
		if (queue->state.accessed)
			queue->untaken_since = 0;
		else if (queue->state.arrived && !queue->untaken_since)
			queue->untaken_since = now;
		queue->previous = queue->state;
	}
}

/*
 * Computes detector->poll from the queues that count. Sets detector->head to the queue with the
 * oldest unread input.
 */
static void find_head(struct read_detector *detector, uint64_t now)
{
	struct poll_result *poll = &detector->poll;

	*poll = (struct poll_result){ .at = now };
	for (size_t i = 0; i < detector->count; i++) {
		const struct detector_queue *queue = &detector->queues[i];

		if (!queue->since || !read_detector_counts(detector, queue))
			continue;
		if (!poll->since || queue->since < poll->since) {
			poll->since = queue->since;
			detector->head = i;
		}
		poll->waiting += queue->waiting;
		poll->arrived |= queue->state.arrived;
		if (queue->state.arrived || queue->state.accessed)
			detector->active_at = now;
	}
	if (poll->since)
		poll->since = MAX(poll->since, detector->progress_at);
	else
		detector->reads_other_files = false;
}

uint64_t read_detector_get_step(const struct read_detector *detector)
{
	const struct poll_result *poll = &detector->poll;
	const bool behind =
		poll->since && poll->at - poll->since >= lagging_after(detector->timeout);

	return behind ? DETECTOR_FINE_STEP : DETECTOR_STEP;
}

/*
 * The time of the next poll. Input and reads wake the watcher anyway, so the interval is a quarter
 * of the time since the last of them, but at least one step (read_detector_get_step()) and at most
 * 1 s. There is always a poll when the program becomes lagging or overdue.
 */
static uint64_t next_poll(const struct read_detector *detector, uint64_t now)
{
	const uint64_t since = detector->poll.since;

	if (!since)
		return NEVER;

	const uint64_t quiet = now - MAX(detector->active_at, since);
	const uint64_t next = now + CLAMP(quiet / 4, read_detector_get_step(detector), SEC);
	const uint64_t lagging = since + lagging_after(detector->timeout);
	const uint64_t due = since + detector->timeout;

	if (now < lagging)
		return nsec_min(next, lagging);
	return now < due ? nsec_min(next, due) : next;
}

/*
 * Returns whether the program has read bytes: the R of the legend at the top of this file. Once the
 * main thread is known to read the input, the reads of other threads are ignored. Another thread is
 * taken to read the input if a queue is emptied and the main thread has read nothing at that poll,
 * the poll before and the poll after.
 */
static bool reader_has_read(struct read_detector *detector, const struct read_counters *counters,
			    bool emptied)
{
	detector->off_main |= detector->emptied_without_main && !counters->main_has_read;
	detector->emptied_without_main =
		emptied && !counters->main_has_read && !detector->main_had_read;
	detector->main_had_read = counters->main_has_read;
	return uses_any(detector) && !detector->off_main ? counters->main_has_read
							 : counters->has_read;
}

uint64_t read_detector_update(struct read_detector *detector, const struct read_counters *counters,
			      uint64_t now)
{
	const bool emptied = note_emptied(detector);
	const bool has_read = reader_has_read(detector, counters, emptied);
	const bool is_idle =
		emptied || (counters->listening && read_detector_is_undecided(detector));

	if (is_idle || read_partly(detector, has_read, now))
		note_progress(detector, now);
	if (is_idle)
		ignore_unread_queues(detector, now);
	note_arrivals(detector, now);
	find_head(detector, now);
	return next_poll(detector, now);
}

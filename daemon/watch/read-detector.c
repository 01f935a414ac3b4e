#include "read-detector.h"

#include "macros.h"

/* Any other reader that keeps up has taken an event by then. */
#define OTHER_READER_DELAY (40 * MSEC)
/* Shorter pauses in the input leave too little room to tell one reader from another. */
#define INPUT_PAUSE (100 * MSEC)

enum {
	/* Where input lay untaken there is no other reader, but it may just have been held up. */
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

/* Returns whether the program has emptied a queue: the one sign that leaves no doubt. */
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

/* Other readers, such as anrd's own, take input as it comes and then have nothing to read. */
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
 * Whether it has read from a queue that is still not empty. The two signs of one read may fall on
 * either side of a look. Where the program is known to read other things, the time has to tell.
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
	/* There is no telling how much it has read. */
	for (size_t i = 0; i < detector->count; i++)
		detector->queues[i].waiting = 0;
}

/* A loop that runs, and has left a queue unread for this long, does not mean to read it. */
static void ignore_unread_queues(struct read_detector *detector, uint64_t now)
{
	for (size_t i = 0; i < detector->count; i++) {
		struct detector_queue *queue = &detector->queues[i];

		queue->ignored |= queue->since && now - queue->since >= detector->timeout / 2;
		/* Nor is it to count when the one that is read is unplugged. */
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

/* A read wakes the caller, so a hang that lasts needs ever fewer looks. */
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
 * While the main thread is the one that reads the input, what the others read is no sign. Its read
 * may show a look before the emptied queue does, or a look after.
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

#include "read-detector.h"

#include "macros.h"

/* Any other reader that keeps up has taken an event by then. */
#define PROMPT (40 * MSEC)
/* Shorter pauses in the input leave too little room to tell one reader from another. */
#define PAUSE (100 * MSEC)

enum {
	/* Where input lay untaken there is no other reader, but it may just have been held up. */
	CREDIT = 4
};

static bool uses_any(const struct drain *drain)
{
	for (size_t i = 0; i < drain->count; i++)
		if (drain->queues[i].used)
			return true;
	return false;
}

bool drain_counts(const struct drain *drain, const struct drain_queue *queue)
{
	return !queue->passed_over && (drain->all_count || queue->used || !uses_any(drain));
}

bool drain_is_in_doubt(const struct drain *drain)
{
	return drain->count > 1 && !drain->all_count && !uses_any(drain);
}

/* Returns whether the program has emptied a queue: the one sign that leaves no doubt. */
static bool note_emptied(struct drain *drain)
{
	bool emptied = false;

	for (size_t i = 0; i < drain->count; i++) {
		struct drain_queue *queue = &drain->queues[i];

		if (queue->sight.unread || !(queue->since || queue->sight.arrived))
			continue;
		*queue = (struct drain_queue){ .sight = queue->sight, .used = true };
		emptied = true;
	}
	return emptied;
}

/* Other readers, such as anrd's own, take input as it comes and then have nothing to read. */
static bool claim_access(struct drain_queue *queue, uint64_t last_look)
{
	if (!queue->sight.accessed)
		return false;
	if (queue->untaken_since && last_look - queue->untaken_since >= PROMPT)
		queue->credit = CREDIT;
	if (!queue->untaken_since && !queue->sight.arrived && !queue->before.arrived)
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
static bool has_nibbled(struct drain *drain, bool has_read, uint64_t now)
{
	bool nibbled = false;

	for (size_t i = 0; i < drain->count; i++) {
		struct drain_queue *queue = &drain->queues[i];
		const bool accessed = queue->sight.accessed || queue->before.accessed;

		if (!drain_counts(drain, queue))
			continue;
		if (queue->sight.accessed)
			drain->accessed_at = now;
		if (queue->since)
			nibbled |=
				claim_access(queue, drain->poll.at) || (accessed && !drain->noisy);
	}
	drain->noisy |= has_read && drain->poll.since && now - drain->accessed_at >= PAUSE;
	return has_read && nibbled;
}

static void note_progress(struct drain *drain, uint64_t now)
{
	drain->progress_at = now;
	drain->noisy = false;
	/* There is no telling how much it has read. */
	for (size_t i = 0; i < drain->count; i++)
		drain->queues[i].waiting = 0;
}

/* A loop that runs, and has left a queue unread for this long, does not mean to read it. */
static void pass_over_the_rest(struct drain *drain, uint64_t now)
{
	for (size_t i = 0; i < drain->count; i++) {
		struct drain_queue *queue = &drain->queues[i];

		queue->passed_over |= queue->since && now - queue->since >= drain->timeout / 2;
		/* Nor is it to count when the one that is read is unplugged. */
		queue->passed_over |= !drain_counts(drain, queue);
	}
}

static void note_arrivals(struct drain *drain, uint64_t now)
{
	for (size_t i = 0; i < drain->count; i++) {
		struct drain_queue *queue = &drain->queues[i];

		if (queue->sight.unread && (queue->sight.arrived || queue->waiting == 0)) {
			queue->waiting++;
			queue->since = queue->since ? queue->since : now;
		}
		if (queue->sight.accessed)
			queue->untaken_since = 0;
		else if (queue->sight.arrived && !queue->untaken_since)
			queue->untaken_since = now;
		queue->before = queue->sight;
	}
}

static void find_head(struct drain *drain, uint64_t now)
{
	struct poll_result *poll = &drain->poll;

	*poll = (struct poll_result){ .at = now };
	for (size_t i = 0; i < drain->count; i++) {
		const struct drain_queue *queue = &drain->queues[i];

		if (!queue->since || !drain_counts(drain, queue))
			continue;
		if (!poll->since || queue->since < poll->since) {
			poll->since = queue->since;
			drain->head = i;
		}
		poll->waiting += queue->waiting;
		poll->arrived |= queue->sight.arrived;
		if (queue->sight.arrived || queue->sight.accessed)
			drain->active_at = now;
	}
	if (poll->since)
		poll->since = MAX(poll->since, drain->progress_at);
	else
		drain->noisy = false;
}

uint64_t drain_get_step(const struct drain *drain)
{
	const struct poll_result *poll = &drain->poll;
	const bool behind = poll->since && poll->at - poll->since >= lagging_after(drain->timeout);

	return behind ? DRAIN_FINE_STEP : DRAIN_STEP;
}

/* A read wakes the caller, so a hang that lasts needs ever fewer looks. */
static uint64_t next_look(const struct drain *drain, uint64_t now)
{
	const uint64_t since = drain->poll.since;

	if (!since)
		return NEVER;

	const uint64_t calm = now - MAX(drain->active_at, since);
	const uint64_t next = now + CLAMP(calm / 4, drain_get_step(drain), SEC);
	const uint64_t lagging = since + lagging_after(drain->timeout);
	const uint64_t due = since + drain->timeout;

	if (now < lagging)
		return nsec_min(next, lagging);
	return now < due ? nsec_min(next, due) : next;
}

/*
 * While the main thread is the one that reads the input, what the others read is no sign. Its read
 * may show a look before the emptied queue does, or a look after.
 */
static bool reader_has_read(struct drain *drain, const struct drain_signs *signs, bool emptied)
{
	drain->off_main |= drain->unexplained && !signs->main_has_read;
	drain->unexplained = emptied && !signs->main_has_read && !drain->main_had_read;
	drain->main_had_read = signs->main_has_read;
	return uses_any(drain) && !drain->off_main ? signs->main_has_read : signs->has_read;
}

uint64_t drain_update(struct drain *drain, const struct drain_signs *signs, uint64_t now)
{
	const bool emptied = note_emptied(drain);
	const bool has_read = reader_has_read(drain, signs, emptied);
	const bool at_leisure = emptied || (signs->listening && drain_is_in_doubt(drain));

	if (at_leisure || has_nibbled(drain, has_read, now))
		note_progress(drain, now);
	if (at_leisure)
		pass_over_the_rest(drain, now);
	note_arrivals(drain, now);
	find_head(drain, now);
	return next_look(drain, now);
}

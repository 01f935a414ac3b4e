#include "profile.h"

#include <string.h>

#include "macros.h"
#include "nsec.h"

enum {
	MAX_FUNCTIONS = 512,
	MIN_STACKS = 3,
	/*
	 * A function that takes turns with others is the hot spot only well above half, so that
	 * chance seldom decides between it and its caller.
	 */
	DOMINANT_PERCENT = 70,
};

struct function_stats {
	const struct stack_frame *frame;
	uint64_t time, votes;
	size_t first, last, count; /* of the stacks that hold it */
	bool called_back;
};

struct profile {
	const struct sample *samples[EVIDENCE_MAX_SAMPLES]; /* those selected that have a stack */
	uint64_t weights[EVIDENCE_MAX_SAMPLES], total;
	size_t sample_count;
	struct function_stats functions[MAX_FUNCTIONS];
	size_t function_count;
};

static uint64_t overlap(uint64_t begin, uint64_t end, uint64_t since, uint64_t until)
{
	return nsec_since(MAX(begin, since), MIN(end, until));
}

/* A sample that was taken after a stretch says nothing of it, unless that ends with the ANR. */
static uint64_t get_weight(const struct evidence *evidence, const struct sample *sample,
			   struct selection selection)
{
	const enum activity activity = sample->thread.activity;

	if (activity == ACTIVITY_SUSPENDED ||
	    (selection.activity != ACTIVITY_COUNT && selection.activity != activity) ||
	    (sample->end > selection.until && selection.until < evidence->until))
		return 0;
	return overlap(sample->begin, sample->end, selection.since, NEVER);
}

uint64_t profile_get_time(const struct evidence *evidence, struct selection selection)
{
	uint64_t time = 0;

	for (size_t i = 0; i < evidence->sample_count; i++)
		time += get_weight(evidence, &evidence->samples[i], selection);
	return time;
}

enum activity profile_get_main_activity(const struct evidence *evidence, uint64_t since,
					uint64_t until)
{
	enum activity best = ACTIVITY_UNKNOWN;
	uint64_t most = 0;

	for (enum activity activity = 0; activity < ACTIVITY_COUNT; activity++) {
		const uint64_t time =
			profile_get_time(evidence, (struct selection){ since, until, activity });

		if (time > most) {
			best = activity;
			most = time;
		}
	}
	return best;
}

uint64_t profile_get_overlap(const struct evidence *evidence, uint64_t begin, uint64_t end)
{
	const uint64_t since = MAX(begin, evidence->since), until = MIN(end, evidence->until);
	uint64_t suspended = 0;

	for (size_t i = 0; i < evidence->sample_count; i++) {
		const struct sample *sample = &evidence->samples[i];

		if (sample->thread.activity == ACTIVITY_SUSPENDED)
			suspended += overlap(sample->begin, sample->end, since, until);
	}
	return nsec_since(suspended, nsec_since(since, until));
}

struct usage profile_get_usage(const struct evidence *evidence)
{
	if (evidence->sample_count == 0)
		return (struct usage){ 0 };

	const struct usage *first = &evidence->samples[0].thread.usage;
	const struct usage *last = &evidence->samples[evidence->sample_count - 1].thread.usage;
	return (struct usage){
		.cpu = nsec_since(first->cpu, last->cpu),
		.user = nsec_since(first->user, last->user),
		.kernel = nsec_since(first->kernel, last->kernel),
		.runqueue = nsec_since(first->runqueue, last->runqueue),
		.major_faults = nsec_since(first->major_faults, last->major_faults),
		.preemptions = nsec_since(first->preemptions, last->preemptions),
	};
}

/* NULL for a frame without a label, and when the table is full. */
static struct function_stats *get_stats(struct profile *profile, const struct stack_frame *frame)
{
	if (!frame->label)
		return NULL;
	for (size_t i = 0; i < profile->function_count; i++)
		if (strcmp(profile->functions[i].frame->label, frame->label) == 0)
			return &profile->functions[i];
	if (profile->function_count == MAX_FUNCTIONS)
		return NULL;
	profile->functions[profile->function_count] = (struct function_stats){ .frame = frame };
	return &profile->functions[profile->function_count++];
}

static void count_stack(struct profile *profile, size_t index)
{
	const struct stack *stack = &profile->samples[index]->thread.stack;
	bool under_library = false;

	for (size_t i = stack->count; i-- > 0;) {
		const struct stack_frame *frame = stack->frames[i];
		struct function_stats *stats = get_stats(profile, frame);

		under_library |= frame->module && frame->module->role == MODULE_LIBRARY;
		if (!stats || (stats->count > 0 && stats->last == index))
			continue;
		if (stats->count++ == 0)
			stats->first = index;
		stats->last = index;
		stats->time += profile->weights[index];
		stats->called_back |= under_library;
	}
}

/* The first sample stands for a long time, but must not decide nearly alone. */
static bool is_seen_often(const struct profile *profile, const struct function_stats *stats)
{
	return stats->count >=
	       MIN(profile->sample_count, MAX(MIN_STACKS, profile->sample_count / 3));
}

static bool has_one_long_run(const struct profile *profile, const struct function_stats *stats)
{
	return is_seen_often(profile, stats) && stats->last - stats->first + 1 == stats->count &&
	       stats->time > profile->total / 2;
}

static bool dominates(const struct profile *profile, const struct function_stats *stats)
{
	return has_one_long_run(profile, stats) ||
	       (is_seen_often(profile, stats) &&
		stats->time >= profile->total / 100 * DOMINANT_PERCENT);
}

/* Each stack votes for its innermost function that dominates or, if not picky, its innermost. */
static struct function_stats *pick_by_vote(struct profile *profile, bool dominant_only)
{
	struct function_stats *best = NULL;

	for (size_t index = 0; index < profile->sample_count; index++) {
		const struct stack *stack = &profile->samples[index]->thread.stack;

		for (size_t i = 0; i < stack->count; i++) {
			struct function_stats *stats = get_stats(profile, stack->frames[i]);

			if (!stats || (dominant_only && !dominates(profile, stats)))
				continue;
			stats->votes += profile->weights[index];
			if (!best || stats->votes > best->votes)
				best = stats;
			break;
		}
	}
	return best;
}

/* Of functions that call each other, chance decides which is innermost: take the first by name. */
static const struct function_stats *resolve_recursion(struct profile *profile,
						      const struct function_stats *winner)
{
	const struct function_stats *best = winner;

	for (size_t index = 0; index < profile->sample_count; index++) {
		const struct stack *stack = &profile->samples[index]->thread.stack;
		const struct function_stats *first = NULL; /* since the elected one's last frame */

		for (size_t i = 0; i < stack->count; i++) {
			const struct function_stats *stats = get_stats(profile, stack->frames[i]);

			if (stats == winner) {
				best = first ? first : best;
				first = best;
			} else if (first && stats && stats->votes > 0 &&
				   strcmp(stats->frame->label, first->frame->label) < 0) {
				first = stats;
			}
		}
	}
	return best;
}

/* One sample elsewhere may be a loop's other branch, but not between two long waits. */
static bool has_ended(const struct profile *profile, const struct function_stats *stats)
{
	const size_t after = profile->sample_count - 1 - stats->last;
	const struct thread *then = &profile->samples[stats->last]->thread;
	const struct thread *now = &profile->samples[profile->sample_count - 1]->thread;

	if (after == 0 || !has_one_long_run(profile, stats) ||
	    (now->stack.partial && !stack_get_own_frame(&now->stack)))
		return false;
	return after > 1 ||
	       (then->activity != ACTIVITY_RUNNING && now->activity != ACTIVITY_RUNNING);
}

/* Two pieces of work may spend their time in one helper, which then never seems to end. */
static const struct function_stats *find_ended_caller(const struct profile *profile,
						      const struct function_stats *helper)
{
	const struct function_stats *best = NULL;

	/* Tallies are made from the outermost frame in, so the last that fits is the innermost. */
	for (const struct function_stats *stats = profile->functions; stats < helper; stats++) {
		bool ended = has_ended(profile, stats);

		for (size_t i = stats->last + 1; ended && i < profile->sample_count; i++)
			ended = !profile->samples[i]->thread.stack.partial;
		if (ended)
			best = stats;
	}
	return best;
}

struct hot_spot profile_find_hot_spot(const struct evidence *evidence, struct selection selection)
{
	struct profile profile = { 0 };

	for (size_t i = 0; i < evidence->sample_count; i++) {
		const struct sample *sample = &evidence->samples[i];
		const uint64_t weight = get_weight(evidence, sample, selection);

		if (weight == 0 || sample->thread.stack.count == 0)
			continue;
		profile.samples[profile.sample_count] = sample;
		profile.weights[profile.sample_count] = weight;
		profile.total += weight;
		count_stack(&profile, profile.sample_count++);
	}

	const struct function_stats *best = pick_by_vote(&profile, true);
	best = best ? resolve_recursion(&profile, best) : pick_by_vote(&profile, false);
	if (!best)
		return (struct hot_spot){ 0 };

	const struct function_stats *caller =
		selection.activity == ACTIVITY_COUNT && !has_ended(&profile, best)
			? find_ended_caller(&profile, best)
			: NULL;
	if (caller)
		best = caller;
	return (struct hot_spot){
		.frame = best->frame,
		.time = best->time,
		.called_back = best->called_back,
		.ended = has_ended(&profile, best) &&
			 best->time > profile_get_time(evidence, selection) / 2,
	};
}

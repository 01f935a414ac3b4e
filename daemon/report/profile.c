/*
 * Adds up the samples of the UI thread by activity and by function. Each sample is weighted by the
 * time that it covers.
 *
 * profile_find_hot_spot() picks the function to blame. It considers only frames with a label, which
 * are the app's own:
 *
 * 1. count_stack() adds up, for each function, the time in which it was anywhere on the stack.
 * 2. A function "dominates" if it is in enough stacks (is_seen_often()), and has either over 50%
 *    of the time in one unbroken run of samples, or at least 70% in total.
 * 3. pick_by_vote(): each stack votes, with its weight, for its innermost dominating function. If
 *    no function dominates, each stack votes for its innermost function.
 * 4. resolve_recursion() makes the choice repeatable if dominating functions call each other.
 * 5. If samples of every activity are selected and the winner has not returned,
 *    find_ended_caller() checks whether the time belongs to a caller that has returned.
 */
#include "profile.h"

#include <string.h>

#include "macros.h"
#include "nsec.h"

enum {
	MAX_FUNCTIONS = 512,
	MIN_STACKS = 3,
	/*
	 * A function that alternates with others needs this share of the time to dominate. The
	 * value is well above 50, so that chance seldom decides between the function and its
	 * caller.
	 */
	DOMINANT_PERCENT = 70,
};

struct function_stats {
	const struct stack_frame *frame;
	/* The time on the stack, and the total weight of the stacks that voted for the function. */
	uint64_t time, votes;
	/* The stacks that contain the function: indices of the first and last, and their number. */
	size_t first, last, count;
	bool called_back;
};

struct profile {
	/* The selected samples that have a stack. */
	const struct sample *samples[EVIDENCE_MAX_SAMPLES];
	uint64_t weights[EVIDENCE_MAX_SAMPLES], total;
	size_t sample_count;
	struct function_stats functions[MAX_FUNCTIONS];
	size_t function_count;
};

static uint64_t overlap(uint64_t begin, uint64_t end, uint64_t since, uint64_t until)
{
	return nsec_since(MAX(begin, since), MIN(end, until));
}

/*
 * The time that a sample adds to a selection, or 0. A sample taken after selection.until shows
 * later work, so it is left out. The exception is a selection that reaches the ANR, because the
 * last sample is taken just after the ANR.
 */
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

/* Finds or adds the frame's function. NULL if the frame has no label or the table is full. */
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

/*
 * Whether the function is in at least 3 stacks and in 1/3 of all stacks (in every stack, if there
 * are fewer than 3). Time alone is not enough, because the first sample also covers the time before
 * sampling began and could outweigh all the others.
 */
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

/*
 * Each stack votes for its innermost function or, with dominant_only, for its innermost function
 * that dominates. Returns the winner, or NULL if no stack voted.
 */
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

/*
 * When functions call each other recursively, chance decides which is innermost. So look at the
 * functions that have votes and lie between two frames of the winner, and return the alphabetically
 * first of those and the winner.
 */
static const struct function_stats *resolve_recursion(struct profile *profile,
						      const struct function_stats *winner)
{
	const struct function_stats *best = winner;

	for (size_t index = 0; index < profile->sample_count; index++) {
		const struct stack *stack = &profile->samples[index]->thread.stack;
		/* The alphabetically first so far; NULL until the winner's first frame. */
		const struct function_stats *first = NULL;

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

/*
 * Whether the function had one long run and then returned. Two later stacks without it prove that.
 * A single one may only show another branch of a loop, so it counts only if the thread was blocked
 * both in that sample and in the function's last sample. A partial last stack with no frame of the
 * app's own proves nothing.
 */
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

/*
 * If a() and then b() spend their time in the same helper, the helper is on every stack and never
 * seems to return. This finds a(), the innermost caller that has ended, or returns NULL. A later
 * stack that is partial may only have lost the caller's frame, so it rules the caller out.
 */
static const struct function_stats *find_ended_caller(const struct profile *profile,
						      const struct function_stats *helper)
{
	const struct function_stats *best = NULL;

	/* count_stack() adds functions outermost first, so the last match is the innermost. */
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

/*
 * Walks the control flow of a function. Compiled code has the same frame at an instruction however
 * it gets there, so each instruction is visited once.
 *
 * There is one exception: nothing marks a call that does not return, such as abort(). What follows
 * it can be another block, another function or data. So the code after a call is visited only when
 * nothing else is left, by which time a block that a jump leads to already has its true state.
 */
#include "paths.h"

#include <stdlib.h>

#include "cleanup.h"
#include "macros.h"

enum {
	MAX_PENDING = 1024,
	/* No real frame is this large. The limit keeps the sums far from an overflow. */
	MAX_FRAME = 1 << 24,
	/* A constant is used for sp only if it was set within this many instructions. */
	CONSTANT_LIFE = 16,
	/* Compilers use x9 to x17 for the size of a frame. Lower registers have alloca()'s size. */
	FIRST_SCRATCH_REGISTER = 9,
};

struct path_visit {
	uint32_t key; /* the offset in the code plus 1; 0 for an empty entry */
	int32_t depth;
};

struct walker {
	struct path_walk *walk;
	size_t visit_count, table_size;
	size_t jump_count, first_call, call_count;
	struct path jumps[MAX_PENDING]; /* a stack */
	struct path calls[MAX_PENDING]; /* a ring, oldest first */
	struct path_visit *visits;      /* a hash table, at most half full */
};

/* Returns false if the instruction has been visited before, or may not be. */
static bool visit(struct walker *walker, const struct path *path)
{
	struct path_walk *walk = walker->walk;
	const uint32_t key = (uint32_t)(path->address - walk->code->start) + 1;
	size_t index = key % walker->table_size;

	if (path->address < walk->low || path->address >= walk->high ||
	    !code_contains(walk->code, path->address) ||
	    walker->visit_count == walk->max_instructions)
		return false;
	for (; walker->visits[index].key; index = (index + 1) % walker->table_size) {
		if (walker->visits[index].key == key) {
			walk->depth_varies |= walker->visits[index].depth != path->depth &&
					      !path->no_jump_since_call;
			return false;
		}
	}
	walker->visits[index] = (struct path_visit){ key, path->depth };
	walker->visit_count++;
	return true;
}

static void set_sp_from_fp(struct path *path, int32_t amount)
{
	path->depth = path->fp_depth - amount;
	path->padding = 0;
	path->dynamic = false;
	if (path->has_fp || path->base_is_fp)
		return;
	/* From here on slots count from the fp at the start, so the earlier ones mean nothing. */
	path->base_is_fp = true;
	for (size_t i = 0; i < TRACKED_COUNT; i++) {
		path->registers[i].stored = false;
		if (path->registers[i].now.where == SAVED_ON_STACK)
			path->registers[i].now.where = SAVED_NOWHERE;
	}
}

static void apply_effect(struct path_walk *walk, struct path *path,
			 const struct instruction *instruction)
{
	const bool has_constant =
		path->constant_life > 0 && path->constant_register == instruction->operand;
	const int32_t amount = instruction->amount;

	if (path->constant_life > 0)
		path->constant_life--;
	if (instruction->effect == EFFECT_SP_ADD) {
		path->depth -= amount;
	} else if (instruction->effect == EFFECT_SP_ADD_REGISTER && has_constant) {
		path->depth -= amount * path->constant;
	} else if (instruction->effect == EFFECT_SP_ADD_REGISTER ||
		   instruction->effect == EFFECT_SP_UNKNOWN) {
		path->dynamic = walk->depth_varies = true;
	} else if (instruction->effect == EFFECT_SP_ALIGN) {
		path->padding = MIN(path->padding + amount, MAX_FRAME);
	} else if (instruction->effect == EFFECT_SP_FROM_FP) {
		walk->restores_from_fp = true;
		set_sp_from_fp(path, amount);
	} else if (instruction->effect == EFFECT_FP_FROM_SP && !path->dynamic) {
		path->has_fp = true;
		path->fp_depth = path->depth - amount;
		path->fp_after_padding = path->padding > 0;
		path->padding = 0;
	} else if (instruction->effect == EFFECT_FP_ADD) {
		path->fp_depth = CLAMP(path->fp_depth - amount, -MAX_FRAME, MAX_FRAME);
	} else if (instruction->effect == EFFECT_SET_CONSTANT &&
		   instruction->operand >= FIRST_SCRATCH_REGISTER) {
		path->constant_register = instruction->operand;
		path->constant = amount;
		path->constant_life = CONSTANT_LIFE;
	}
}

static void apply_transfers(struct path *path, const struct instruction *instruction)
{
	const bool exact = !path->dynamic && path->padding == 0;

	for (size_t i = 0; i < TRACKED_COUNT; i++) {
		__typeof__(&path->registers[i]) state = &path->registers[i];
		const int32_t slot = instruction->offsets[i] - path->depth;

		if (!(instruction->transferred >> i & 1))
			continue;
		if (instruction->loads && exact && state->stored && state->store_slot == slot) {
			state->now = state->store_value;
			state->stored = false;
		} else if (instruction->loads) {
			state->now =
				(struct path_value){ exact ? SAVED_ON_STACK : SAVED_NOWHERE, slot };
		} else if (exact && !state->stored) {
			state->stored = true;
			state->store_slot = slot;
			state->store_value = state->now;
		}
	}
}

static void defer_call(struct walker *walker, struct path path)
{
	path.registers[TRACKED_LINK].now.where = SAVED_NOWHERE;
	path.least_depth_at_call =
		path.has_called ? MIN(path.least_depth_at_call, path.depth) : path.depth;
	path.has_called = path.no_jump_since_call = true;
	path.constant_life = 0;
	if (walker->call_count < MAX_PENDING)
		walker->calls[(walker->first_call + walker->call_count++) % MAX_PENDING] = path;
}

static void defer_jump(struct walker *walker, struct path path, uint64_t target)
{
	path.address = target;
	path.conditional_left = 0;
	path.no_jump_since_call = false;
	if (walker->jump_count < MAX_PENDING)
		walker->jumps[walker->jump_count++] = path;
}

/*
 * Follows one path until it ends. Returns true if a callback has ended the walk.
 *
 * A run of conditional ARM instructions, such as "addeq sp, #8; popeq {r4, pc}", is applied to
 * `taken`. `path` goes on as if the condition were false.
 */
static bool follow(struct walker *walker, struct path path)
{
	struct path_walk *walk = walker->walk;
	struct path taken = path;

	for (bool in_run = false; abs(path.depth) < MAX_FRAME && visit(walker, &path);) {
		if (walk->on_instruction && walk->on_instruction(walk, &path))
			return true;

		const struct instruction instruction =
			instruction_decode(walk->code, walk->isa, path.address);
		const bool conditional = instruction.conditional || path.conditional_left > 0;
		if (instruction.amount <= -MAX_FRAME || instruction.amount >= MAX_FRAME)
			return false;
		path.address += instruction.length;
		path.conditional_left = path.conditional_left > 0 ? path.conditional_left - 1
								  : instruction.it_count;
		if (!conditional || !in_run || abs(taken.depth) >= MAX_FRAME)
			taken = path;
		taken.address = path.address;
		taken.conditional_left = path.conditional_left;
		in_run = conditional && instruction.flow == FLOW_NEXT;
		apply_effect(walk, &taken, &instruction);
		apply_transfers(&taken, &instruction);

		if (instruction.flow == FLOW_CALL) {
			defer_call(walker, taken);
			return false;
		}
		if (instruction.flow == FLOW_JUMP)
			defer_jump(walker, taken, instruction.target);
		else if ((instruction.flow == FLOW_RETURN ||
			  instruction.flow == FLOW_JUMP_UNKNOWN) &&
			 walk->on_exit && walk->on_exit(walk, &taken, &instruction))
			return true;
		if (conditional)
			continue;
		if (instruction.flow != FLOW_NEXT)
			return false;
		path = taken;
	}
	return false;
}

bool paths_walk(struct path_walk *walk, const struct path *start)
{
	const size_t table_size = 2 * walk->max_instructions + 1;
	AUTO_FREE struct path_visit *visits = calloc(table_size, sizeof(*visits));
	/* Not zeroed, so that only the pages in use are touched. */
	AUTO_FREE struct walker *walker = malloc(sizeof(*walker));

	if (!visits || !walker)
		return false;
	walker->walk = walk;
	walker->visits = visits;
	walker->table_size = table_size;
	walker->visit_count = walker->first_call = walker->call_count = 0;
	walker->jumps[0] = *start;
	for (walker->jump_count = 1; walker->jump_count + walker->call_count > 0;) {
		const struct path *next;

		if (walker->jump_count > 0) {
			next = &walker->jumps[--walker->jump_count];
		} else {
			next = &walker->calls[walker->first_call++ % MAX_PENDING];
			walker->call_count--;
		}
		if (follow(walker, *next))
			return true;
	}
	return false;
}

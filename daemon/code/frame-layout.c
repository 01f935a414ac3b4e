/* Turns the paths through a function (paths.c) into the layout of its frame at one point. */
#include "frame-layout.h"

#include "macros.h"
#include "paths.h"

enum {
	MAX_INSTRUCTIONS = 16384,
	MAX_CALL_BYTES = 9,
	/* How far back a prologue is searched, and how many pushes are tried on the way. */
	MAX_FUNCTION_BYTES = 16384,
	MAX_PROLOGUE_TRIES = 8,
	/* The first push is at most this far before the store of lr. */
	MAX_PUSH_DISTANCE = 48,
	/* lr is at the top of a frame. Only 4 arguments of a variadic function are above it. */
	MAX_LINK_DEPTH = 20,
};

/* On x86-64, a call pushes the return address. */
static int32_t get_call_depth(enum isa isa)
{
	return isa == ISA_X86_64 ? 8 : 0;
}

static struct path_walk make_walk(const struct code_point *point, uint64_t low, uint64_t high)
{
	const uint64_t most = high ? (high - low) / isa_alignment(point->isa) : MAX_INSTRUCTIONS;

	return (struct path_walk){
		.code = point->code,
		.isa = point->isa,
		.low = low,
		.high = high ? high : UINT64_MAX,
		.max_instructions = (size_t)MIN(most, MAX_INSTRUCTIONS),
	};
}

struct entry_search {
	struct path_walk walk;
	uint64_t goal;
	bool after_call, found, has_switch;
	struct path at_goal, at_switch;
};

/*
 * For a return address, the goal is the call before it. What follows a call may be the end of the
 * function, or a block with another frame. The call is matched by its end, because on x86-64 its
 * start cannot be told from behind.
 */
static bool note_goal(struct path_walk *walk, const struct path *path)
{
	struct entry_search *search = container_of(walk, struct entry_search, walk);
	const uint64_t distance = search->goal - path->address;
	bool arrived = distance == 0 && !search->after_call;

	if (search->after_call && distance <= MAX_CALL_BYTES) {
		const struct instruction call =
			instruction_decode(walk->code, walk->isa, path->address);

		arrived = call.flow == FLOW_CALL && call.length == distance;
	}
	if (arrived) {
		search->found = true;
		search->at_goal = *path;
	}
	return false;
}

/* A jump table is not read. Its cases have the frame of the jump; a tail call has a smaller one. */
static bool note_switch(struct path_walk *walk, const struct path *path,
			const struct instruction *instruction)
{
	struct entry_search *search = container_of(walk, struct entry_search, walk);

	if (instruction->flow == FLOW_JUMP_UNKNOWN && !instruction->slot &&
	    (path->depth > 0 || !search->after_call) &&
	    (!search->has_switch || path->depth > search->at_switch.depth)) {
		search->has_switch = true;
		search->at_switch = *path;
	}
	return false;
}

static void describe_from_entry(const struct path_walk *walk, const struct path *path,
				struct frame_layout *layout)
{
	const int32_t call_depth = get_call_depth(walk->isa);
	/* An alloca() on any path counts, because the thread may have taken that path. */
	const bool dynamic = path->dynamic || (path->has_fp && walk->depth_varies &&
					       walk->restores_from_fp && path->depth > 0);

	*layout = (struct frame_layout){
		.has_fp = path->has_fp,
		.fp_offset = path->depth - path->fp_depth,
		.padding = path->padding,
		.dynamic = dynamic,
	};
	if (path->fp_after_padding || path->base_is_fp) {
		layout->cfa_base = CFA_UNKNOWN;
	} else if (!dynamic && path->padding == 0) {
		layout->cfa_base = CFA_FROM_SP;
		layout->cfa_offset = path->depth + call_depth;
	} else if (path->has_fp) {
		layout->cfa_base = CFA_FROM_FP;
		layout->cfa_offset = path->fp_depth + call_depth;
	}
	for (size_t i = 0; i < TRACKED_COUNT; i++) {
		if (path->registers[i].stored &&
		    path->registers[i].store_value.where == SAVED_IN_REGISTER)
			layout->saved[i] = (struct saved_register){
				SAVED_ON_STACK, path->registers[i].store_slot - call_depth
			};
		else if (path->registers[i].now.where != SAVED_IN_REGISTER)
			layout->saved[i].where = SAVED_NOWHERE;
	}
	if (call_depth > 0)
		layout->saved[TRACKED_LINK] =
			(struct saved_register){ SAVED_ON_STACK, -call_depth };
}

bool frame_layout_from_entry(const struct code_point *point, uint64_t entry, uint64_t end,
			     struct frame_layout *layout)
{
	struct entry_search search = { .walk = make_walk(point, entry, end),
				       .goal = point->address };

	search.after_call = point->after_call;
	search.walk.on_instruction = note_goal;
	search.walk.on_exit = note_switch;
	paths_walk(&search.walk, &(struct path){ .address = entry });
	if (!search.found && !search.has_switch)
		return false;
	describe_from_entry(&search.walk, search.found ? &search.at_goal : &search.at_switch,
			    layout);
	if (point->after_call && layout->saved[TRACKED_LINK].where == SAVED_IN_REGISTER)
		layout->saved[TRACKED_LINK].where = SAVED_NOWHERE;
	return true;
}

struct return_search {
	struct path_walk walk;
	layout_check *check;
	void *context;
};

/*
 * After a call that does not return, a path can run on into the next function and reach its return.
 * Such a path has not restored the link register. On x86-64 it returns with the sp of the call,
 * which a function that keeps the stack aligned to 16 bytes cannot do.
 */
static bool is_real_return(enum isa isa, const struct path *path,
			   const struct instruction *instruction)
{
	const enum saved_where link = path->registers[TRACKED_LINK].now.where;

	if (path->dynamic || path->padding > 0 || path->fp_after_padding || path->depth > 0)
		return false;
	if (isa != ISA_X86_64)
		return instruction->flow == FLOW_RETURN
			       ? link != SAVED_NOWHERE
			       : link == SAVED_ON_STACK && !isa_is_arm32(isa);
	return (instruction->flow == FLOW_RETURN || instruction->slot) &&
	       (path->base_is_fp || !path->has_called || path->depth < path->least_depth_at_call);
}

static bool try_return(struct path_walk *walk, const struct path *path,
		       const struct instruction *instruction)
{
	const struct return_search *search = container_of(walk, struct return_search, walk);
	const int32_t call_depth = get_call_depth(walk->isa);
	struct frame_layout layout = {
		.cfa_base = path->base_is_fp ? CFA_FROM_FP : CFA_FROM_SP,
		.cfa_offset = call_depth - path->depth,
	};

	if (!is_real_return(walk->isa, path, instruction))
		return false;
	for (size_t i = 0; i < TRACKED_COUNT; i++) {
		const struct path_value *value = &path->registers[i].now;

		layout.saved[i].where = value->where;
		if (value->where == SAVED_ON_STACK)
			layout.saved[i].offset = value->slot - layout.cfa_offset;
	}
	if (call_depth > 0)
		layout.saved[TRACKED_LINK] = (struct saved_register){ SAVED_ON_STACK, -call_depth };
	return search->check(&layout, search->context);
}

bool frame_layout_from_return(const struct code_point *point, layout_check *check, void *context)
{
	struct return_search search = { make_walk(point, 0, 0), check, context };
	struct path start = { .address = point->address, .has_called = point->after_call };

	if (point->after_call)
		start.registers[TRACKED_LINK].now.where = SAVED_NOWHERE;
	search.walk.on_exit = try_return;
	return paths_walk(&search.walk, &start);
}

static bool lowers_sp(const struct instruction *instruction)
{
	return instruction->effect == EFFECT_SP_ADD && instruction->amount < 0 &&
	       !instruction->conditional;
}

/*
 * The constants of the previous function often come just before a prologue. The low half of a small
 * constant, such as 0x0002b450, can look like a 16-bit push.
 */
static bool is_small_constant(const struct code_point *point, uint64_t address)
{
	if (point->isa != ISA_THUMB || address % 4 != 0 || !code_contains(point->code, address + 3))
		return false;

	const uint8_t top = point->code->bytes[address + 3 - point->code->start];
	return instruction_decode(point->code, point->isa, address).length == 2 &&
	       (top == 0x00 || top == 0xff);
}

/* Goes back over an earlier push or "sub sp" from which the code runs straight to address. */
static uint64_t find_first_push(const struct code_point *point, uint64_t address)
{
	uint64_t first = address;

	for (uint64_t from = address; address - from < MAX_PUSH_DISTANCE;) {
		from -= isa_alignment(point->isa);

		struct instruction instruction = instruction_decode(point->code, point->isa, from);
		uint64_t at = from;
		if (!lowers_sp(&instruction) || is_small_constant(point, from))
			continue;
		while (instruction.flow == FLOW_NEXT && (at += instruction.length) < address)
			instruction = instruction_decode(point->code, point->isa, at);
		if (at == address)
			first = from;
	}
	return first;
}

uint64_t frame_layout_find_prologue(const struct code_point *point)
{
	const uint64_t start = point->address - point->address % isa_alignment(point->isa);
	struct frame_layout layout;
	int tries = 0;

	for (uint64_t at = start; start - at < MAX_FUNCTION_BYTES && tries < MAX_PROLOGUE_TRIES &&
				  at > point->code->start;) {
		at -= isa_alignment(point->isa);

		const struct instruction instruction =
			instruction_decode(point->code, point->isa, at);
		if (instruction.loads || !(instruction.transferred >> TRACKED_LINK & 1) ||
		    instruction.conditional)
			continue;

		/* lr is also used for other values, so a store of it must be close to a push. */
		const uint64_t entry = find_first_push(point, at);
		if (entry == at && !lowers_sp(&instruction))
			continue;
		tries++;
		if (frame_layout_from_entry(point, entry, 0, &layout) &&
		    layout.saved[TRACKED_LINK].offset >= -MAX_LINK_DEPTH)
			return entry;
	}
	return 0;
}

static bool is_goal(struct path_walk *walk, const struct path *path)
{
	return path->address == container_of(walk, struct entry_search, walk)->goal &&
	       path->depth >= 0;
}

bool code_leads_to(const struct code_point *point, uint64_t entry, size_t max_instructions)
{
	struct entry_search search = { .walk = make_walk(point, 0, 0), .goal = point->address };

	search.walk.max_instructions = max_instructions;
	search.walk.on_instruction = is_goal;
	return paths_walk(&search.walk, &(struct path){ .address = entry });
}

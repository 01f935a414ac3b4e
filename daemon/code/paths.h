/* Follows every path through a function, and keeps track of its stack frame on each. */
#pragma once

#include "frame-layout.h"

/* Where a value is: see enum saved_where. slot counts from the base of the path. */
struct path_value {
	enum saved_where where;
	int32_t slot;
};

/* The state just before the instruction at address. */
struct path {
	uint64_t address;

	/* sp is base - depth. The base is the sp at the start or, if base_is_fp, the fp there. */
	bool base_is_fp;
	int32_t depth;
	int32_t padding; /* aligning sp has made depth up to this much greater */
	bool dynamic;    /* depth is greater by an unknown amount */
	bool has_fp;     /* fp has been set on this path, to base - fp_depth */
	int32_t fp_depth;
	bool fp_after_padding; /* sp was aligned before that, so fp_depth is not exact */

	struct {
		/* What the register has now. SAVED_IN_REGISTER is its value at the start. */
		struct path_value now;
		/* Its first store on the path, until that slot is loaded again. */
		bool stored;
		int32_t store_slot;
		struct path_value store_value;
	} registers[TRACKED_COUNT];

	bool has_called;
	int32_t least_depth_at_call;
	bool no_jump_since_call;

	uint8_t conditional_left; /* of a Thumb IT block */
	uint8_t constant_register, constant_life;
	int32_t constant;
};

struct path_walk {
	const struct code *code;
	enum isa isa;
	uint64_t low, high; /* a path ends when it leaves this range */
	size_t max_instructions;

	/* Either may be NULL. If one returns true, the walk ends. */
	bool (*on_instruction)(struct path_walk *walk, const struct path *path);
	/* For FLOW_RETURN and FLOW_JUMP_UNKNOWN. path has the state after the instruction. */
	bool (*on_exit)(struct path_walk *walk, const struct path *path,
			const struct instruction *instruction);

	/* Set by the walk: on some path sp changes by an unknown amount, or is set from fp. */
	bool depth_varies, restores_from_fp;
};

/* Visits each instruction once. Returns true if a callback has ended the walk. */
bool paths_walk(struct path_walk *walk, const struct path *start);

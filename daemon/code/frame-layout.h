/*
 * Works out the layout of a function's stack frame from its machine code. This serves where no
 * unwind table covers the function, or where its table needs a register that is not known.
 */
#pragma once

#include "instruction.h"

/* A point in a function. On 32-bit ARM, address does not have the Thumb bit. */
struct code_point {
	const struct code *code;
	enum isa isa;
	uint64_t address;
	bool after_call; /* address is a return address, so the link register is overwritten */
};

enum saved_where {
	SAVED_IN_REGISTER, /* the register still has the caller's value */
	SAVED_ON_STACK,
	SAVED_NOWHERE,
};

/* "CFA" is the stack pointer of the caller, as in DWARF. On x86-64, TRACKED_LINK is at CFA - 8. */
struct frame_layout {
	enum {
		CFA_UNKNOWN,
		CFA_FROM_SP,
		CFA_FROM_FP,
	} cfa_base;
	int32_t cfa_offset;
	struct saved_register {
		enum saved_where where;
		int32_t offset; /* from the CFA */
	} saved[TRACKED_COUNT];

	/* If has_fp, the frame pointer is fp_offset to fp_offset + padding above sp. */
	bool has_fp;
	int32_t fp_offset, padding;
	bool dynamic; /* the function calls alloca(), so the frame pointer can be further up */
};

/*
 * Follows the code from a function's entry to the point. end is the end of the function, or 0 if
 * that is not known. Returns false if no path leads to the point.
 */
bool frame_layout_from_entry(const struct code_point *point, uint64_t entry, uint64_t end,
			     struct frame_layout *layout);

/* Tests a layout against the real stack. */
typedef bool layout_check(const struct frame_layout *layout, void *context);

/*
 * Follows the code from the point to each return in turn, until check accepts the layout. It needs
 * no entry, but fails in a function that never returns.
 */
bool frame_layout_from_return(const struct code_point *point, layout_check *check, void *context);

/*
 * For 32-bit ARM: searches backwards for the prologue of the function that contains the point.
 * Returns the address of its first push, or 0. That is the entry, or a few instructions after it.
 */
uint64_t frame_layout_find_prologue(const struct code_point *point);

/*
 * Whether execution can get from entry to the point without a return, so through jumps and tail
 * calls. At most max_instructions are followed.
 */
bool code_leads_to(const struct code_point *point, uint64_t entry, size_t max_instructions);

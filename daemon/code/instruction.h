/*
 * Decodes machine instructions as far as unwinding needs them: where execution goes next, and what
 * happens to the stack pointer, the frame pointer and the return address. Every decoder is built on
 * every architecture, and only reads the bytes that it is given.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum isa {
	ISA_X86_64,
	ISA_ARM64,
	ISA_ARM,   /* 32-bit ARM in ARM state */
	ISA_THUMB, /* 32-bit ARM in Thumb state */
};

/* Registers of 32-bit ARM. Instructions, DWARF, ptrace and perf all use these numbers. */
enum {
	ARM_THUMB_FP = 7,
	ARM_FP = 11,
	ARM_SP = 13,
	ARM_LR = 14,
	ARM_PC = 15,
};

/* The bytes of an executable segment, and its address in the process. */
struct code {
	const uint8_t *bytes;
	uint64_t start;
	size_t size;
};

enum flow {
	FLOW_NEXT,
	FLOW_JUMP,
	FLOW_JUMP_UNKNOWN, /* through a register or a table */
	FLOW_CALL,
	FLOW_RETURN,
	FLOW_STOP, /* a trap, or bytes that are not an instruction */
};

/* "fp" is %rbp, x29, r11 in ARM state or r7 in Thumb state. */
enum stack_effect {
	EFFECT_NONE,
	EFFECT_SP_ADD,       /* sp += amount */
	EFFECT_SP_ALIGN,     /* sp goes down by 0 to amount */
	EFFECT_SP_UNKNOWN,   /* as in alloca() */
	EFFECT_SP_FROM_FP,   /* sp = fp + amount */
	EFFECT_FP_FROM_SP,   /* fp = sp + amount */
	EFFECT_FP_ADD,       /* fp += amount */
	EFFECT_SET_CONSTANT, /* register = amount; arm64 needs this for a frame of 4 KiB or more */
	EFFECT_SP_ADD_REGISTER, /* sp += amount * register, and amount is 1 or -1 */
};

/* The registers whose saves and restores are followed. */
enum tracked_register {
	TRACKED_LINK,     /* x30 or lr; a load into pc counts as a load into lr and a return */
	TRACKED_FP,       /* %rbp, x29 or r11 */
	TRACKED_THUMB_FP, /* r7 */
	TRACKED_COUNT,
};

struct instruction {
	uint8_t length;
	bool conditional;
	bool is_syscall;
	uint8_t it_count; /* for Thumb's IT: how many of the next instructions are conditional */

	enum flow flow;
	/* Of a direct jump or call, or 0. Bit 0 is set for a call to Thumb code. */
	uint64_t target;
	uint64_t slot; /* for x86-64's call or jump through *slot(%rip): the pointer's address */

	enum stack_effect effect;
	int32_t amount;
	uint8_t operand; /* the register of EFFECT_SET_CONSTANT and EFFECT_SP_ADD_REGISTER */

	/* Bit N is set if tracked register N is loaded or stored, at offsets[N] from the new sp. */
	uint8_t transferred;
	bool loads;
	int32_t offsets[TRACKED_COUNT];
};

/* Outside the code, the result is FLOW_STOP. */
struct instruction instruction_decode(const struct code *code, enum isa isa, uint64_t address);

/* Finds the call instruction that ends at return_address. Returns false if there is none. */
bool instruction_find_call(const struct code *code, enum isa isa, uint64_t return_address,
			   struct instruction *call);

/*
 * For ARM and arm64: finds the next direct call at or after address whose target is in the code.
 * Returns its address, or 0. Data, or code of the other state, can look like a call too.
 */
uint64_t instruction_next_call(const struct code *code, enum isa isa, uint64_t address,
			       struct instruction *call);

/* address is a PLT entry. Returns the address of the GOT slot that it jumps through, or 0. */
uint64_t instruction_find_stub_slot(const struct code *code, enum isa isa, uint64_t address);

/* Tells ARM code from Thumb code by the bytes around the address. */
enum isa instruction_guess_arm_state(const struct code *code, uint64_t address);

/* Instructions start at multiples of this. */
static inline unsigned isa_alignment(enum isa isa)
{
	return isa == ISA_X86_64 ? 1 : isa == ISA_THUMB ? 2 : 4;
}

static inline bool isa_is_arm32(enum isa isa)
{
	return isa == ISA_ARM || isa == ISA_THUMB;
}

static inline bool code_contains(const struct code *code, uint64_t address)
{
	return address - code->start < code->size;
}

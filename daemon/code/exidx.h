/*
 * The unwind tables of 32-bit ARM: .ARM.exidx and .ARM.extab, as the "Exception Handling ABI for
 * the Arm Architecture" defines them. They describe a function's body, and not its prologue or
 * epilogue.
 */
#pragma once

#include "instruction.h"

enum {
	EXIDX_MAX_OPCODES = 64
};

struct exidx_program {
	uint8_t opcodes[EXIDX_MAX_OPCODES];
	size_t count;
};

/*
 * Finds the opcodes for an address. The index is size bytes at the address table, and segment must
 * contain it and .ARM.extab. Returns false for an entry with EXIDX_CANTUNWIND, or a damaged one.
 */
bool exidx_find(const struct code *segment, uint64_t table, size_t size, uint64_t address,
		struct exidx_program *program);

struct exidx_machine {
	uint32_t registers[16];
	uint32_t known;  /* bit N is set if registers[N] is valid */
	uint32_t popped; /* set by exidx_run(): the registers that it has read from the stack */
	bool (*read)(void *context, uint32_t address, uint32_t *word);
	void *context;
};

enum exidx_result {
	EXIDX_DONE,
	EXIDX_NEEDS_REGISTER, /* the program sets sp from a register that is not known */
	EXIDX_FAILED,
};

/* Sets the registers to the caller's. The return address is in pc if popped, and else in lr. */
enum exidx_result exidx_run(const struct exidx_program *program, struct exidx_machine *machine);

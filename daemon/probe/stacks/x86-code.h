/*
 * Decodes the few x86-64 instructions that tell where a function's frame record is, and whether a
 * word on the stack is a return address from that function. The functions only read their buffers.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
	X86_PROLOGUE_BYTES = 192,
	X86_CALL_BYTES = 7,  /* the longest call, without its prefix */
	X86_STUB_BYTES = 11, /* endbr64, and jmp *slot(%rip) with a bnd prefix */
};

/* How far the frame pointer is above the stack pointer when a function's prologue has run. */
struct x86_frame_size {
	uint64_t least;
	uint64_t padding; /* up to this much more, if the prologue aligns the stack pointer */
};

/*
 * code is the start of a function. Returns false if it is not seen to set up a frame pointer.
 * Decoding ends at the first jump, call or unknown instruction after that, so the real frame can be
 * larger. alloca() also makes it larger.
 */
bool x86_decode_prologue(const uint8_t *code, size_t size, struct x86_frame_size *frame);

/* Both are 0 for a call through a register or a computed address. */
struct x86_call {
	uint64_t target; /* of a direct call */
	uint64_t slot;   /* for call *slot(%rip): the address of the pointer to the target */
};

/* code is what comes just before return_address. Returns false if it does not end in a call. */
bool x86_decode_call(const uint8_t code[X86_CALL_BYTES], uint64_t return_address,
		     struct x86_call *call);

/* code is a PLT entry at address. Returns the address of its GOT slot, or 0. */
uint64_t x86_decode_stub(const uint8_t code[X86_STUB_BYTES], uint64_t address);

/* Passes the bytes at an address to the decoder of their instruction set. */
#include <string.h>

#include "decoders.h"
#include "macros.h"

/* Returns how many of the bytes are inside the code. */
static size_t copy_bytes(const struct code *code, uint64_t address, uint8_t bytes[DECODER_BYTES])
{
	const size_t offset = (size_t)(address - code->start);
	const size_t count =
		code_contains(code, address) ? MIN(code->size - offset, DECODER_BYTES) : 0;

	memset(bytes, 0, DECODER_BYTES);
	if (count > 0)
		memcpy(bytes, code->bytes + offset, count);
	return count;
}

struct instruction instruction_decode(const struct code *code, enum isa isa, uint64_t address)
{
	static void (*const decoders[])(const uint8_t *, uint64_t, struct instruction *) = {
		[ISA_X86_64] = x86_decode,
		[ISA_ARM64] = arm64_decode,
		[ISA_ARM] = arm_decode,
		[ISA_THUMB] = thumb_decode,
	};
	struct instruction instruction = { 0 };
	uint8_t bytes[DECODER_BYTES];
	const size_t count = copy_bytes(code, address, bytes);

	decoders[isa](bytes, address, &instruction);
	if (instruction.length > count || address % isa_alignment(isa) != 0)
		return (struct instruction){ .length = instruction.length, .flow = FLOW_STOP };
	return instruction;
}

bool instruction_find_call(const struct code *code, enum isa isa, uint64_t return_address,
			   struct instruction *call)
{
	/* Forms with a known target come first, as their last bytes can look like a call too. */
	static const uint8_t lengths[][6] = {
		[ISA_X86_64] = { 6, 5, 2, 3, 4, 7 },
		[ISA_ARM64] = { 4 },
		[ISA_ARM] = { 4 },
		[ISA_THUMB] = { 4, 2 },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(lengths[0]) && lengths[isa][i] > 0; i++) {
		*call = instruction_decode(code, isa, return_address - lengths[isa][i]);
		if (call->flow == FLOW_CALL && call->length == lengths[isa][i] &&
		    (!call->target || code_contains(code, call->target)))
			return true;
	}
	return false;
}

/* A quick test that lets every bl and blx with a constant target pass. */
static bool may_be_direct_call(enum isa isa, const uint8_t *bytes)
{
	return isa == ISA_ARM64 ? bytes[3] >> 2 == 0x94 >> 2
	       : isa == ISA_ARM ? (bytes[3] & 0xf) == 0xb || bytes[3] == 0xfa
				: bytes[1] >> 3 == 0xf0 >> 3 && bytes[3] >= 0xc0;
}

uint64_t instruction_next_call(const struct code *code, enum isa isa, uint64_t address,
			       struct instruction *call)
{
	const unsigned step = isa_alignment(isa);

	for (size_t at = (size_t)(address - code->start); at + 4 <= code->size; at += step) {
		if (!may_be_direct_call(isa, code->bytes + at))
			continue;
		*call = instruction_decode(code, isa, code->start + at);
		if (call->flow == FLOW_CALL && code_contains(code, call->target))
			return code->start + at;
	}
	return 0;
}

uint64_t instruction_find_stub_slot(const struct code *code, enum isa isa, uint64_t address)
{
	uint8_t bytes[DECODER_BYTES];

	copy_bytes(code, address, bytes);
	return isa == ISA_X86_64  ? x86_find_stub_slot(bytes, address)
	       : isa == ISA_ARM64 ? arm64_find_stub_slot(bytes, address)
				  : arm_find_stub_slot(bytes, address);
}

/*
 * The top 4 bits of an ARM instruction are its condition, which is mostly 0xe, "always". NEON
 * instructions and pld begin with 0xf2 to 0xf5. In Thumb code, only a few halfwords begin like
 * that.
 */
enum isa instruction_guess_arm_state(const struct code *code, uint64_t address)
{
	enum {
		ALWAYS = 0xe,
		LEAST_OF_8 = 5
	};
	uint8_t bytes[DECODER_BYTES];

	if (address % 4 != 0)
		return ISA_THUMB;
	/* The 8 words from the address on, around it, and up to it. */
	for (uint64_t back = 0; back <= 28; back += 4) {
		unsigned count = 0;

		copy_bytes(code, address - back, bytes);
		for (size_t at = 0; at < DECODER_BYTES; at += 4)
			count += bytes[at + 3] >> 4 == ALWAYS ||
				 (bytes[at + 3] >= 0xf2 && bytes[at + 3] <= 0xf5);
		if (count >= LEAST_OF_8)
			return ISA_ARM;
	}
	return ISA_THUMB;
}

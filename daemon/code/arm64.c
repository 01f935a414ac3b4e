/* Decodes the A64 instructions that branch, that change sp or x29, or that save x29 or x30. */
#include "decoders.h"

enum {
	FP = 29,
	LR = 30,
	SP = 31,
};

static void note_register(struct instruction *instruction, bool loads, unsigned number,
			  int32_t offset)
{
	if (number == FP || number == LR)
		note_transfer(instruction, loads, number == FP ? TRACKED_FP : TRACKED_LINK, offset);
}

/* ldp and stp. For vector registers, only the change of sp matters. */
static void decode_pair(uint32_t word, struct instruction *instruction)
{
	const bool vector = get_bits(word, 26, 1), loads = get_bits(word, 22, 1);
	const unsigned opc = word >> 30, size = vector ? 4U << opc : opc == 2 ? 8 : 4;
	const int32_t offset =
		note_indexing(instruction, get_bits(word, 24, 1), get_bits(word, 23, 1),
			      get_signed_bits(word, 15, 7) * (int32_t)size);

	if (!vector && size == 8) {
		note_register(instruction, loads, get_bits(word, 0, 5), offset);
		note_register(instruction, loads, get_bits(word, 10, 5), offset + 8);
	}
}

/* ldr and str with a constant offset. */
static void decode_single(uint32_t word, struct instruction *instruction)
{
	const bool scaled = get_bits(word, 24, 1);

	if (!scaled && get_bits(word, 21, 1))
		return;

	const int32_t offset =
		scaled ? (int32_t)get_bits(word, 10, 12) * 8
		       : note_indexing(instruction, get_bits(word, 11, 1), get_bits(word, 10, 1),
				       get_signed_bits(word, 12, 9));
	if ((word & 0xc4800000) == 0xc0000000) /* a 64-bit general register */
		note_register(instruction, get_bits(word, 22, 1), get_bits(word, 0, 5), offset);
}

static void decode_arithmetic(uint32_t word, struct instruction *instruction)
{
	const unsigned to = get_bits(word, 0, 5), from = get_bits(word, 5, 5);
	const int32_t sign = get_bits(word, 30, 1) ? -1 : 1;

	if ((word & 0xbf800000) == 0x91000000) { /* add and sub of a constant; mov with sp */
		const uint32_t constant = get_bits(word, 10, 12) << 12 * get_bits(word, 22, 1);

		note_addition(instruction, SP, FP, to, from, sign * (int32_t)constant);
	} else if ((word & 0xbfe0ffff) == 0x8b2063ff) { /* add and sub of a register, on sp */
		set_effect(instruction, EFFECT_SP_ADD_REGISTER, sign);
		instruction->operand = (uint8_t)get_bits(word, 16, 5);
	} else if ((word & 0xffe00000) == 0xd2800000) { /* movz */
		set_effect(instruction, EFFECT_SET_CONSTANT, (int32_t)get_bits(word, 5, 16));
		instruction->operand = (uint8_t)to;
	} else if (to == SP && ((word & 0xbfe00000) == 0x8b200000 ||  /* other add and sub */
				(word & 0xff800000) == 0x92000000 ||  /* and */
				(word & 0xffa0f800) == 0x04205000)) { /* SVE's addvl */
		set_effect(instruction, EFFECT_SP_UNKNOWN, 0);
	}
}

/* Returns false if the instruction is not a branch or a trap. */
static bool decode_branch(uint32_t word, uint64_t address, struct instruction *instruction)
{
	if ((word & 0x7c000000) == 0x14000000) { /* b, bl */
		set_flow(instruction, word >> 31 ? FLOW_CALL : FLOW_JUMP,
			 add_signed(address, (int64_t)get_signed_bits(word, 0, 26) * 4));
	} else if (word >> 24 == 0x54 || (word & 0x7c000000) == 0x34000000) { /* b.cond, cbz, tbz */
		const unsigned width = (word & 0x7e000000) == 0x36000000 ? 14 : 19;

		set_flow(instruction, FLOW_JUMP,
			 add_signed(address, (int64_t)get_signed_bits(word, 5, width) * 4));
		instruction->conditional = true;
	} else if ((word & 0xfe9f0000) == 0xd61f0000) { /* br, blr, ret, and their signed forms */
		static const enum flow flows[] = { FLOW_JUMP_UNKNOWN, FLOW_CALL, FLOW_RETURN,
						   FLOW_STOP };

		instruction->flow = flows[get_bits(word, 21, 2)];
	} else if (word >> 16 == 0 || word >> 21 == 0xd4200000 >> 21) { /* udf, brk */
		instruction->flow = FLOW_STOP;
	}
	return instruction->flow != FLOW_NEXT;
}

void arm64_decode(const uint8_t *bytes, uint64_t address, struct instruction *instruction)
{
	const uint32_t word = get_u32(bytes);
	const bool at_sp = get_bits(word, 5, 5) == SP;

	instruction->length = 4;
	instruction->is_syscall = word == 0xd4000001;
	if (decode_branch(word, address, instruction))
		return;
	if (at_sp && (word & 0x3a000000) == 0x28000000)
		decode_pair(word, instruction);
	else if (at_sp && (word & 0x3a000000) == 0x38000000)
		decode_single(word, instruction);
	else
		decode_arithmetic(word, instruction);
}

/* An entry begins with "adrp x16, page; ldr x17, [x16, #offset]". With BTI, "bti c" comes first. */
uint64_t arm64_find_stub_slot(const uint8_t *bytes, uint64_t address)
{
	const size_t skipped = get_u32(bytes) == 0xd503245f ? 4 : 0;
	const uint32_t adrp = get_u32(bytes + skipped), ldr = get_u32(bytes + skipped + 4);

	if ((adrp & 0x9f00001f) != 0x90000010 || (ldr & 0xffc003ff) != 0xf9400211)
		return 0;

	const int64_t pages = (int64_t)get_signed_bits(adrp, 5, 19) * 4 + get_bits(adrp, 29, 2);
	return add_signed((address + skipped) & ~UINT64_C(0xfff), pages * 4096) +
	       (uint64_t)get_bits(ldr, 10, 12) * 8;
}

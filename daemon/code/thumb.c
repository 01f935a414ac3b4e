/* Decodes the Thumb and Thumb-2 instructions that branch, change sp or r7, or save registers. */
#include "decoders.h"

enum {
	/* An instruction that reads pc gets its own address plus this. */
	PC_AHEAD = 4,
};

static void note_jump(struct instruction *instruction, uint64_t address, int32_t distance,
		      bool conditional)
{
	set_flow(instruction, FLOW_JUMP, add_signed(address + PC_AHEAD, distance));
	instruction->conditional = conditional;
}

/* add, mov, bx and blx, in the 16-bit forms that take any of the 16 registers. */
static void decode_any_register(uint32_t half, struct instruction *instruction)
{
	enum {
		ADD,
		CMP,
		MOV,
		BRANCH
	};
	const unsigned operation = get_bits(half, 8, 2), from = get_bits(half, 3, 4);
	const unsigned to = (half & 7) | get_bits(half, 7, 1) << 3;

	if (operation == CMP)
		return;
	if (operation == BRANCH && get_bits(half, 7, 1))
		instruction->flow = FLOW_CALL;
	else if (operation == BRANCH || to == ARM_PC)
		instruction->flow =
			operation != ADD && from == ARM_LR ? FLOW_RETURN : FLOW_JUMP_UNKNOWN;
	else if (operation == MOV)
		note_addition(instruction, ARM_SP, ARM_THUMB_FP, to, from, 0);
	else if (to == ARM_SP)
		set_effect(instruction, EFFECT_SP_UNKNOWN, 0);
}

static void decode_16(uint32_t half, uint64_t address, struct instruction *instruction)
{
	const unsigned top = half >> 8;
	const int32_t byte = (int32_t)(half & 0xff);

	if ((top & 0xf6) == 0xb4) { /* push, with lr in bit 8; pop, with pc in bit 8 */
		const bool loads = top & 8;

		arm_note_list(instruction, loads,
			      (half & 0xff) | (top & 1) << (loads ? ARM_PC : ARM_LR));
	} else if (top == 0xb0) { /* add sp, sub sp */
		set_effect(instruction, EFFECT_SP_ADD, (byte & 0x7f) * (byte & 0x80 ? -4 : 4));
	} else if (top == 0xaf) { /* add r7, sp */
		set_effect(instruction, EFFECT_FP_FROM_SP, byte * 4);
	} else if (top == 0x37 || (half & 0xfe3f) == 0x1c3f) { /* adds r7 */
		set_effect(instruction, EFFECT_FP_ADD,
			   top == 0x37 ? byte : (int32_t)get_bits(half, 6, 3));
	} else if (top >> 4 == 0x9) { /* ldr, str at sp */
		arm_note_register(instruction, top & 8, top & 7, byte * 4);
	} else if (top >> 2 == 0x44 >> 2) {
		decode_any_register(half, instruction);
	} else if (top == 0xde || top == 0xbe) { /* udf, bkpt */
		instruction->flow = FLOW_STOP;
	} else if (top >> 4 == 0xd && top != 0xdf) {
		note_jump(instruction, address, get_signed_bits(half, 0, 8) * 2, true);
	} else if (top >> 3 == 0xe0 >> 3) {
		note_jump(instruction, address, get_signed_bits(half, 0, 11) * 2, false);
	} else if ((top & 0xf5) == 0xb1) { /* cbz, cbnz */
		note_jump(instruction, address,
			  (int32_t)(get_bits(half, 9, 1) << 6 | get_bits(half, 3, 5) << 1), true);
	} else if (top == 0xbf && (half & 0xf)) { /* it */
		instruction->it_count = (uint8_t)(4 - __builtin_ctz(half));
	}
}

/* b, bl, blx and udf. In the 32-bit forms, first and second are the two halfwords. */
static void decode_branch(uint32_t first, uint32_t second, uint64_t address,
			  struct instruction *instruction)
{
	const uint32_t sign = get_bits(first, 10, 1), low = get_bits(second, 0, 11) << 1;
	const uint32_t j1 = get_bits(second, 13, 1), j2 = get_bits(second, 11, 1);
	const bool calls = get_bits(second, 14, 1), stays_thumb = get_bits(second, 12, 1);
	const int32_t far =
		get_signed_bits(sign << 24 | (j1 ^ sign ^ 1) << 23 | (j2 ^ sign ^ 1) << 22 |
					get_bits(first, 0, 10) << 12 | low,
				0, 25);
	const int32_t near = get_signed_bits(
		sign << 20 | j2 << 19 | j1 << 18 | get_bits(first, 0, 6) << 12 | low, 0, 21);
	const uint64_t target = add_signed(address + PC_AHEAD, far);

	if (calls)
		set_flow(instruction, FLOW_CALL, stays_thumb ? target | 1 : target & ~UINT64_C(3));
	else if (stays_thumb)
		note_jump(instruction, address, far, false);
	else if (get_bits(first, 7, 3) != 7)
		note_jump(instruction, address, near, true);
	else if (first >> 4 == 0xf7f && j1)
		instruction->flow = FLOW_STOP;
}

/* The constant of add.w and sub.w: 8 bits, or a rotated 1 and 7 bits. Repeated bytes give 0. */
static uint32_t expand_constant(uint32_t field)
{
	const uint32_t rotation = field >> 7;

	return rotation >= 8 ? (0x80 | (field & 0x7f)) << (32 - rotation) : field >> 8 ? 0 : field;
}

static void decode_constant_arithmetic(uint32_t first, uint32_t second,
				       struct instruction *instruction)
{
	const uint32_t field =
		get_bits(first, 10, 1) << 11 | get_bits(second, 12, 3) << 8 | (second & 0xff);
	const unsigned operation = get_bits(first, 5, 5), to = get_bits(second, 8, 4);
	const bool adds = operation == 0x08 || operation == 0x10; /* add.w, addw */
	const bool subtracts = operation == 0x0d || operation == 0x15;
	const uint32_t constant = operation & 0x10 ? field : expand_constant(field);

	if (adds || subtracts)
		note_addition(instruction, ARM_SP, ARM_THUMB_FP, to, first & 0xf,
			      (int32_t)(adds ? constant : 0 - constant));
	else if (to == ARM_SP)
		set_effect(instruction, EFFECT_SP_UNKNOWN, 0);
}

/* ldr.w and str.w. */
static void decode_word_access(uint32_t first, uint32_t second, struct instruction *instruction)
{
	const bool loads = get_bits(first, 4, 1), wide_offset = get_bits(first, 7, 1);
	const int32_t byte = (int32_t)(second & 0xff);

	if ((first & 0xf) == ARM_SP && (wide_offset || get_bits(second, 11, 1)))
		arm_note_register(instruction, loads, second >> 12,
				  wide_offset
					  ? (int32_t)(second & 0xfff)
					  : note_indexing(instruction, get_bits(second, 10, 1),
							  get_bits(second, 8, 1),
							  get_bits(second, 9, 1) ? byte : -byte));
	else if (loads && second >> 12 == ARM_PC)
		instruction->flow = FLOW_JUMP_UNKNOWN;
}

/* ldrd and strd at sp. */
static void decode_pair(uint32_t first, uint32_t second, struct instruction *instruction)
{
	const bool loads = get_bits(first, 4, 1);
	const int32_t offset =
		note_indexing(instruction, get_bits(first, 8, 1), get_bits(first, 5, 1),
			      (int32_t)(second & 0xff) * (get_bits(first, 7, 1) ? 4 : -4));

	arm_note_register(instruction, loads, second >> 12, offset);
	arm_note_register(instruction, loads, get_bits(second, 8, 4), offset + 4);
}

static void decode_32(uint32_t first, uint32_t second, uint64_t address,
		      struct instruction *instruction)
{
	if (first == 0xe92d || first == 0xe8bd) /* push.w, pop.w */
		arm_note_list(instruction, first == 0xe8bd, second);
	else if ((first & 0xfff0) == 0xe8d0 && (second & 0xffe0) == 0xf000) /* tbb, tbh */
		instruction->flow = FLOW_JUMP_UNKNOWN;
	else if ((first & 0xfe4f) == 0xe84d && (first & 0x0120))
		decode_pair(first, second, instruction);
	else if (((first & 0xffbf) == 0xed2d || (first & 0xffbf) == 0xecbd) &&
		 (second & 0x0e00) == 0x0a00)
		/* vpush, vpop */
		set_effect(instruction, EFFECT_SP_ADD,
			   (int32_t)(second & 0xff) * (get_bits(first, 4, 1) ? 4 : -4));
	else if (first >> 11 == 0xf000 >> 11 && second >> 15)
		decode_branch(first, second, address, instruction);
	else if (first >> 11 == 0xf000 >> 11)
		decode_constant_arithmetic(first, second, instruction);
	else if ((first & 0xff60) == 0xf840)
		decode_word_access(first, second, instruction);
	else if (first >> 9 == 0xea00 >> 9 &&
		 get_bits(second, 8, 4) == ARM_SP) /* with a register */
		set_effect(instruction, EFFECT_SP_UNKNOWN, 0);
}

void thumb_decode(const uint8_t *bytes, uint64_t address, struct instruction *instruction)
{
	const uint32_t first = get_u16(bytes);

	instruction->length = first >= 0xe800 ? 4 : 2;
	instruction->is_syscall = first == 0xdf00;
	if (instruction->length == 2)
		decode_16(first, address, instruction);
	else
		decode_32(first, get_u16(bytes + 2), address, instruction);
}

/* Decodes the ARM-state (A32) instructions that branch, change sp or r11, or save registers. */
#include "decoders.h"

enum {
	ALWAYS = 0xe,
	/* An instruction that reads pc gets its own address plus this. */
	PC_AHEAD = 8,
};

void arm_note_register(struct instruction *instruction, bool loads, unsigned number, int32_t offset)
{
	const bool returns = loads && number == ARM_PC;

	if (returns)
		instruction->flow = FLOW_RETURN;
	if (returns || number == ARM_LR)
		note_transfer(instruction, loads, TRACKED_LINK, offset);
	else if (number == ARM_FP || number == ARM_THUMB_FP)
		note_transfer(instruction, loads, number == ARM_FP ? TRACKED_FP : TRACKED_THUMB_FP,
			      offset);
}

void arm_note_list(struct instruction *instruction, bool loads, uint32_t list)
{
	const int32_t size = 4 * __builtin_popcount(list);
	int32_t offset = note_indexing(instruction, !loads, true, loads ? size : -size);

	for (unsigned number = 0; number <= ARM_PC; number++) {
		if (list >> number & 1) {
			arm_note_register(instruction, loads, number, offset);
			offset += 4;
		}
	}
}

/* A constant operand: 8 bits, rotated right by twice the 4 bits above them. */
static uint32_t get_constant(uint32_t word)
{
	const uint32_t byte = word & 0xff, rotation = 2 * get_bits(word, 8, 4);

	return rotation ? byte >> rotation | byte << (32 - rotation) : byte;
}

static void decode_data_processing(uint32_t word, struct instruction *instruction)
{
	enum {
		SUB = 2,
		ADD = 4,
		MOV = 13
	};
	const unsigned operation = get_bits(word, 21, 4), to = get_bits(word, 12, 4);
	const bool has_constant = get_bits(word, 25, 1);
	const bool moves = operation == MOV && !has_constant && get_bits(word, 4, 8) == 0;
	const uint32_t constant = get_constant(word);

	/* Comparisons, movw, movt and the system instructions. */
	if (operation >> 2 == 2)
		return;
	if (to == ARM_PC)
		instruction->flow =
			moves && (word & 0xf) == ARM_LR ? FLOW_RETURN : FLOW_JUMP_UNKNOWN;
	else if (moves)
		note_addition(instruction, ARM_SP, ARM_FP, to, word & 0xf, 0);
	else if (has_constant && (operation == ADD || operation == SUB))
		note_addition(instruction, ARM_SP, ARM_FP, to, get_bits(word, 16, 4),
			      (int32_t)(operation == ADD ? constant : 0 - constant));
	else if (to == ARM_SP)
		set_effect(instruction, EFFECT_SP_UNKNOWN, 0);
}

/* For ldr, str, ldrd and strd at sp. Returns the address relative to the new sp. */
static int32_t decode_address(uint32_t word, uint32_t distance, struct instruction *instruction)
{
	const bool before = get_bits(word, 24, 1), up = get_bits(word, 23, 1);

	return note_indexing(instruction, before, !before || get_bits(word, 21, 1),
			     up ? (int32_t)distance : -(int32_t)distance);
}

static void decode_load_or_store(uint32_t word, struct instruction *instruction)
{
	const unsigned number = get_bits(word, 12, 4);
	const bool loads = get_bits(word, 20, 1);

	if ((word & 0x0e4f0000) == 0x040d0000) /* a word at sp plus a constant */
		arm_note_register(instruction, loads, number,
				  decode_address(word, word & 0xfff, instruction));
	else if (loads && number == ARM_PC)
		instruction->flow = FLOW_JUMP_UNKNOWN;
}

static void decode_pair(uint32_t word, struct instruction *instruction)
{
	const unsigned number = get_bits(word, 12, 4);
	const bool loads = !get_bits(word, 5, 1);
	const int32_t offset =
		decode_address(word, get_bits(word, 8, 4) << 4 | (word & 0xf), instruction);

	arm_note_register(instruction, loads, number, offset);
	arm_note_register(instruction, loads, number + 1, offset + 4);
}

void arm_decode(const uint8_t *bytes, uint64_t address, struct instruction *instruction)
{
	const uint32_t word = get_u32(bytes), condition = word >> 28;
	const uint64_t target =
		add_signed(address + PC_AHEAD, (int64_t)get_signed_bits(word, 0, 24) * 4);

	instruction->length = 4;
	instruction->is_syscall = word == 0xef000000;
	instruction->conditional = condition < ALWAYS;
	if (condition > ALWAYS) {
		if (get_bits(word, 25, 3) == 5) /* blx to Thumb code */
			set_flow(instruction, FLOW_CALL, target | get_bits(word, 24, 1) << 1 | 1);
	} else if (get_bits(word, 25, 3) == 5) { /* b, bl */
		set_flow(instruction, get_bits(word, 24, 1) ? FLOW_CALL : FLOW_JUMP, target);
	} else if ((word & 0x0fffffd0) == 0x012fff10) { /* bx, blx */
		instruction->flow = get_bits(word, 5, 1)     ? FLOW_CALL
				    : (word & 0xf) == ARM_LR ? FLOW_RETURN
							     : FLOW_JUMP_UNKNOWN;
	} else if ((word & 0xfff000f0) == 0xe7f000f0) { /* udf */
		instruction->flow = FLOW_STOP;
	} else if ((word & 0x0fff0000) == 0x092d0000 || (word & 0x0fff0000) == 0x08bd0000) {
		arm_note_list(instruction, get_bits(word, 20, 1), word & 0xffff);
	} else if ((word & 0x0e108000) == 0x08108000) { /* any other ldm of pc */
		instruction->flow = FLOW_JUMP_UNKNOWN;
	} else if ((word & 0x0fbf0e00) == 0x0d2d0a00 || (word & 0x0fbf0e00) == 0x0cbd0a00) {
		/* vpush, vpop */
		set_effect(instruction, EFFECT_SP_ADD,
			   (int32_t)(word & 0xff) * (get_bits(word, 20, 1) ? 4 : -4));
	} else if ((word & 0x0e5f00d0) == 0x004d00d0) { /* ldrd, strd at sp */
		decode_pair(word, instruction);
	} else if (get_bits(word, 26, 2) == 1 && (word & 0x02000010) != 0x02000010) {
		decode_load_or_store(word, instruction);
	} else if (get_bits(word, 26, 2) == 0 && (word & 0x02000090) != 0x00000090) {
		decode_data_processing(word, instruction);
	}
}

/*
 * An entry is "add ip, pc, #a", one or two of "add ip, ip, #b", and "ldr pc, [ip, #c]!". For a jump
 * from Thumb code, the 4 bytes of "bx pc" and a filler come first.
 */
uint64_t arm_find_stub_slot(const uint8_t *bytes, uint64_t address)
{
	size_t at = get_u16(bytes) == 0x4778 ? 4 : 0;
	uint32_t slot = (uint32_t)(address + at + PC_AHEAD);

	if (get_u32(bytes + at) >> 12 != 0xe28fc)
		return 0;
	do {
		slot += get_constant(get_u32(bytes + at));
		at += 4;
	} while (at < DECODER_BYTES - 4 && get_u32(bytes + at) >> 12 == 0xe28cc);

	const uint32_t load = get_u32(bytes + at);
	return load >> 12 == 0xe5bcf ? slot + (load & 0xfff) : 0;
}

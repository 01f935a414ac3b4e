/* The decoder of each instruction set, and the helpers that the decoders share. */
#pragma once

#include "instruction.h"

/* A decoder may read this many bytes. Those past the end of the code are 0. */
enum {
	DECODER_BYTES = 32
};

/* Each fills in a zeroed instruction from the bytes at address. */
void x86_decode(const uint8_t *bytes, uint64_t address, struct instruction *instruction);
void arm64_decode(const uint8_t *bytes, uint64_t address, struct instruction *instruction);
void arm_decode(const uint8_t *bytes, uint64_t address, struct instruction *instruction);
void thumb_decode(const uint8_t *bytes, uint64_t address, struct instruction *instruction);

/* See instruction_find_stub_slot(). The PLT of 32-bit ARM is ARM code, also for Thumb callers. */
uint64_t x86_find_stub_slot(const uint8_t *bytes, uint64_t address);
uint64_t arm64_find_stub_slot(const uint8_t *bytes, uint64_t address);
uint64_t arm_find_stub_slot(const uint8_t *bytes, uint64_t address);

/* For ARM and Thumb state: push or pop of the registers whose bits are set in list. */
void arm_note_list(struct instruction *instruction, bool loads, uint32_t list);
/* A load or store of one register at sp + offset, where sp has its new value. */
void arm_note_register(struct instruction *instruction, bool loads, unsigned number,
		       int32_t offset);

/* The count bits of value from bit low up. */
static inline uint32_t get_bits(uint32_t value, unsigned low, unsigned count)
{
	return value >> low & ((UINT32_C(1) << count) - 1);
}

/* The same bits, as a two's complement number. */
static inline int32_t get_signed_bits(uint32_t value, unsigned low, unsigned count)
{
	const uint32_t sign = UINT32_C(1) << (count - 1);

	return (int32_t)((get_bits(value, low, count) ^ sign) - sign);
}

/* Instructions are little-endian on all these architectures. */
static inline uint32_t get_u16(const uint8_t *bytes)
{
	return bytes[0] | (uint32_t)bytes[1] << 8;
}

static inline uint32_t get_u32(const uint8_t *bytes)
{
	return get_u16(bytes) | get_u16(bytes + 2) << 16;
}

static inline uint64_t add_signed(uint64_t address, int64_t distance)
{
	return address + (uint64_t)distance;
}

static inline void set_effect(struct instruction *instruction, enum stack_effect effect,
			      int32_t amount)
{
	instruction->effect = effect;
	instruction->amount = amount;
}

static inline void set_flow(struct instruction *instruction, enum flow flow, uint64_t target)
{
	instruction->flow = flow;
	instruction->target = target;
}

static inline void note_transfer(struct instruction *instruction, bool loads,
				 enum tracked_register tracked, int32_t offset)
{
	instruction->loads = loads;
	instruction->transferred |= (uint8_t)(1U << tracked);
	instruction->offsets[tracked] = offset;
}

/* For "to = from + amount". sp and fp are the numbers of those two registers. */
static inline void note_addition(struct instruction *instruction, unsigned sp, unsigned fp,
				 unsigned to, unsigned from, int32_t amount)
{
	if (to == sp)
		set_effect(instruction,
			   from == sp   ? EFFECT_SP_ADD
			   : from == fp ? EFFECT_SP_FROM_FP
					: EFFECT_SP_UNKNOWN,
			   amount);
	else if (to == fp && (from == sp || from == fp))
		set_effect(instruction, from == sp ? EFFECT_FP_FROM_SP : EFFECT_FP_ADD, amount);
}

/*
 * For an ARM or arm64 load or store at [sp, #offset], [sp, #offset]! or [sp], #offset. Sets the
 * effect on sp, and returns the address of the access relative to the new sp.
 */
static inline int32_t note_indexing(struct instruction *instruction, bool before, bool writeback,
				    int32_t offset)
{
	if (!writeback)
		return offset;
	set_effect(instruction, EFFECT_SP_ADD, offset);
	return before ? 0 : -offset;
}

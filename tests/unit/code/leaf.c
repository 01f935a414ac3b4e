/*
 * With glibc 2.41 on arm64, a program with threads blocks in a leaf function. This takes the steps
 * of search-link.c on evidence from Debian 13's library: a thread of the zoo in write(). Addresses
 * are offsets in libc.so.6.
 */
#include "frame-layout.h"
#include "macros.h"
#include "unit.h"

enum {
	CALLER = 0x82840,
	CALL = 0x82894,
	OUTER_CALL = 0x828d8,
	LEAF = 0x8f1c0,
	BLOCKED_PC = 0x8f1ec,
	END = 0x8f1f0,
};

#define LIBC_BASE UINT64_C(0xffff91480000)

static const uint64_t stack[] = { 0xffffd0427dd0, 0xffff915028dc, 0xaaaadacc1090, 0x3e8 };

/* The instructions that matter for the frames. Those between them only move arguments. */
static const struct {
	uint32_t address, word;
} instructions[] = {
	{ CALLER, 0xd503233f },         /* paciasp */
	{ CALLER + 4, 0xa9be7bfd },     /* stp x29, x30, [sp, #-32]! */
	{ CALLER + 12, 0x910003fd },    /* mov x29, sp */
	{ CALL, 0x9400324b },           /* bl LEAF */
	{ OUTER_CALL, 0x97ffffda },     /* bl CALLER */
	{ LEAF, 0xd503245f },           /* bti c */
	{ LEAF + 8, 0x37180140 },       /* tbnz w0, #3, END */
	{ BLOCKED_PC - 4, 0xd4000001 }, /* svc #0 */
	{ BLOCKED_PC, 0xd65f03c0 },     /* ret */
};

static struct code make_code(void)
{
	static uint32_t words[(END - CALLER) / 4];

	for (size_t i = 0; i < ARRAY_LENGTH(words); i++)
		words[i] = 0xd503201f; /* nop */
	for (size_t i = 0; i < ARRAY_LENGTH(instructions); i++)
		words[(instructions[i].address - CALLER) / 4] = instructions[i].word;
	return (struct code){ (const uint8_t *)words, CALLER, sizeof(words) };
}

TEST(the_caller_of_the_leaf_of_glibc_2_41_is_found_without_x30)
{
	const struct code code = make_code();
	const struct code_point blocked = { &code, ISA_ARM64, BLOCKED_PC, false };
	struct frame_layout layout;
	struct instruction call;

	ck_assert(frame_layout_from_entry(&blocked, LEAF, END, &layout));
	ck_assert_int_eq(layout.saved[TRACKED_LINK].where, SAVED_IN_REGISTER);
	ck_assert_int_eq(layout.cfa_offset, 0);

	const uint64_t site = instruction_next_call(&code, ISA_ARM64, CALLER, &call);
	ck_assert_uint_eq(site, CALL);
	ck_assert(code_leads_to(&blocked, call.target, 96));

	/* The frame of that call's function fits the stack: its own caller calls it. */
	ck_assert(frame_layout_from_entry(&(struct code_point){ &code, ISA_ARM64, site + 4, true },
					  CALLER, OUTER_CALL, &layout));
	const int32_t slot = layout.cfa_offset + layout.saved[TRACKED_LINK].offset;
	ck_assert_int_eq(slot, 8);
	ck_assert(instruction_find_call(&code, ISA_ARM64, stack[slot / 8] - LIBC_BASE, &call));
	ck_assert_uint_eq(call.target, CALLER);
}

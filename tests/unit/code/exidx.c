/* Tests the search of .ARM.exidx and its opcodes, on a table that is written out here. */
#include "exidx.h"

#include "sample.h"

/* The word at index `at` of the table points to this address. */
#define TO(address, at) (((address) - (START + 4 * (at))) & 0x7fffffff)
#define EXTAB(at) (START + 4 * (at))

static const struct code segment =
	CODE_OF(uint32_t, TO(0x100U, 0), 0x8003a8b0, /* sp += 16; pop {r4, lr} */
		TO(0x200U, 2), 1,                    /* EXIDX_CANTUNWIND */
		TO(0x300U, 4), TO(EXTAB(12U), 5), TO(0x400U, 6), TO(EXTAB(14U), 7), TO(0x500U, 8),
		0x80978408,                      /* sp = r7; pop {r7, lr} */
		TO(0x600U, 10), TO(0x9000U, 11), /* outside the segment */
		0x8101b201, 0xc981abb0,          /* sp += 520; vpop {d8, d9}; pop {r4-r7, lr} */
		0x00000040, 0x00b10884); /* a personality routine; pop {r3}, and half an opcode */

enum {
	INDEX_BYTES = 6 * 8,
	SP = 0x8000,
};

/* Each word of the stack holds its own address. */
static bool read_address(UNUSED void *context, uint32_t address, uint32_t *word)
{
	*word = address;
	return true;
}

static struct exidx_machine machine = { .registers[13] = SP,
					.known = 1 << 13,
					.read = read_address };

static enum exidx_result run(uint64_t address)
{
	struct exidx_program program;

	ck_assert(exidx_find(&segment, START, INDEX_BYTES, address, &program));
	return exidx_run(&program, &machine);
}

TEST(an_entry_covers_the_code_up_to_the_next)
{
	ck_assert_int_eq(run(0x1ff), EXIDX_DONE);
	ck_assert_uint_eq(machine.registers[14], SP + 20);
	ck_assert_uint_eq(machine.registers[13], SP + 24);
}

TEST(long_programs_are_in_extab)
{
	ck_assert_int_eq(run(0x300), EXIDX_DONE);
	ck_assert_uint_eq(machine.registers[7], SP + 520 + 16 + 12);
	ck_assert_uint_eq(machine.registers[13], SP + 520 + 16 + 20);
}

TEST(the_opcodes_follow_a_personality_routine)
{
	ck_assert_int_eq(run(0x410), EXIDX_DONE);
	ck_assert_uint_eq(machine.registers[3], SP);
}

TEST(a_frame_pointer_must_be_known)
{
	ck_assert_int_eq(run(0x500), EXIDX_NEEDS_REGISTER);
	machine.registers[7] = 0x9000;
	machine.known |= 1 << 7;
	ck_assert_int_eq(run(0x500), EXIDX_DONE);
	ck_assert_uint_eq(machine.registers[14], 0x9004);
}

TEST(some_addresses_have_no_program)
{
	struct exidx_program program;

	ck_assert(!exidx_find(&segment, START, INDEX_BYTES, 0xff, &program));
	ck_assert(!exidx_find(&segment, START, INDEX_BYTES, 0x200, &program));
	ck_assert(!exidx_find(&segment, START, INDEX_BYTES, 0x600, &program));
}

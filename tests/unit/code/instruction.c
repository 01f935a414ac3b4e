/* Tests how calls and PLT entries are recognised, and that no bytes can upset a decoder. */
#include <stdlib.h>

#include "frame-layout.h"
#include "sample.h"

/* The return address is the end of the code. */
// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): X86() gives the first two members
static const struct {
	enum isa isa;
	struct code code;
	bool is_call;
	uint64_t target, slot;
} calls[] = {
	{ X86("\x90\xe8\xfa\xff\xff\xff"), true, START, 0 },
	{ X86("\xff\x15\x20\x00\x00\x00"), true, 0, START + 0x26 },
	{ X86("\xff\xd0"), true, 0, 0 },                     /* call *%rax */
	{ X86("\x41\xff\x14\x24"), true, 0, 0 },             /* call *(%r12) */
	{ X86("\xff\x50\x10"), true, 0, 0 },                 /* call *16(%rax) */
	{ X86("\xff\x94\x24\x00\x01\x00\x00"), true, 0, 0 }, /* call *256(%rsp) */
	{ X86("\xff\xe0"), false, 0, 0 },                    /* jmp *%rax */
	{ X86("\xff\xd0\x90"), false, 0, 0 },                /* a call, and then a nop */
	{ X86("\xe8\x00\x00\x00\x40"), false, 0, 0 },        /* the target is outside the code */
	{ X86("hello"), false, 0, 0 },
	{ ARM64(0xd503201f, 0x97ffffff), true, START, 0 },
	{ ARM64(0xd63f0020), true, 0, 0 },              /* blr x1 */
	{ ARM64(0xd73f0822), true, 0, 0 },              /* blraa x1, x2 */
	{ ARM64(0xd503201f, 0x17ffffff), false, 0, 0 }, /* b */
	{ ARM(0xe1a00000, 0xebfffffd), true, START, 0 },
	{ ARM(0xe1a00000, 0xfbfffffd), true, START + 3, 0 }, /* blx to Thumb code */
	{ ARM(0xe12fff33), true, 0, 0 },                     /* blx r3 */
	{ ARM(0xe12fff1e), false, 0, 0 },                    /* bx lr */
	{ THUMB(0xbf00, 0xf7ff, 0xfffd), true, START + 1, 0 },
	{ THUMB(0xbf00, 0xf7ff, 0xeffe), true, START, 0 }, /* blx to ARM code */
	{ THUMB(0xbf00, 0x4798), true, 0, 0 },             /* blx r3 */
	{ THUMB(0xbf00, 0xf7ff, 0xbffd), false, 0, 0 },    /* b.w */
};

TEST_LOOP(a_return_address_follows_a_call, ARRAY_LENGTH(calls))
{
	const struct code *code = &calls[_i].code;
	struct instruction call;

	ck_assert_int_eq(instruction_find_call(code, calls[_i].isa, START + code->size, &call),
			 calls[_i].is_call);
	if (calls[_i].is_call) {
		ck_assert_uint_eq(call.target, calls[_i].target);
		ck_assert_uint_eq(call.slot, calls[_i].slot);
	}
}

static const struct {
	enum isa isa;
	struct code code;
	uint64_t slot;
} stubs[] = {
	{ X86("\xff\x25\x10\x00\x00\x00"), START + 0x16 },
	{ X86("\xf3\x0f\x1e\xfa\xf2\xff\x25\x10\x00\x00\x00"), START + 0x1b },
	{ X86("\x55\x48\x89\xe5"), 0 },
	/* adrp x16, 0x11000; ldr x17, [x16, #24]. Then the same after bti c. */
	{ ARM64(0x90000090, 0xf9400e11), 0x11018 },
	{ ARM64(0xd503245f, 0x90000090, 0xf9400e11), 0x11018 },
	{ ARM64(0xa9bf7bfd, 0x910003fd), 0 },
	/* add ip, pc, #0; add ip, ip, #0x10000; ldr pc, [ip, #0xab8]!. Then that after bx pc. */
	{ ARM(0xe28fc600, 0xe28cca10, 0xe5bcfab8), START + 8 + 0x10ab8 },
	{ ARM(0xe7fd4778, 0xe28fc600, 0xe28cca10, 0xe5bcfab8), START + 12 + 0x10ab8 },
	{ ARM(0xe92d4010), 0 },
};

TEST_LOOP(a_plt_entry_gives_its_got_slot, ARRAY_LENGTH(stubs))
{
	ck_assert_uint_eq(instruction_find_stub_slot(&stubs[_i].code, stubs[_i].isa, START),
			  stubs[_i].slot);
}

static bool refuse(UNUSED const struct frame_layout *layout, UNUSED void *context)
{
	return false;
}

/* The sanitizers check the rest: the buffer has exactly the size of the code. */
TEST_LOOP(random_bytes_are_decoded_within_their_buffer, 4)
{
	enum {
		SIZE = 256
	};
	const enum isa isa = (enum isa)_i;
	uint8_t *bytes = malloc(SIZE);
	const struct code code = { bytes, START, SIZE };
	unsigned seed = 1;

	for (int round = 0; round < 100; round++) {
		const struct code_point point = { &code, isa, START + (unsigned)round * 4 % SIZE,
						  round % 2 };
		struct frame_layout layout;

		for (size_t i = 0; i < SIZE; i++)
			bytes[i] = (uint8_t)(rand_r(&seed) >> 8);
		for (uint64_t at = START - 8; at < START + SIZE + 8; at++) {
			const struct instruction instruction = instruction_decode(&code, isa, at);

			if (instruction.flow != FLOW_STOP &&
			    !code_contains(&code, at + instruction.length - 1))
				ck_abort_msg("an instruction ends outside the code");
		}
		frame_layout_from_entry(&point, START, 0, &layout);
		ck_assert(!frame_layout_from_return(&point, refuse, NULL));
		ck_assert_uint_le(frame_layout_find_prologue(&point), point.address);
	}
	free(bytes);
}

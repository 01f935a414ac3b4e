/*
 * Tests the frame layouts of small functions. tests/arm/frame-check.c compares them with the
 * compilers' own tables on whole libraries.
 */
#include "frame-layout.h"

#include <stdio.h>

#include "sample.h"

/* push %rbp; mov %rsp,%rbp */
#define ENTER "\x55\x48\x89\xe5"
#define SUB_32 "\x48\x83\xec\x20"
#define CALL_RAX "\xff\xd0"
#define NOP 0xd503201f /* of arm64 */

struct layout_case {
	enum isa isa;
	struct code code;
	unsigned offset; /* of the point */
	bool after_call;
	const char *expected;
};

/* Such as "sp+16 link-8 fp=sp+0". */
static const char *describe(const struct frame_layout *layout)
{
	static const char *const bases[] = { "?", "sp", "fp" };
	static char text[80];
	const struct saved_register *link = &layout->saved[TRACKED_LINK];
	int used = sprintf(text, "%s%+d ", bases[layout->cfa_base], layout->cfa_offset);

	used += link->where == SAVED_ON_STACK
			? sprintf(text + used, "link%+d", link->offset)
			: sprintf(text + used, link->where == SAVED_NOWHERE ? "lost" : "register");
	if (layout->has_fp)
		used += sprintf(text + used, " fp=sp%+d", layout->fp_offset);
	if (layout->padding > 0)
		used += sprintf(text + used, "..%d", layout->fp_offset + layout->padding);
	sprintf(text + used, "%s", layout->dynamic ? " or more" : "");
	return text;
}

static const struct layout_case from_entry[] = {
	{ X86(ENTER CALL_RAX), 6, true, "sp+16 link-8 fp=sp+0" },
	{ X86("\xf3\x0f\x1e\xfa" ENTER SUB_32 CALL_RAX), 14, true, "sp+48 link-8 fp=sp+32" },
	/* AddressSanitizer's write(): push %r14, %r13, %r12; mov; push %rbx; sub $0x830,%rsp */
	{ X86(ENTER
	      "\x41\x56\x41\x55\x41\x54\x49\x89\xf4\x53\x48\x81\xec\x30\x08\x00\x00" CALL_RAX),
	  23, true, "sp+2144 link-8 fp=sp+2128" },
	/* add $-128,%rsp */
	{ X86(ENTER "\x48\x83\xc4\x80" CALL_RAX), 10, true, "sp+144 link-8 fp=sp+128" },
	/* push %rbx; and $-32,%rsp */
	{ X86(ENTER "\x53\x48\x83\xe4\xe0" SUB_32 CALL_RAX), 15, true,
	  "fp+16 link-8 fp=sp+40..64" },
	/* movabs with a constant that looks like two subs */
	{ X86(ENTER "\x48\xb8" SUB_32 SUB_32 SUB_32 CALL_RAX), 20, true, "sp+48 link-8 fp=sp+32" },
	/* je over "sub %rax,%rsp": the thread may have taken the path with alloca(). */
	{ X86(ENTER "\x74\x03\x48\x29\xc4" CALL_RAX "\xc9\xc3"), 11, true,
	  "fp+16 link-8 fp=sp+0 or more" },
	/* An early return before the prologue. */
	{ X86("\x85\xff\x75\x01\xc3\x53" CALL_RAX), 8, true, "sp+16 link-8" },
	/* A case of a switch: push %rbx; jmp *%rax */
	{ X86("\x53\xff\xe0" CALL_RAX), 5, true, "sp+16 link-8" },
	{ X86("\xc3" CALL_RAX), 3, true, NULL },
	/* push %rbx; mov $0x48,%al; call. The 0x48 looks like a prefix of the call. */
	{ X86("\x53\xb0\x48\xe8\xf8\xff\xff\xff"), 8, true, "sp+16 link-8" },
	/* push %rbx; call *8(%r15). Without its first byte, that is call *8(%rdi). */
	{ X86("\x53\x41\xff\x57\x08"), 5, true, "sp+16 link-8" },

	/* paciasp; stp x29, x30, [sp, #-32]!; mov x29, sp; blr x1 */
	{ ARM64(0xd503233f, 0xa9be7bfd, 0x910003fd, 0xd63f0020), 16, true,
	  "sp+32 link-24 fp=sp+0" },
	{ ARM64(0xd503233f, 0xa9be7bfd), 4, false, "sp+0 register" },
	/* mov x12, #4128; sub sp, sp, x12; stp x29, x30, [sp]; blr x1 */
	{ ARM64(0xd282040c, 0xcb2c63ff, 0xa9007bfd, 0xd63f0020), 16, true, "sp+4128 link-4120" },
	/* The same, with five other instructions before the sub. */
	{ ARM64(0xd282040c, NOP, NOP, NOP, NOP, NOP, 0xcb2c63ff, 0xa9007bfd, 0xd63f0020), 36, true,
	  "sp+4128 link-4120" },
	/* A leaf: mov x8, #29; svc #0; ret */
	{ ARM64(0xd28003a8, 0xd4000001, 0xd65f03c0), 8, false, "sp+0 register" },

	/* push {r4, fp, lr}; add fp, sp, #8; vpush {d8}; sub sp, sp, #1024; blx r3 */
	{ ARM(0xe92d4810, 0xe28db008, 0xed2d8b02, 0xe24ddb01, 0xe12fff33), 20, true,
	  "sp+1044 link-4 fp=sp+1040" },
	/* push {r4, lr}; popeq {r4, pc}; blx r3 */
	{ ARM(0xe92d4010, 0x08bd8010, 0xe12fff33), 12, true, "sp+8 link-4" },

	/* A variadic function: push {r2, r3}; push {r7, lr}; sub sp, #16; add r7, sp, #0; blx r3 */
	{ THUMB(0xb40c, 0xb580, 0xb084, 0xaf00, 0x4798), 10, true, "sp+32 link-12 fp=sp+0" },
	/* push {r4, lr}; it eq; popeq {r4, pc}; blx r3 */
	{ THUMB(0xb510, 0xbf08, 0xbd10, 0x4798), 8, true, "sp+8 link-4" },
	/* In the epilogue: push {r4, lr}; pop.w {r4, lr}; bx lr */
	{ THUMB(0xb510, 0xe8bd, 0x4010, 0x4770), 6, false, "sp+0 register" },
	/* A call without a save of lr. */
	{ THUMB(0x4798), 2, true, "sp+0 lost" },
};

static struct code_point point_of(const struct layout_case *test)
{
	return (struct code_point){ &test->code, test->isa, START + test->offset,
				    test->after_call };
}

TEST_LOOP(the_code_from_the_entry_gives_the_layout, ARRAY_LENGTH(from_entry))
{
	const struct code_point point = point_of(&from_entry[_i]);
	struct frame_layout layout;
	const bool found =
		frame_layout_from_entry(&point, START, START + point.code->size, &layout);

	ck_assert_pstr_eq(found ? describe(&layout) : NULL, from_entry[_i].expected);
}

static const struct layout_case from_return[] = {
	/* add $24,%rsp; pop %rbx; ret */
	{ X86("\x48\x83\xc4\x18\x5b\xc3"), 0, true, "sp+40 link-8" },
	{ X86("\xc9\xc3"), 0, true, "fp+16 link-8" },
	/* The next function follows a noreturn call: push %rbx; call; pop %rbx; ret */
	{ X86("\x53" CALL_RAX "\x5b\xc3"), 0, true, NULL },
	{ X86("\xeb\xfe"), 0, true, NULL },
	/* ldp x29, x30, [sp], #48; autiasp; ret */
	{ ARM64(0xa8c37bfd, 0xd50323bf, 0xd65f03c0), 0, true, "sp+48 link-40" },
	{ ARM64(0xa9bf7bfd, 0xa8c17bfd, 0xd65f03c0), 0, true, NULL },
	{ ARM64(0xa9bf7bfd, 0xa8c17bfd, 0xd65f03c0), 0, false, "sp+0 register" },
	/* The only return is conditional: addeq sp, sp, #8; popeq {r4, pc}; b . */
	{ ARM(0x028dd008, 0x08bd8010, 0xeafffffe), 0, true, "sp+16 link-4" },
	/* As at -O0: adds r7, #24; mov sp, r7; pop {r7, pc} */
	{ THUMB(0x3718, 0x46bd, 0xbd80), 0, true, "fp+32 link-4" },
	/* pop.w {r4, lr}; add sp, #16; bx lr */
	{ THUMB(0xe8bd, 0x4010, 0xb004, 0x4770), 0, true, "sp+24 link-20" },
};

static bool take(const struct frame_layout *layout, void *context)
{
	*(const char **)context = describe(layout);
	return true;
}

TEST_LOOP(the_code_up_to_a_return_gives_the_layout, ARRAY_LENGTH(from_return))
{
	const struct code_point point = point_of(&from_return[_i]);
	const char *text = NULL;

	frame_layout_from_return(&point, take, &text);
	ck_assert_pstr_eq(text, from_return[_i].expected);
}

TEST(a_prologue_is_found_without_a_symbol)
{
	/* push {r4, lr}; pop {r4, pc}. Then push {r2, r3}; push {r4, lr}; blx r3; b . */
	const struct code code = CODE_OF(uint16_t, 0xb510, 0xbd10, 0xb40c, 0xb510, 0x4798, 0xe7fe);
	/* push {r4, lr}; pop {r4, pc}. Then a leaf: nop; bx lr */
	const struct code leaf = CODE_OF(uint16_t, 0xb510, 0xbd10, 0xbf00, 0x4770);
	/* The constant 0x0002b450. Then push {r4, lr}; blx r3; b . */
	const struct code pool = CODE_OF(uint16_t, 0xb450, 0x0002, 0xb510, 0x4798, 0xe7fe);

	ck_assert_uint_eq(frame_layout_find_prologue(
				  &(struct code_point){ &pool, ISA_THUMB, START + 8, true }),
			  START + 4);
	ck_assert_uint_eq(frame_layout_find_prologue(
				  &(struct code_point){ &code, ISA_THUMB, START + 10, true }),
			  START + 4);
	ck_assert_uint_eq(frame_layout_find_prologue(
				  &(struct code_point){ &leaf, ISA_THUMB, START + 6, false }),
			  0);
}

/* The decoder of x86-64 prologues, calls and PLT entries, on code as GCC and clang write it. */
#include "stacks/x86-code.h"

#include <string.h>

#include "macros.h"
#include "unit.h"

#define CODE(bytes) bytes, sizeof(bytes) - 1
/* push %rbp; mov %rsp,%rbp */
#define ENTER "\x55\x48\x89\xe5"
#define SUB_32 "\x48\x83\xec\x20"

static const struct {
	const char *code;
	size_t size;
	bool has_frame_pointer;
	uint64_t least, padding;
} prologues[] = {
	{ CODE(ENTER), true, 0, 0 },
	/* endbr64 first */
	{ CODE("\xf3\x0f\x1e\xfa" ENTER SUB_32), true, 32, 0 },
	/* push %r14, %r13, %r12; mov %rsi,%r12; push %rbx; sub $0x830,%rsp */
	{ CODE(ENTER "\x41\x56\x41\x55\x41\x54\x49\x89\xf4\x53\x48\x81\xec\x30\x08\x00\x00"), true,
	  32 + 0x830, 0 },
	/* add $-128,%rsp */
	{ CODE(ENTER "\x48\x83\xc4\x80"), true, 128, 0 },
	/* push %rbx; and $-32,%rsp */
	{ CODE(ENTER "\x53\x48\x83\xe4\xe0" SUB_32), true, 40, 24 },
	/* sub $0x1000,%rsp; orq $0,(%rsp), as -fstack-clash-protection writes */
	{ CODE(ENTER "\x48\x81\xec\x00\x10\x00\x00\x48\x83\x0c\x24\x00" SUB_32), true, 0x1020, 0 },
	/* mov %fs:0x28,%rax; pxor %xmm0,%xmm0; movabs with a constant that looks like a sub */
	{ CODE(ENTER "\x64\x48\x8b\x04\x25\x28\x00\x00\x00\x66\x0f\xef\xc0"
		     "\x48\xb8" SUB_32 SUB_32 SUB_32),
	  true, 32, 0 },
	/* test %edi,%edi; je, before the prologue */
	{ CODE("\x85\xff\x74\x30" ENTER SUB_32), true, 32, 0 },
	/* After a conditional jump or a call, a sub is not sure to be part of the frame. */
	{ CODE(ENTER "\x53\x74\x30" SUB_32), true, 8, 0 },
	{ CODE(ENTER "\x53\xe8\x00\x00\x00\x00" SUB_32), true, 8, 0 },
	/* The last instruction is cut off. */
	{ CODE(ENTER "\x53\x48\x81\xec\x30\x08"), true, 8, 0 },
	/* %rbp is only saved. */
	{ CODE("\x55\x53" SUB_32), false, 0, 0 },
	{ CODE(""), false, 0, 0 },
};

TEST_LOOP(a_prologue_gives_the_frame_size, ARRAY_LENGTH(prologues))
{
	struct x86_frame_size frame;

	ck_assert_int_eq(x86_decode_prologue((const uint8_t *)prologues[_i].code,
					     prologues[_i].size, &frame),
			 prologues[_i].has_frame_pointer);
	ck_assert_uint_eq(frame.least, prologues[_i].least);
	ck_assert_uint_eq(frame.padding, prologues[_i].padding);
}

/* Each ends at the address 0x1000. */
static const struct {
	const char *code;
	size_t size;
	bool is_call;
	uint64_t target, slot;
} calls[] = {
	{ CODE("\xe8\x00\xff\xff\xff"), true, 0xf00, 0 },
	{ CODE("\xff\x15\x20\x00\x00\x00"), true, 0, 0x1020 },
	{ CODE("\xff\xd0"), true, 0, 0 },                     /* call *%rax */
	{ CODE("\x41\xff\x14\x24"), true, 0, 0 },             /* call *(%r12) */
	{ CODE("\xff\x50\x10"), true, 0, 0 },                 /* call *16(%rax) */
	{ CODE("\xff\x94\x24\x00\x01\x00\x00"), true, 0, 0 }, /* call *256(%rsp) */
	{ CODE("\xff\xe0"), false, 0, 0 },                    /* jmp *%rax */
	{ CODE("\xff\xd0\x90"), false, 0, 0 },                /* a call, and then a nop */
	{ CODE("hello"), false, 0, 0 },
};

TEST_LOOP(a_return_address_follows_a_call, ARRAY_LENGTH(calls))
{
	uint8_t code[X86_CALL_BYTES] = { 0 };
	struct x86_call call;

	memcpy(code + sizeof(code) - calls[_i].size, calls[_i].code, calls[_i].size);
	ck_assert_int_eq(x86_decode_call(code, 0x1000, &call), calls[_i].is_call);
	ck_assert_uint_eq(call.target, calls[_i].target);
	ck_assert_uint_eq(call.slot, calls[_i].slot);
}

TEST(a_plt_entry_gives_its_got_slot)
{
	static const uint8_t plain[X86_STUB_BYTES] = { 0xff, 0x25, 0x10 };
	static const uint8_t with_cet[X86_STUB_BYTES] = { 0xf3, 0x0f, 0x1e, 0xfa,
							  0xf2, 0xff, 0x25, 0x10 };
	static const uint8_t function[X86_STUB_BYTES] = { 0x55, 0x48, 0x89, 0xe5 };

	ck_assert_uint_eq(x86_decode_stub(plain, 0x1000), 0x1016);
	ck_assert_uint_eq(x86_decode_stub(with_cet, 0x1000), 0x101b);
	ck_assert_uint_eq(x86_decode_stub(function, 0x1000), 0);
}

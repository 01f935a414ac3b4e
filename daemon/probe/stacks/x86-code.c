/*
 * A partial decoder for x86-64. It knows the instructions that GCC and clang put in a prologue, or
 * schedule between the instructions of one, and the forms of a call.
 */
#include "x86-code.h"

#include <string.h>

#define ENDBR64 "\xf3\x0f\x1e\xfa"
#define MOV_RSP_TO_RBP "\x48\x89\xe5"

/* The longest instruction is 15 bytes. */
enum {
	MAX_INSTRUCTION = 16
};

static int64_t read_int32(const uint8_t *code)
{
	int32_t value;

	memcpy(&value, code, sizeof(value));
	return value;
}

/* The length of a ModRM byte, with the SIB byte and the displacement that follow it. */
static size_t get_operand_length(const uint8_t *operand)
{
	const unsigned mode = operand[0] >> 6, base = operand[0] & 7;

	if (mode == 3)
		return 1;

	const bool has_sib = base == 4;
	const bool absolute = mode == 0 && (has_sib ? operand[1] & 7 : base) == 5;
	return 1 + has_sib + (mode == 1 ? 1U : mode == 2 || absolute ? 4U : 0U);
}

/* SSE moves and logic, cmov, setcc, movzx, movsx, imul and nop: 0f, the opcode, one operand. */
static bool is_plain_two_byte_opcode(uint8_t opcode)
{
	static const uint8_t others[] = { 0x1e, 0x1f, 0x28, 0x29, 0x57, 0x6c, 0x6e, 0x6f, 0x7e,
					  0x7f, 0xaf, 0xb6, 0xb7, 0xbe, 0xbf, 0xd6, 0xef };

	return (opcode >= 0x10 && opcode <= 0x17) || opcode >> 4 == 0x4 || opcode >> 4 == 0x9 ||
	       memchr(others, opcode, sizeof(others));
}

/* The length of an instruction that moves or computes data; 0 for any other. */
static size_t get_data_instruction_length(const uint8_t *code)
{
	/* fs for the stack protector, the operand's size, and the two of SSE. */
	static const uint8_t prefixes[] = { 0x64, 0x66, 0xf2, 0xf3 };
	size_t at = 0, immediate = 4;

	while (at < 3 && memchr(prefixes, code[at], sizeof(prefixes)))
		immediate = code[at++] == 0x66 ? 2 : immediate;

	const uint8_t rex = code[at] >> 4 == 0x4 ? code[at++] : 0;
	const uint8_t opcode = code[at++];

	if (opcode == 0x0f)
		return is_plain_two_byte_opcode(code[at])
			       ? at + 1 + get_operand_length(code + at + 1)
			       : 0;
	if (opcode >= 0xb8 && opcode <= 0xbf) /* mov of a constant to a register */
		return at + (rex & 8 ? 8 : immediate);

	at += get_operand_length(code + at);
	/* Arithmetic and cmp; movsxd; test, xchg and mov; lea. */
	if ((opcode < 0x40 && (opcode & 7) < 4) || opcode == 0x63 ||
	    (opcode >= 0x84 && opcode <= 0x8b) || opcode == 0x8d)
		return at;
	/* Arithmetic, shifts and mov with a constant. */
	if (opcode == 0x80 || opcode == 0x83 || opcode == 0xc1 || opcode == 0xc6)
		return at + 1;
	return opcode == 0x81 || opcode == 0xc7 ? at + immediate : 0;
}

static size_t get_push_length(const uint8_t *code)
{
	const size_t prefix = code[0] == 0x41;

	return code[prefix] >> 3 == 0x50 >> 3 ? prefix + 1 : 0;
}

static size_t get_conditional_jump_length(const uint8_t *code)
{
	return code[0] >> 4 == 0x7 ? 2 : code[0] == 0x0f && code[1] >> 4 == 0x8 ? 6 : 0;
}

/* Counts sub, add and "and" of a constant and %rsp. GCC writes 128 as an add of -128. */
static void count_stack_arithmetic(const uint8_t *code, struct x86_frame_size *frame)
{
	if (code[0] != 0x48 || (code[1] != 0x81 && code[1] != 0x83))
		return;

	const int64_t constant = code[1] == 0x81 ? read_int32(code + 3) : (int8_t)code[3];
	if (code[2] == 0xec && constant > 0)
		frame->least += (uint64_t)constant;
	else if (code[2] == 0xc4 && constant < 0)
		frame->least += (uint64_t)-constant;
	else if (code[2] == 0xe4 && constant < 0)
		frame->padding += (uint64_t)-constant - sizeof(uint64_t);
}

bool x86_decode_prologue(const uint8_t *code, size_t size, struct x86_frame_size *frame)
{
	bool has_frame_pointer = false;

	*frame = (struct x86_frame_size){ 0 };
	for (size_t at = 0, length; at < size; at += length) {
		uint8_t next[MAX_INSTRUCTION] = { 0 };

		memcpy(next, code + at, size - at < sizeof(next) ? size - at : sizeof(next));

		const size_t push = get_push_length(next);
		length = push ? push : get_data_instruction_length(next);
		/* A function may test for an early return before its prologue. */
		if (length == 0 && !has_frame_pointer)
			length = get_conditional_jump_length(next);
		if (length == 0 || length > size - at)
			break;

		if (!has_frame_pointer)
			has_frame_pointer = memcmp(next, MOV_RSP_TO_RBP, 3) == 0;
		else if (push)
			frame->least += sizeof(uint64_t);
		else
			count_stack_arithmetic(next, frame);
	}
	return has_frame_pointer;
}

bool x86_decode_call(const uint8_t code[X86_CALL_BYTES], uint64_t return_address,
		     struct x86_call *call)
{
	const uint8_t *end = code + X86_CALL_BYTES;
	const uint64_t relative = return_address + (uint64_t)read_int32(end - 4);

	*call = (struct x86_call){ 0 };
	if (end[-6] == 0xff && end[-5] == 0x15) {
		call->slot = relative;
		return true;
	}
	if (end[-5] == 0xe8) {
		call->target = relative;
		return true;
	}
	/* The other calls are ff and an operand with 2 in its register field. */
	for (size_t length = 2; length <= X86_CALL_BYTES; length++) {
		uint8_t next[MAX_INSTRUCTION] = { 0 };

		memcpy(next, end - length, length);
		if (next[0] == 0xff && (next[1] >> 3 & 7) == 2 &&
		    1 + get_operand_length(next + 1) == length)
			return true;
	}
	return false;
}

uint64_t x86_decode_stub(const uint8_t code[X86_STUB_BYTES], uint64_t address)
{
	size_t at = memcmp(code, ENDBR64, 4) == 0 ? 4 : 0;

	at += code[at] == 0xf2;
	if (code[at] != 0xff || code[at + 1] != 0x25)
		return 0;
	return address + at + 6 + (uint64_t)read_int32(code + at + 2);
}

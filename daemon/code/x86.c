/* Decodes x86-64: the length of every instruction, and the meaning of those needed to unwind. */
#include <string.h>

#include "decoders.h"

enum {
	RSP = 4,
	RBP = 5,
	REX_W = 8,
	MAX_LENGTH = 15,
};

/*
 * What follows each opcode, 16 opcodes in a row:
 *   . nothing      m ModRM                 b ModRM and 1 byte     z ModRM and 4 bytes (2 after 66)
 *   1, 2, 3, 8     that many bytes         4 4 bytes (2 after 66) r a 4-byte distance
 *   v mov's constant of 2, 4 or 8 bytes    t as m, but test has a constant too
 *   x not valid, or a prefix
 */
static const char one_byte_opcodes[] = "mmmm14xxmmmm14xx"
				       "mmmm14xxmmmm14xx"
				       "mmmm14xxmmmm14xx"
				       "mmmm14xxmmmm14xx"
				       "xxxxxxxxxxxxxxxx"
				       "................"
				       "xxxmxxxx4z1b...."
				       "1111111111111111"
				       "bzxbmmmmmmmmmmmm"
				       "..........x....."
				       "8888....14......"
				       "11111111vvvvvvvv"
				       "bb2.xxbz3.2..1x."
				       "mmmmxxx.mmmmmmmm"
				       "11111111rrx1...."
				       "x.xx..tt......mm";
/* The same for the opcodes after 0f. */
static const char two_byte_opcodes[] = "mmmmx.....x.xm.b"
				       "mmmmmmmmmmmmmmmm"
				       "mmmmxxxxmmmmmmmm"
				       "......x.xxxxxxxx"
				       "mmmmmmmmmmmmmmmm"
				       "mmmmmmmmmmmmmmmm"
				       "mmmmmmmmmmmmmmmm"
				       "bbbbmmm.mmxxmmmm"
				       "rrrrrrrrrrrrrrrr"
				       "mmmmmmmmmmmmmmmm"
				       "...mbmxx...mbmmm"
				       "mmmmmmmmmmbmmmmm"
				       "mmbmbbbm........"
				       "mmmmmmmmmmmmmmmm"
				       "mmmmmmmmmmmmmmmm"
				       "mmmmmmmmmmmmmmmm";

enum opcode_map {
	MAP_ONE_BYTE,
	MAP_0F,
	MAP_0F38,
	MAP_0F3A,
};

struct x86_parts {
	const uint8_t *at; /* the next byte to read */
	bool short_operand;
	unsigned rex, map, opcode;
	/* From ModRM and SIB. base is a register if mode is 3, and else the base of an address. */
	unsigned mode, reg, base;
	bool indexed, rip_relative;
	int32_t displacement, constant;
};

static void read_opcode(struct x86_parts *parts)
{
	static const uint8_t prefixes[] = { 0x26, 0x2e, 0x36, 0x3e, 0x64, 0x65,
					    0x66, 0x67, 0xf0, 0xf2, 0xf3 };
	const uint8_t *at = parts->at;

	for (; at - parts->at < MAX_LENGTH && memchr(prefixes, *at, sizeof(prefixes)); at++)
		parts->short_operand |= *at == 0x66;
	if (*at >> 4 == 4)
		parts->rex = *at++;

	if (*at == 0xc5) { /* VEX of 2 bytes */
		parts->map = MAP_0F;
		at += 2;
	} else if (*at == 0xc4 || *at == 0x62) { /* VEX of 3 bytes, and EVEX */
		parts->map = at[1] & 7 ? at[1] & 7 : MAP_0F38;
		at += *at == 0xc4 ? 3 : 4;
	} else if (*at == 0x0f) {
		parts->map = at[1] == 0x38 ? MAP_0F38 : at[1] == 0x3a ? MAP_0F3A : MAP_0F;
		at += parts->map == MAP_0F ? 1 : 2;
	}
	parts->opcode = *at++;
	parts->at = at;
}

static int32_t read_number(struct x86_parts *parts, size_t size)
{
	const uint8_t *at = parts->at;

	parts->at += size;
	return size == 1 ? get_signed_bits(*at, 0, 8) : size == 4 ? (int32_t)get_u32(at) : 0;
}

static void read_modrm(struct x86_parts *parts)
{
	const unsigned modrm = *parts->at++;
	unsigned base = modrm & 7;

	parts->mode = modrm >> 6;
	parts->reg = get_bits(modrm, 3, 3) | (parts->rex & 4) << 1;
	parts->rip_relative = parts->mode == 0 && base == RBP;
	if (parts->mode != 3 && base == RSP) {
		const unsigned sib = *parts->at++;

		base = sib & 7;
		parts->indexed = get_bits(sib, 3, 3) != RSP || (parts->rex & 2);
	}
	parts->base = base | (parts->rex & 1) << 3;
	parts->displacement =
		read_number(parts, parts->mode == 1                                        ? 1
				   : parts->mode == 2 || (parts->mode == 0 && base == RBP) ? 4
											   : 0);
}

/* Returns false if the opcode is not valid. */
static bool read_operands(struct x86_parts *parts)
{
	const int form = parts->map == MAP_ONE_BYTE ? one_byte_opcodes[parts->opcode]
			 : parts->map == MAP_0F     ? two_byte_opcodes[parts->opcode]
			 : parts->map == MAP_0F3A   ? 'b'
						    : 'm';
	const size_t full = parts->short_operand && !(parts->rex & REX_W) ? 2 : 4;
	size_t size = 0;

	if (strchr("mbzt", form))
		read_modrm(parts);
	if (form == 't' && (parts->reg & 7) < 2)
		size = parts->opcode & 1 ? full : 1;
	else if (form == 'z' || form == '4' || form == 'v')
		size = form == 'v' && (parts->rex & REX_W) ? 8 : full;
	else if (form == 'b' || form == 'r')
		size = form == 'b' ? 1 : 4;
	else if (strchr("1238", form))
		size = (size_t)(form - '0');
	parts->constant = read_number(parts, size);
	return form != 'x';
}

static void note_push_or_pop(struct instruction *instruction, bool pops, bool is_rbp)
{
	set_effect(instruction, EFFECT_SP_ADD, pops ? 8 : -8);
	if (is_rbp)
		note_transfer(instruction, pops, TRACKED_FP, pops ? -8 : 0);
}

/* Opcodes 81 and 83 on %rsp. GCC subtracts 128 by adding -128. */
static void note_sp_arithmetic(const struct x86_parts *parts, struct instruction *instruction)
{
	enum {
		ADD = 0,
		AND = 4,
		SUB = 5,
		CMP = 7
	};
	const unsigned operation = parts->reg & 7;
	const int32_t negated = (int32_t)(0 - (uint32_t)parts->constant);

	if (operation == ADD || operation == SUB)
		set_effect(instruction, EFFECT_SP_ADD,
			   operation == ADD ? parts->constant : negated);
	else if (operation == AND && negated >= 8)
		set_effect(instruction, EFFECT_SP_ALIGN, negated - 8);
	else if (operation != CMP)
		set_effect(instruction, EFFECT_SP_UNKNOWN, 0);
}

/* The instructions on 64-bit registers that can change %rsp or set %rbp from it. */
static void note_register_change(const struct x86_parts *parts, struct instruction *instruction)
{
	static const uint8_t writes_base[] = { 0x01, 0x21, 0x29 };      /* add, and, sub */
	static const uint8_t writes_reg[] = { 0x03, 0x2b, 0x8b, 0x8d }; /* add, sub, mov, lea */
	const bool direct = parts->mode == 3;
	const bool simple_address = !parts->indexed && !(parts->mode == 0 && parts->base == RBP);

	if ((parts->opcode == 0x81 || parts->opcode == 0x83) && direct && parts->base == RSP)
		note_sp_arithmetic(parts, instruction);
	else if (parts->opcode == 0x89 && direct)
		note_addition(instruction, RSP, RBP, parts->base, parts->reg, 0);
	else if ((parts->opcode == 0x8b && direct) || (parts->opcode == 0x8d && simple_address))
		note_addition(instruction, RSP, RBP, parts->reg, parts->base, parts->displacement);
	else if ((memchr(writes_base, (int)parts->opcode, sizeof(writes_base)) && direct &&
		  parts->base == RSP) ||
		 (memchr(writes_reg, (int)parts->opcode, sizeof(writes_reg)) && parts->reg == RSP))
		set_effect(instruction, EFFECT_SP_UNKNOWN, 0);
}

/* Opcode ff: the register field selects call, jmp or push. */
static void decode_indirect(const struct x86_parts *parts, uint64_t next,
			    struct instruction *instruction)
{
	const unsigned operation = parts->reg & 7;

	if (operation == 6) {
		note_push_or_pop(instruction, false, false);
	} else if (operation == 2 || operation == 4) {
		instruction->flow = operation == 2 ? FLOW_CALL : FLOW_JUMP_UNKNOWN;
		instruction->slot = parts->rip_relative ? add_signed(next, parts->displacement) : 0;
	}
}

static void decode_one_byte(const struct x86_parts *parts, uint64_t next,
			    struct instruction *instruction)
{
	const unsigned opcode = parts->opcode;
	const uint64_t target = add_signed(next, parts->constant);

	if (opcode >> 4 == 0x5) {
		note_push_or_pop(instruction, opcode & 8, (opcode & 7) == RBP && !(parts->rex & 1));
	} else if (opcode == 0x68 || opcode == 0x6a || opcode == 0x9c || opcode == 0x9d) {
		note_push_or_pop(instruction, opcode == 0x9d, false);
	} else if (opcode >> 4 == 0x7 || (opcode >= 0xe0 && opcode <= 0xe3)) {
		set_flow(instruction, FLOW_JUMP, target);
		instruction->conditional = true;
	} else if (opcode == 0xe8 || opcode == 0xe9 || opcode == 0xeb) {
		set_flow(instruction, opcode == 0xe8 ? FLOW_CALL : FLOW_JUMP, target);
	} else if (opcode == 0xc3) {
		instruction->flow = FLOW_RETURN;
	} else if (opcode == 0xc2 || opcode == 0xcc || opcode == 0xf4) { /* ret $n, int3, hlt */
		instruction->flow = FLOW_STOP;
	} else if (opcode == 0xc9) { /* leave */
		set_effect(instruction, EFFECT_SP_FROM_FP, 8);
		note_transfer(instruction, true, TRACKED_FP, -8);
	} else if (opcode == 0xff) {
		decode_indirect(parts, next, instruction);
	} else if (parts->rex & REX_W) {
		note_register_change(parts, instruction);
	}
}

void x86_decode(const uint8_t *bytes, uint64_t address, struct instruction *instruction)
{
	struct x86_parts parts = { .at = bytes };

	read_opcode(&parts);

	const bool valid = read_operands(&parts) && parts.at - bytes <= MAX_LENGTH;
	instruction->length = (uint8_t)(parts.at - bytes);
	instruction->is_syscall = parts.map == MAP_0F && parts.opcode == 0x05;

	const uint64_t next = address + instruction->length;
	if (!valid || (parts.map == MAP_0F && parts.opcode == 0x0b)) { /* ud2 */
		instruction->flow = FLOW_STOP;
	} else if (parts.map == MAP_ONE_BYTE) {
		decode_one_byte(&parts, next, instruction);
	} else if (parts.map == MAP_0F && parts.opcode >> 4 == 0x8) {
		set_flow(instruction, FLOW_JUMP, add_signed(next, parts.constant));
		instruction->conditional = true;
	}
}

/* An entry is jmp *slot(%rip). With CET, endbr64 comes first. */
uint64_t x86_find_stub_slot(const uint8_t *bytes, uint64_t address)
{
	const size_t skipped = memcmp(bytes, "\xf3\x0f\x1e\xfa", 4) == 0 ? 4 : 0;
	uint8_t rest[DECODER_BYTES] = { 0 };
	struct instruction jump = { 0 };

	memcpy(rest, bytes + skipped, MAX_LENGTH);
	x86_decode(rest, address + skipped, &jump);
	return jump.flow == FLOW_JUMP_UNKNOWN ? jump.slot : 0;
}

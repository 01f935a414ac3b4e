/* Searches .ARM.exidx, collects the opcodes of an entry, and runs them. */
#include "exidx.h"

#include "decoders.h"

enum {
	ENTRY_BYTES = 8,
	CANTUNWIND = 1,
	FINISH = 0xb0,
};

static bool read_word(const struct code *segment, uint64_t address, uint32_t *word)
{
	if (!code_contains(segment, address) || !code_contains(segment, address + 3))
		return false;
	*word = get_u32(segment->bytes + (address - segment->start));
	return true;
}

/* The tables store an address as a 31-bit distance from the word that has it. */
static uint64_t resolve(uint64_t place, uint32_t word)
{
	return (uint32_t)add_signed(place, get_signed_bits(word, 0, 31));
}

/* Returns the address of the last entry that starts at or before address, or 0. */
static uint64_t search(const struct code *segment, uint64_t table, size_t size, uint64_t address)
{
	uint64_t found = 0;
	uint32_t word;

	for (size_t low = 0, high = size / ENTRY_BYTES; low < high;) {
		const size_t middle = low + (high - low) / 2;
		const uint64_t entry = table + middle * ENTRY_BYTES;

		if (!read_word(segment, entry, &word))
			return 0;
		if ((resolve(entry, word) & ~UINT64_C(1)) <= address) {
			found = entry;
			low = middle + 1;
		} else {
			high = middle;
		}
	}
	return found;
}

/* Appends the low count bytes of word, the highest first. */
static void append(struct exidx_program *program, uint32_t word, unsigned count)
{
	while (count-- > 0)
		program->opcodes[program->count++] = (uint8_t)(word >> 8 * count);
}

bool exidx_find(const struct code *segment, uint64_t table, size_t size, uint64_t address,
		struct exidx_program *program)
{
	uint64_t at = search(segment, table, size, address);
	uint32_t word, more_words = 0;

	program->count = 0;
	if (at == 0 || !read_word(segment, at += 4, &word) || word == CANTUNWIND)
		return false;
	/* Without bit 31, the word points to .ARM.extab. */
	if (!(word >> 31) && !read_word(segment, at = resolve(at, word), &word))
		return false;

	if (word >> 24 == 0x80) {
		append(program, word, 3);
	} else if (word >> 24 == 0x81 || word >> 24 == 0x82) {
		more_words = get_bits(word, 16, 8);
		append(program, word, 2);
	} else if (!(word >> 31) && read_word(segment, at += 4, &word)) {
		/* The first word was a personality routine. GCC's and LLVM's use this format. */
		more_words = word >> 24;
		append(program, word, 3);
	} else {
		return false;
	}
	for (; more_words > 0; more_words--) {
		if (program->count + 4 > EXIDX_MAX_OPCODES || !read_word(segment, at += 4, &word))
			return false;
		append(program, word, 4);
	}
	return true;
}

struct exidx_reader {
	const struct exidx_program *program;
	size_t next;
};

static uint32_t take_byte(struct exidx_reader *reader)
{
	return reader->next < reader->program->count ? reader->program->opcodes[reader->next++]
						     : FINISH;
}

static uint32_t take_uleb128(struct exidx_reader *reader)
{
	uint32_t value = 0, byte = 0x80;

	for (unsigned shift = 0; shift < 28 && (byte & 0x80); shift += 7) {
		byte = take_byte(reader);
		value |= (byte & 0x7f) << shift;
	}
	return value;
}

static enum exidx_result pop(struct exidx_machine *machine, uint32_t list)
{
	uint32_t sp = machine->registers[ARM_SP];

	for (unsigned number = 0; number <= ARM_PC; number++) {
		if (!(list >> number & 1))
			continue;
		if (!machine->read(machine->context, sp, &machine->registers[number]))
			return EXIDX_FAILED;
		sp += 4;
	}
	if (!(list >> ARM_SP & 1))
		machine->registers[ARM_SP] = sp;
	machine->known |= list;
	machine->popped |= list;
	/* An empty list means "refuse to unwind". */
	return list ? EXIDX_DONE : EXIDX_FAILED;
}

static enum exidx_result run_opcode(uint32_t opcode, struct exidx_reader *reader,
				    struct exidx_machine *machine)
{
	uint32_t *sp = &machine->registers[ARM_SP];

	if (opcode < 0x40) {
		*sp += opcode * 4 + 4;
	} else if (opcode < 0x80) {
		*sp -= (opcode & 0x3f) * 4 + 4;
	} else if (opcode < 0x90) { /* r4 to r15, by a mask */
		return pop(machine, ((opcode & 0xf) << 8 | take_byte(reader)) << 4);
	} else if (opcode < 0xa0) { /* sp = rN */
		if (!(machine->known >> (opcode & 0xf) & 1))
			return EXIDX_NEEDS_REGISTER;
		*sp = machine->registers[opcode & 0xf];
	} else if (opcode < 0xb0) { /* r4 to r(4 + N), and lr with bit 3 */
		return pop(machine, ((2U << (opcode & 7)) - 1) << 4 | get_bits(opcode, 3, 1)
									      << ARM_LR);
	} else if (opcode == 0xb1) { /* r0 to r3, by a mask */
		return pop(machine, take_byte(reader) & 0xf);
	} else if (opcode == 0xb2) {
		*sp += 0x204 + take_uleb128(reader) * 4;
	} else if (opcode == 0xb3 || opcode == 0xc8 || opcode == 0xc9) {
		/* VFP registers of 8 bytes. The old instruction FSTMFDX adds one word. */
		*sp += (take_byte(reader) & 0xf) * 8 + (opcode == 0xb3 ? 12 : 8);
	} else if (opcode >> 3 == 0xb8 >> 3 || opcode >> 3 == 0xd0 >> 3) {
		*sp += (opcode & 7) * 8 + (opcode < 0xc0 ? 12 : 8);
	} else {
		return EXIDX_FAILED;
	}
	return EXIDX_DONE;
}

enum exidx_result exidx_run(const struct exidx_program *program, struct exidx_machine *machine)
{
	struct exidx_reader reader = { .program = program };
	enum exidx_result result = EXIDX_DONE;

	machine->popped = 0;
	for (uint32_t opcode; result == EXIDX_DONE && (opcode = take_byte(&reader)) != FINISH;)
		result = run_opcode(opcode, &reader, machine);
	return result;
}

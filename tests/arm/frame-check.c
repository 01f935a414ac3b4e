/*
 * frame-check ELF: compares the frame layouts that daemon/code/ finds in the machine code with
 * those that the compiler has written in the file's DWARF call frame information. It does so at
 * every return address and at every 16th other instruction of each function with a symbol.
 *
 * It prints JSON. For each method there are three counts: right, wrong, and none (no result). With
 * $FRAME_CHECK_VERBOSE, it prints each wrong result on stderr.
 */
#include <dwarf.h>
#include <elfutils/libdw.h>
#include <fcntl.h>
#include <gelf.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "exidx.h"
#include "macros.h"
#include "paths.h"

enum method {
	FROM_ENTRY,
	FROM_RETURN,
	FROM_PROLOGUE,
	EXIDX,
	METHOD_COUNT,
};

static const char *const method_names[] = { "entry", "return", "prologue", "exidx" };
static struct {
	unsigned right, wrong, none;
} counts[METHOD_COUNT];

static Dwarf_CFI *tables[2];
static struct code code, exidx_index, exidx_segment;
static uint64_t entry, end;
static unsigned sp_register, instructions;

/* What the compiler says. link_offset is 0 while the return address is in its register. */
struct truth {
	int32_t cfa_offset, link_offset;
};

/* Returns false unless the CFA is sp plus a constant. */
static bool find_truth(uint64_t address, struct truth *truth)
{
	Dwarf_Frame *rules = NULL;
	Dwarf_Op room[3], *ops;
	size_t count;

	for (size_t i = 0; i < ARRAY_LENGTH(tables) && !rules; i++)
		if (tables[i] && dwarf_cfi_addrframe(tables[i], address, &rules) != 0)
			rules = NULL;

	bool known = rules && dwarf_frame_cfa(rules, &ops, &count) == 0 && count == 1 &&
		     ops[0].atom == DW_OP_bregx && ops[0].number == sp_register;
	if (known) {
		truth->cfa_offset = (int32_t)ops[0].number2;
		known = dwarf_frame_register(rules, dwarf_frame_info(rules, NULL, NULL, NULL), room,
					     &ops, &count) == 0 &&
			(count == 2 || (count == 0 && !ops));
		truth->link_offset = known && count == 2 ? (int32_t)ops[1].number : 0;
	}
	free(rules);
	return known;
}

static void judge(enum method method, const struct code_point *point, const struct truth *truth,
		  const struct frame_layout *layout)
{
	if (!layout || layout->cfa_base != CFA_FROM_SP ||
	    layout->saved[TRACKED_LINK].where == SAVED_NOWHERE) {
		counts[method].none++;
		return;
	}

	/* Between a save and the next call, the register and the slot are both right. */
	const struct saved_register *link = &layout->saved[TRACKED_LINK];
	const bool on_stack = link->where == SAVED_ON_STACK;
	if (layout->cfa_offset == truth->cfa_offset &&
	    (on_stack && truth->link_offset ? link->offset == truth->link_offset
					    : !point->after_call)) {
		counts[method].right++;
		return;
	}
	counts[method].wrong++;
	if (getenv("FRAME_CHECK_VERBOSE"))
		fprintf(stderr, "%s at %" PRIx64 "%s: CFA %d, link %d; expected %d, %d\n",
			method_names[method], point->address,
			point->after_call ? " (after a call)" : "", layout->cfa_offset,
			link->offset, truth->cfa_offset, truth->link_offset);
}

static bool take_first(const struct frame_layout *layout, void *context)
{
	*(struct frame_layout *)context = *layout;
	return true;
}

/* Each word of this stack holds its own address, so a popped register shows where it was. */
static bool read_own_address(UNUSED void *context, uint32_t address, uint32_t *word)
{
	*word = address;
	return true;
}

static bool run_exidx(uint64_t address, struct frame_layout *layout)
{
	struct exidx_machine machine = { .known = 1 << 13, .read = read_own_address };
	struct exidx_program program;

	if (!exidx_find(&exidx_segment, exidx_index.start, exidx_index.size, address, &program) ||
	    exidx_run(&program, &machine) != EXIDX_DONE || !(machine.popped >> 14 & 1))
		return false;
	*layout = (struct frame_layout){
		.cfa_base = CFA_FROM_SP,
		.cfa_offset = (int32_t)machine.registers[13],
		.saved[TRACKED_LINK] = { SAVED_ON_STACK,
					 (int32_t)(machine.registers[14] - machine.registers[13]) },
	};
	return true;
}

static void check_point(const struct code_point *point)
{
	struct frame_layout layout;
	struct truth truth;

	if (!find_truth(point->address - point->after_call, &truth))
		return;
	judge(FROM_ENTRY, point, &truth,
	      frame_layout_from_entry(point, entry, end, &layout) ? &layout : NULL);
	judge(FROM_RETURN, point, &truth,
	      frame_layout_from_return(point, take_first, &layout) ? &layout : NULL);
	if (!isa_is_arm32(point->isa) || !point->after_call)
		return;

	const uint64_t prologue = frame_layout_find_prologue(point);
	judge(FROM_PROLOGUE, point, &truth,
	      prologue && frame_layout_from_entry(point, prologue, 0, &layout) ? &layout : NULL);
	judge(EXIDX, point, &truth, run_exidx(point->address - 1, &layout) ? &layout : NULL);
}

/*
 * What follows a call can be data or padding, where the table is not valid. So a point that is not
 * a return address is checked only if a jump leads to it, or the function has made no call.
 */
static bool check_instruction(struct path_walk *walk, const struct path *path)
{
	const struct instruction instruction = instruction_decode(&code, walk->isa, path->address);

	if (instruction.flow == FLOW_CALL)
		check_point(&(struct code_point){ &code, walk->isa,
						  path->address + instruction.length, true });
	else if (!path->no_jump_since_call && instructions++ % 16 == 0)
		check_point(&(struct code_point){ &code, walk->isa, path->address, false });
	return false;
}

static void check_functions(Elf *elf, Elf_Scn *section, unsigned machine)
{
	Elf_Data *data = elf_getdata(section, NULL);
	GElf_Shdr header;
	GElf_Sym symbol;

	gelf_getshdr(section, &header);
	for (int i = 0; gelf_getsym(data, i, &symbol); i++) {
		const bool thumb = machine == EM_ARM && (symbol.st_value & 1);
		struct path_walk walk = {
			.code = &code,
			.isa = machine == EM_X86_64    ? ISA_X86_64
			       : machine == EM_AARCH64 ? ISA_ARM64
			       : thumb                 ? ISA_THUMB
						       : ISA_ARM,
			.low = entry = symbol.st_value - thumb,
			.high = end = symbol.st_value - thumb + symbol.st_size,
			.max_instructions = 4096,
			.on_instruction = check_instruction,
		};

		/* The .cold part of a function is entered with that function's frame. */
		if (GELF_ST_TYPE(symbol.st_info) == STT_FUNC && symbol.st_size > 0 &&
		    !strstr(elf_strptr(elf, header.sh_link, symbol.st_name), ".cold"))
			paths_walk(&walk, &(struct path){ .address = entry });
	}
}

static void find_segments(Elf *elf)
{
	const uint8_t *image = (const uint8_t *)elf_rawfile(elf, NULL);
	GElf_Phdr header;

	for (int pass = 0; pass < 2; pass++) {
		for (int i = 0; gelf_getphdr(elf, i, &header); i++) {
			const struct code segment = { image + header.p_offset, header.p_vaddr,
						      header.p_filesz };

			if (header.p_type == PT_ARM_EXIDX)
				exidx_index = segment;
			if (header.p_type == PT_LOAD && (header.p_flags & PF_X))
				code = segment;
			if (header.p_type == PT_LOAD && code_contains(&segment, exidx_index.start))
				exidx_segment = segment;
		}
	}
}

int main(int argc, char **argv)
{
	elf_version(EV_CURRENT);

	Elf *elf = argc == 2 ? elf_begin(open(argv[1], O_RDONLY), ELF_C_READ_MMAP, NULL) : NULL;
	GElf_Ehdr header;
	GElf_Shdr section_header;

	if (!gelf_getehdr(elf, &header)) {
		fprintf(stderr, "usage: frame-check ELF\n");
		return 2;
	}
	sp_register = header.e_machine == EM_X86_64 ? 7 : header.e_machine == EM_AARCH64 ? 31 : 13;
	tables[0] = dwarf_getcfi_elf(elf);
	tables[1] = dwarf_getcfi(dwarf_begin_elf(elf, DWARF_C_READ, NULL));
	find_segments(elf);
	for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));)
		if (gelf_getshdr(section, &section_header) &&
		    (section_header.sh_type == SHT_SYMTAB || section_header.sh_type == SHT_DYNSYM))
			check_functions(elf, section, header.e_machine);
	for (size_t i = 0; i < METHOD_COUNT; i++)
		printf("%s\"%s\": {\"right\": %u, \"wrong\": %u, \"none\": %u}", i ? ", " : "{",
		       method_names[i], counts[i].right, counts[i].wrong, counts[i].none);
	printf("}\n");
	return 0;
}

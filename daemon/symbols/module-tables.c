/* Reads what stripping leaves of a module: its code, unwind tables and section headers. */
#include <dwarf.h>
#include <string.h>

#include "frame-layout.h"
#include "module-tables.h"

/* The header of .eh_frame_hdr, in the only encoding that linkers write. Sorted rows follow. */
struct unwind_index {
	uint8_t version, pointer_encoding, count_encoding, table_encoding;
	int32_t pointer;
	uint32_t count;
};

struct unwind_row {
	int32_t function, description; /* offsets from the start of .eh_frame_hdr */
};

static uint64_t search_index(const uint8_t *bytes, size_t size, uint64_t base, uint64_t address)
{
	struct unwind_index index;
	struct unwind_row row;
	uint64_t entry = 0;

	if (size < sizeof(index))
		return 0;
	memcpy(&index, bytes, sizeof(index));
	if (index.version != 1 || index.pointer_encoding != (DW_EH_PE_pcrel | DW_EH_PE_sdata4) ||
	    index.count_encoding != DW_EH_PE_udata4 ||
	    index.table_encoding != (DW_EH_PE_datarel | DW_EH_PE_sdata4) ||
	    index.count > (size - sizeof(index)) / sizeof(row))
		return 0;
	for (size_t low = 0, high = index.count; low < high;) {
		const size_t middle = low + (high - low) / 2;

		memcpy(&row, bytes + sizeof(index) + middle * sizeof(row), sizeof(row));

		const uint64_t start = base + (uint64_t)(int64_t)row.function;
		if (start <= address) {
			entry = start;
			low = middle + 1;
		} else {
			high = middle;
		}
	}
	return entry;
}

static bool is_in_file(const GElf_Phdr *header, size_t file_size)
{
	return header->p_offset <= file_size && header->p_filesz <= file_size - header->p_offset;
}

/* The first segment of this type, with these flags, that contains the address unless that is 0. */
static bool find_segment(Dwfl_Module *module, uint32_t type, uint32_t flags, uint64_t address,
			 struct code *segment)
{
	Dwarf_Addr bias;
	Elf *elf = dwfl_module_getelf(module, &bias);
	size_t size = 0;
	const uint8_t *image = elf ? (const uint8_t *)elf_rawfile(elf, &size) : NULL;
	GElf_Phdr header;

	for (int i = 0; image && gelf_getphdr(elf, i, &header); i++) {
		if (header.p_type != type || (header.p_flags & flags) != flags ||
		    !is_in_file(&header, size))
			continue;
		*segment = (struct code){ image + header.p_offset, header.p_vaddr + bias,
					  (size_t)header.p_filesz };
		if (address == 0 || code_contains(segment, address))
			return true;
	}
	return false;
}

bool module_get_code(Dwfl_Module *module, uint64_t address, struct code *code)
{
	return find_segment(module, PT_LOAD, PF_X, address, code);
}

bool module_is_arm32(Dwfl_Module *module)
{
	Dwarf_Addr bias;
	GElf_Ehdr header;

	return gelf_getehdr(dwfl_module_getelf(module, &bias), &header) &&
	       header.e_machine == EM_ARM;
}

uint64_t module_get_start(Dwfl_Module *module)
{
	Dwarf_Addr bias;
	GElf_Ehdr header;

	if (!gelf_getehdr(dwfl_module_getelf(module, &bias), &header) || header.e_entry == 0)
		return 0;
	return (header.e_machine == EM_ARM ? header.e_entry & ~UINT64_C(1) : header.e_entry) + bias;
}

bool module_find_exidx(Dwfl_Module *module, uint64_t address, struct exidx_program *program)
{
	struct code index, segment;

	return find_segment(module, PT_ARM_EXIDX, 0, 0, &index) &&
	       find_segment(module, PT_LOAD, 0, index.start, &segment) &&
	       exidx_find(&segment, index.start, index.size, address, program);
}

/*
 * .ARM.exidx does not give the entry: the linker merges neighbours that have the same opcodes.
 * Instructions are at even addresses, so an odd address is a return address minus 1.
 */
static uint64_t find_arm32_entry(Dwfl_Module *module, uint64_t address)
{
	struct code code;

	if (!module_get_code(module, address, &code))
		return 0;

	const uint64_t even = address + address % 2;
	const struct code_point point = { &code, instruction_guess_arm_state(&code, even), even,
					  address != even };
	return frame_layout_find_prologue(&point);
}

uint64_t module_find_entry(Dwfl_Module *module, uint64_t address)
{
	struct code index;

	if (module_is_arm32(module))
		return find_arm32_entry(module, address);
	return find_segment(module, PT_GNU_EH_FRAME, 0, 0, &index)
		       ? search_index(index.bytes, index.size, index.start, address)
		       : 0;
}

bool module_is_stub(Dwfl_Module *module, uint64_t address)
{
	Dwarf_Addr bias;
	Elf *elf = dwfl_module_getelf(module, &bias);
	GElf_Shdr header;
	size_t names;

	if (!elf || elf_getshdrstrndx(elf, &names) < 0)
		return false;
	for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
		if (!gelf_getshdr(section, &header) || !(header.sh_flags & SHF_EXECINSTR) ||
		    address - bias - header.sh_addr >= header.sh_size)
			continue;

		const char *name = elf_strptr(elf, names, header.sh_name);
		return name && strncmp(name, ".plt", 4) == 0;
	}
	return false;
}

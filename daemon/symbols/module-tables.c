/* Reads .eh_frame_hdr and the section headers of a module. Stripping removes neither. */
#include <dwarf.h>
#include <string.h>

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

static uint64_t search_index(const char *bytes, size_t size, uint64_t base, uint64_t address)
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

uint64_t module_find_entry(Dwfl_Module *module, uint64_t address)
{
	Dwarf_Addr bias;
	Elf *elf = dwfl_module_getelf(module, &bias);
	size_t size = 0;
	const char *image = elf ? elf_rawfile(elf, &size) : NULL;
	GElf_Phdr segment;

	for (int i = 0; image && gelf_getphdr(elf, i, &segment); i++)
		if (segment.p_type == PT_GNU_EH_FRAME && segment.p_offset <= size &&
		    segment.p_filesz <= size - segment.p_offset)
			return search_index(image + segment.p_offset, (size_t)segment.p_filesz,
					    segment.p_vaddr + bias, address);
	return 0;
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

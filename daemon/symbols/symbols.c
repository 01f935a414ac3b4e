/* Looks an address up in a module's symbol table and DWARF: function, file, line, inlined calls. */
#include "symbols.h"

#include <dwarf.h>
#include <inttypes.h>
#include <search.h>
#include <string.h>

#include "cleanup.h"
#include "macros.h"
#include "module-tables.h"
#include "symbol-names.h"

static int compare_texts(const void *a, const void *b)
{
	return strcmp(a, b);
}

/*
 * Returns a copy of the text that is never freed. Equal texts share one copy, so their pointers can
 * be compared. Returns NULL if text is NULL or memory runs out.
 */
static const char *intern(const char *text)
{
	static void *texts;
	char *const *found = text ? tfind(text, &texts, compare_texts) : NULL;
	char *copy = text && !found ? strndup(text, NAME_MAX_FUNCTION) : NULL;

	if (copy)
		found = tsearch(copy, &texts, compare_texts);
	if (copy && (!found || *found != copy))
		free(copy);
	return found ? *found : NULL;
}

static const char *intern_function(const char *symbol)
{
	char name[NAME_MAX_FUNCTION];

	if (!symbol || !symbol[0])
		return NULL;
	name_clean(symbol, name, sizeof(name));
	return intern(name);
}

bool elf_has_section(Elf *elf, const char *wanted)
{
	GElf_Shdr header;
	size_t names;

	if (!elf || elf_getshdrstrndx(elf, &names) < 0)
		return false;
	for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
		const char *name = gelf_getshdr(section, &header)
					   ? elf_strptr(elf, names, header.sh_name)
					   : NULL;

		if (name && strcmp(name, wanted) == 0)
			return true;
	}
	return false;
}

/*
 * Finds the compilation unit of an address. A separate debug file is used only for the app's own
 * modules: decompressing that of a system library takes longer than all the rest of a report.
 */
static bool find_unit(Dwfl_Module *module, enum module_role role, uint64_t address, Dwarf_Die *unit,
		      Dwarf_Addr *bias)
{
	if (role != MODULE_OWN && !elf_has_section(dwfl_module_getelf(module, bias), ".debug_info"))
		return false;

	Dwarf *dwarf = dwfl_module_getdwarf(module, bias);
	if (!dwarf || dwarf_addrdie(dwarf, address - *bias, unit))
		return dwarf != NULL;
	/* clang writes no .debug_aranges, so try each unit. */
	for (Dwarf_CU *at = NULL; dwarf_get_units(dwarf, at, &at, NULL, NULL, unit, NULL) == 0;)
		if (dwarf_haspc(unit, address - *bias) > 0)
			return true;
	return false;
}

static Dwarf_Word get_number(Dwarf_Die *die, unsigned name)
{
	Dwarf_Attribute attribute;
	Dwarf_Word number;

	return dwarf_formudata(dwarf_attr(die, name, &attribute), &number) == 0 ? number : 0;
}

/* Gives the last frame the name of the inlined function, and appends a frame for its caller. */
static void add_inlined(struct address_frames *described, Dwarf_Die *unit, Dwarf_Die *call)
{
	struct stack_frame *frame = &described->frames[described->count - 1];
	Dwarf_Attribute attribute;
	Dwarf_Files *files;

	if (described->count < SYMBOLS_MAX_FRAMES) {
		const char *symbol = dwarf_formstring(
			dwarf_attr_integrate(call, DW_AT_linkage_name, &attribute));

		frame[1] = frame[0];
		frame->function = intern_function(symbol ? symbol : dwarf_diename(call));
		frame->inlined = true;
		frame++;
		described->count++;
	}
	frame->line = (int)get_number(call, DW_AT_call_line);
	frame->file =
		dwarf_getsrcfiles(unit, &files, NULL) == 0
			? intern(dwarf_filesrc(files, (size_t)get_number(call, DW_AT_call_file),
					       NULL, NULL))
			: NULL;
}

/*
 * Fills path with the nested DIEs of the unit, down to the innermost DIE that contains the address.
 * Returns how many there are.
 */
static size_t find_scopes(Dwarf_Die *unit, Dwarf_Addr address, Dwarf_Die *path, size_t size)
{
	size_t depth = 0, found = 0;

	if (dwarf_child(unit, &path[0]) != 0)
		return 0;
	for (;;) {
		Dwarf_Die *die = &path[depth];
		const int tag = dwarf_tag(die);
		const bool is_code = tag == DW_TAG_subprogram || tag == DW_TAG_inlined_subroutine ||
				     tag == DW_TAG_lexical_block;
		const bool holds = is_code && dwarf_haspc(die, address) > 0;

		if (holds)
			found = depth + 1;
		/*
		 * A lambda's DIE is nested in that of a function whose address range does not
		 * contain the lambda's code. So enter such DIEs too, until there is a match.
		 */
		if ((holds ||
		     (found == 0 && (is_code || tag == DW_TAG_namespace ||
				     tag == DW_TAG_structure_type || tag == DW_TAG_class_type))) &&
		    depth + 1 < size && dwarf_child(die, &path[depth + 1]) == 0) {
			depth++;
			continue;
		}
		while (depth >= found && dwarf_siblingof(&path[depth], &path[depth]) != 0)
			if (depth-- == 0)
				return 0;
		if (depth < found)
			return found;
	}
}

static void add_source(struct address_frames *described, Dwfl_Module *module, uint64_t address,
		       bool inlines)
{
	struct stack_frame *frame = &described->frames[0];
	Dwarf_Die unit, scopes[64];
	Dwarf_Addr bias;

	if (!find_unit(module, frame->module->role, address, &unit, &bias))
		return;

	Dwarf_Line *line = dwarf_getsrc_die(&unit, address - bias);
	if (line && dwarf_lineno(line, &frame->line) == 0)
		frame->file = intern(dwarf_linesrc(line, NULL, NULL));
	if (!inlines)
		return;
	for (size_t i = find_scopes(&unit, address - bias, scopes, ARRAY_LENGTH(scopes));
	     i-- > 0 && dwarf_tag(&scopes[i]) != DW_TAG_subprogram;)
		if (dwarf_tag(&scopes[i]) == DW_TAG_inlined_subroutine)
			add_inlined(described, &unit, &scopes[i]);
}

static void get_label(const struct stack_frame *frame, char *label, size_t size)
{
	const char *slash = strrchr(frame->module->path, '/');

	if (frame->function)
		name_shorten(frame->function, label, size);
	else
		snprintf(label, size, "%s+0x%" PRIx64, slash ? slash + 1 : frame->module->path,
			 frame->entry ? frame->entry : frame->offset);
}

/*
 * Marks the frames that are the app's own code, and gives one frame the label by which a report
 * names the culprit. That is the real function if it is the app's own, and otherwise the outermost
 * own function that was inlined into it. Debug info names an inlined lambda only "operator()", so
 * the label of a lambda is taken from the name of its wrapper.
 */
static void mark_own(const struct symbol_source *code, struct address_frames *described)
{
	struct stack_frame *real = &described->frames[described->count - 1];
	char label[NAME_MAX_LABEL];
	bool labelled = real->function && name_find_lambda(real->function, label, sizeof(label));

	if (labelled)
		real->label = intern(label);
	for (size_t i = described->count; i-- > 0;) {
		struct stack_frame *frame = &described->frames[i];

		get_label(frame, label, sizeof(label));
		frame->own =
			!frame->function || (!name_is_from_headers(label, frame->file) &&
					     !(code->is_static && name_is_in_c_library(label)));
		if (frame->own && !labelled && strcmp(label, "operator()") != 0) {
			frame->label = intern(label);
			labelled = true;
		}
	}
}

/*
 * Whether an address that is offset bytes after the nearest symbol is in that symbol's function.
 * Assembly code, such as libgcc's division on 32-bit ARM, may have no size. That is accepted only
 * from a full symbol table, because in a stripped module the next function may have no symbol.
 */
static bool covers(Dwfl_Module *module, const GElf_Sym *symbol, uint64_t offset)
{
	enum {
		MAX_SIZELESS_BYTES = 1024
	};
	Dwarf_Addr bias;

	if (symbol->st_size > 0)
		return offset < symbol->st_size;
	return GELF_ST_TYPE(symbol->st_info) == STT_FUNC && offset < MAX_SIZELESS_BYTES &&
	       elf_has_section(dwfl_module_getelf(module, &bias), ".symtab");
}

uint64_t symbols_describe(const struct symbol_source *code, uint64_t address, bool inlines,
			  struct address_frames *described)
{
	Dwfl_Module *module = code->module;
	struct stack_frame *frame = &described->frames[0];
	Dwarf_Addr bias;
	GElf_Off offset;
	GElf_Sym symbol;

	*described = (struct address_frames){ .count = 1, .frames[0].offset = address };
	if (!module)
		return 0;
	frame->module = code->about;
	if (!dwfl_module_getelf(module, &bias))
		dwfl_module_info(module, NULL, &bias, NULL, NULL, NULL, NULL, NULL);

	/* The symbol of a Thumb function has bit 0 set, and libdw does not always clear it. */
	const uint64_t thumb_bit = module_is_arm32(module);
	const char *name = dwfl_module_addrinfo(module, address | thumb_bit, &offset, &symbol, NULL,
						NULL, NULL);
	const bool named = name && covers(module, &symbol, offset);
	const uint64_t entry = named ? ((address | thumb_bit) - offset) & ~thumb_bit
				     : module_find_entry(module, address);

	described->end = named && symbol.st_size > 0 ? entry + symbol.st_size : 0;
	described->is_thumb = named && (symbol.st_value & thumb_bit);
	frame->offset = address - bias;
	frame->entry = entry ? entry - bias : 0;
	frame->function = named ? intern_function(name) : NULL;
	add_source(described, module, address, inlines);
	if (frame->module->role == MODULE_OWN && !module_is_stub(module, address))
		mark_own(code, described);
	return entry;
}

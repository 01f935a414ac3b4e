/* Turns an address into frames. The probe uses this on a running process, and anrctl on files. */
#pragma once

#include <elfutils/libdwfl.h>

#include "evidence.h"

enum {
	SYMBOLS_MAX_FRAMES = 12,
};

/* The module in which an address is looked up. */
struct symbol_source {
	Dwfl_Module *module; /* NULL outside every module */
	const struct module *about;
	bool is_static; /* the C library is part of the executable */
};

/*
 * The frames of one address: first the functions inlined there, and last the real function. Their
 * strings are never freed.
 */
struct address_frames {
	struct stack_frame frames[SYMBOLS_MAX_FRAMES];
	size_t count;
	uint64_t end;  /* of the real function; 0 if it has no symbol */
	bool is_thumb; /* by that symbol */
};

/*
 * Fills in described, with at least one frame. Inlined functions get frames only if inlines is
 * true. Returns the address of the real function's start, or 0 if that is unknown.
 */
uint64_t symbols_describe(const struct symbol_source *code, uint64_t address, bool inlines,
			  struct address_frames *described);

bool elf_has_section(Elf *elf, const char *wanted);

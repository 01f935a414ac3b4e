/* From an address to frames, for a running process and for anrctl, which has only the files. */
#pragma once

#include <elfutils/libdwfl.h>

#include "evidence.h"

enum {
	SYMBOLS_MAX_FRAMES = 12,
};

struct code {
	Dwfl_Module *module; /* NULL outside every module */
	const struct module *about;
	bool is_static; /* the C library is part of the executable */
};

/* A function, after those that are inlined at the address. The texts are never freed. */
struct draft {
	struct stack_frame frames[SYMBOLS_MAX_FRAMES];
	size_t count;
};

/* Returns the address of the function's start, or 0. */
uint64_t symbols_describe(const struct code *code, uint64_t address, bool inlines,
			  struct draft *described);

bool elf_has_section(Elf *elf, const char *wanted);

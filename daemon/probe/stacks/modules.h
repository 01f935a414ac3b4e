/* The code in a process: its modules, and what an address in them stands for. */
#pragma once

#include <elfutils/libdwfl.h>

#include "module-tables.h"
#include "proc/target.h"

struct space {
	const struct subject *subject;
	Dwfl *dwfl;
	char executable[256];
	char *layout; /* the maps of code, as last read */
	uint64_t read_at;
	bool is_static; /* the C library is part of the executable */
	bool attached;
	void *places; /* a search tree */
	size_t place_count;
	const struct snapshot *snapshot; /* being unwound */
};

/* One address: its function, after those that are inlined there. */
struct place {
	uint64_t address;
	uint64_t entry; /* of the function, in the process; or 0 */
	bool departed;
	size_t count;
	struct stack_frame frames[];
};

/* Makes it on first use, and keeps it up with what the process loads. NULL on failure. */
struct space *space_get(struct subject *subject);

/* Reads the maps again if that is not fresh. True if they have changed. */
bool space_refresh(struct space *space);

/* NULL outside every module. */
Dwfl_Module *space_find_module(const struct space *space, uint64_t address);
const struct module *space_describe_module(const struct space *space, Dwfl_Module *module);

/* NULL when memory, or the budget for places, is used up. */
const struct place *space_resolve(struct space *space, uint64_t address);

/* The frame of a function that is no longer on the stack, or NULL if none starts there. */
const struct stack_frame *space_resolve_departed(struct space *space, uint64_t entry);

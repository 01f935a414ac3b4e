/* The code in a process: its modules, and what an address in them stands for. */
#pragma once

#include <elfutils/libdwfl.h>

#include "module-tables.h"
#include "proc/target.h"

struct modules {
	const struct target *target;
	Dwfl *dwfl;
	char executable[256];
	char *layout; /* the maps of code, as last read */
	uint64_t read_at;
	bool is_static; /* the C library is part of the executable */
	bool attached;
	void *frame_cache; /* a search tree */
	size_t cached_count;
	const struct capture *capture; /* being unwound */
};

/* One address: its function, after those that are inlined there. */
struct cached_address {
	uint64_t address;
	uint64_t entry; /* of the function, in the process; or 0 */
	bool tail_call;
	size_t count;
	struct stack_frame frames[];
};

/* Makes it on first use, and keeps it up with what the process loads. NULL on failure. */
struct modules *modules_get(struct target *target);

/* Reads the maps again if that is not fresh. True if they have changed. */
bool modules_refresh(struct modules *modules);

/* NULL outside every module. */
Dwfl_Module *modules_find(const struct modules *modules, uint64_t address);
const struct module *modules_describe(const struct modules *modules, Dwfl_Module *module);

/* NULL when memory, or the budget for places, is used up. */
const struct cached_address *frame_cache_get(struct modules *modules, uint64_t address);

/* The frame of a function that is no longer on the stack, or NULL if none starts there. */
const struct stack_frame *frame_cache_get_tail_caller(struct modules *modules, uint64_t entry);

/*
 * The modules of a process (its executable, its libraries and the vDSO), and the frames that an
 * address in them stands for. modules.c and frame-cache.c implement this.
 */
#pragma once

#include <elfutils/libdwfl.h>

#include "module-tables.h"
#include "proc/target.h"

struct modules {
	const struct target *target;
	Dwfl *dwfl;
	char executable[256];
	char *layout; /* one line of maps for each module, as last read */
	uint64_t read_at;
	bool is_static;    /* the C library is part of the executable */
	void *frame_cache; /* a tsearch() tree of struct cached_address */
	size_t cached_count;
	struct call_sites *call_sites; /* the last result of search-link.c */
};

/* The frames of one address: first the functions inlined there, and last the real function. */
struct cached_address {
	uint64_t address;
	uint64_t entry; /* the function's start address in the process, or 0 */
	uint64_t end;   /* 0 if the function has no symbol */
	bool is_thumb;  /* by that symbol */
	bool tail_call;
	size_t count;
	struct stack_frame frames[];
};

/* Returns target->modules, which it creates on first use. NULL on failure. */
struct modules *modules_get(struct target *target);

/* Reads the maps again, at most once in 20 ms. Returns true if the modules have changed. */
bool modules_refresh(struct modules *modules);

/* Returns the module that contains the address, or NULL. */
Dwfl_Module *modules_find(const struct modules *modules, uint64_t address);
const struct module *modules_describe(const struct modules *modules, Dwfl_Module *module);

/* Returns NULL if memory runs out, or if the address is new and the cache is full. */
const struct cached_address *frame_cache_get(struct modules *modules, uint64_t address);

/*
 * Returns a frame for the function that starts at entry, which has left the stack by a tail call.
 * NULL if no function starts there.
 */
const struct stack_frame *frame_cache_get_tail_caller(struct modules *modules, uint64_t entry);

/* What the ELF tables of a module tell about an address, also when the module is stripped. */
#pragma once

#include <elfutils/libdwfl.h>
#include <stdbool.h>
#include <stdint.h>

/* The start of the function round an address, from the module's unwind table; or 0. */
uint64_t module_find_entry(Dwfl_Module *module, uint64_t address);

/* Whether the address is in the stubs through which a module calls others. */
bool module_is_stub(Dwfl_Module *module, uint64_t address);

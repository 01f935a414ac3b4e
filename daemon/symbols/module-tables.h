/* What the ELF tables of a module tell about an address, also when the module is stripped. */
#pragma once

#include <elfutils/libdwfl.h>
#include <stdbool.h>
#include <stdint.h>

/* The start of the last function at or before the address, from the unwind table; or 0. */
uint64_t module_find_entry(Dwfl_Module *module, uint64_t address);

/* Whether the address is in the module's PLT, through which it calls other modules. */
bool module_is_stub(Dwfl_Module *module, uint64_t address);

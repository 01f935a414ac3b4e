/* What the ELF tables of a module tell about an address, also when the module is stripped. */
#pragma once

#include <elfutils/libdwfl.h>
#include <stdbool.h>
#include <stdint.h>

#include "exidx.h"

/* The executable segment that contains the address or, for the address 0, the first one. */
bool module_get_code(Dwfl_Module *module, uint64_t address, struct code *code);

bool module_is_arm32(Dwfl_Module *module);

/* The address of the ELF entry point, such as _start, or 0. */
uint64_t module_get_start(Dwfl_Module *module);

/* The opcodes that .ARM.exidx has for the address. Returns false if there are none. */
bool module_find_exidx(Dwfl_Module *module, uint64_t address, struct exidx_program *program);

/* The start of the last function at or before the address, from the unwind table; or 0. */
uint64_t module_find_entry(Dwfl_Module *module, uint64_t address);

/* Whether the address is in the module's PLT, through which it calls other modules. */
bool module_is_stub(Dwfl_Module *module, uint64_t address);

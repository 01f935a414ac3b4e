/* GNU build ids, in the form that reports use: lower-case hex. */
#pragma once

#include <libelf.h>
#include <stdbool.h>
#include <stddef.h>

/* Writes as many whole bytes of the id as fit into hex, and a NUL. size must be at least 1. */
void build_id_to_hex(const unsigned char *id, size_t length, char *hex, size_t size);

/* Whether the file has exactly this build id. The empty string matches a file that has none. */
bool elf_has_build_id(Elf *elf, const char *hex);

/* Prints a build id, and compares it with the NT_GNU_BUILD_ID note of an ELF file. */
#include "build-id.h"

#include <elfutils/libdwelf.h>
#include <stdio.h>
#include <string.h>

#include "macros.h"

void build_id_to_hex(const unsigned char *id, size_t length, char *hex, size_t size)
{
	hex[0] = '\0';
	for (size_t i = 0; i < length && 2 * i + 2 < size; i++)
		snprintf(hex + 2 * i, 3, "%02x", id[i]);
}

bool elf_has_build_id(Elf *elf, const char *hex)
{
	const void *id = NULL;
	const ssize_t result = dwelf_elf_gnu_build_id(elf, &id);
	const size_t length = (size_t)MAX(result, 0);

	if (strlen(hex) != 2 * length)
		return false;
	for (size_t i = 0; i < length; i++) {
		char digits[3];

		build_id_to_hex((const unsigned char *)id + i, 1, digits, sizeof(digits));
		if (memcmp(digits, hex + 2 * i, 2) != 0)
			return false;
	}
	return true;
}

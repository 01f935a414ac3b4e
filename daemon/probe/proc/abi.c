/* Reads the class and the machine from the ELF header of /proc/PID/exe. */
#include "abi.h"

#include <elf.h>
#include <fcntl.h>

#include "cleanup.h"

#if defined(__aarch64__)
#define COMPAT_MACHINE EM_ARM
#elif defined(__x86_64__)
#define COMPAT_MACHINE EM_386
#else
#define COMPAT_MACHINE EM_NONE
#endif

enum abi abi_of_process(int dir)
{
	AUTO_CLOSE int file = openat(dir, "exe", O_RDONLY | O_CLOEXEC);
	Elf32_Ehdr header; /* its first members are the same in a 64-bit file */

	if (file < 0 || read(file, &header, sizeof(header)) != sizeof(header) ||
	    header.e_ident[EI_CLASS] == (sizeof(void *) == 8 ? ELFCLASS64 : ELFCLASS32))
		return ABI_NATIVE;
	return header.e_machine == COMPAT_MACHINE ? ABI_COMPAT : ABI_FOREIGN;
}

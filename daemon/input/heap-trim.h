/* Returns freed heap memory to the kernel. */
#pragma once

#include <malloc.h>

/*
 * Calls malloc_trim(). Use it after xkbcommon or libinput has loaded or freed its data. They
 * allocate a lot of temporary memory, and glibc would keep those pages resident after they are
 * freed.
 */
static inline void heap_trim(void)
{
#ifdef __GLIBC__
	malloc_trim(0);
#endif
}

#pragma once

#include <malloc.h>

/* The libraries' parsers free more than they keep, and glibc would hold on to it for good. */
static inline void heap_trim(void)
{
#ifdef __GLIBC__
	malloc_trim(0);
#endif
}

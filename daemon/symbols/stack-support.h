/* Whether this build can take stacks and name their frames. */
#pragma once

#include <stddef.h>

/* NULL if it can; otherwise the reason, for a report's "missing" and for anrctl doctor. */
static inline const char *stacks_why_unsupported(void)
{
	if (HAVE_STACKS)
		return NULL;
	return HAVE_LIBDW ? "anrd cannot take stacks on this architecture"
			  : "anrd was built without libdw";
}

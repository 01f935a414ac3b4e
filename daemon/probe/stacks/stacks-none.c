/* For a build without libdw, or for an architecture whose registers we do not know. */
#include "stacks.h"

void stacks_take(UNUSED struct target *target, UNUSED const struct stack_request *requests,
		 UNUSED size_t count, UNUSED uint64_t timeout)
{
}

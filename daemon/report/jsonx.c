/* Detects failed allocations inside jansson, through an allocator that sets a thread-local flag. */
#include "jsonx.h"

#include <stdlib.h>

static _Thread_local bool allocation_failed;

static void *allocate(size_t size)
{
	void *memory = malloc(size);

	allocation_failed |= !memory;
	return memory;
}

void jsonx_watch_memory(void)
{
	json_set_alloc_funcs(allocate, free);
}

bool jsonx_take_alloc_failure(void)
{
	const bool failed = allocation_failed;

	allocation_failed = false;
	return failed;
}

char *jsonx_dump_checked(const json_t *value, size_t flags)
{
	char *text = json_dumps(value, flags);

	if (!jsonx_take_alloc_failure())
		return text;
	free(text);
	return NULL;
}

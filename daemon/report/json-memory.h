/*
 * Without memory, jansson leaves members out, cuts strings short and can write what is not JSON,
 * all with no error. So its allocator is watched, for each thread.
 */
#pragma once

#include <jansson.h>
#include <stdbool.h>

/* Call it before any thread starts. */
void jsonx_watch_memory(void);

/* Whether an allocation has failed since the last call. */
bool jsonx_take_shortage(void);

/* json_dumps(), but NULL if jsonx_take_shortage(). */
char *jsonx_dump_whole(const json_t *value, size_t flags);

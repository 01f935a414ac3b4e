/*
 * Caches the frames that symbols_describe() gives for each address of a process. Stacks point into
 * the entries, so none is freed while the worker lives. A process gets at most 4096 entries.
 */
#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "modules.h"
#include "symbols.h"

enum {
	MAX_CACHED = 4096,
};

static int compare_cached(const void *left, const void *right)
{
	const struct cached_address *a = left, *b = right;

	if (a->address != b->address)
		return a->address < b->address ? -1 : 1;
	return a->tail_call - b->tail_call;
}

static const struct cached_address *resolve(struct modules *modules, uint64_t address,
					    bool tail_call)
{
	const struct cached_address key = { .address = address, .tail_call = tail_call };
	struct cached_address *const *known = tfind(&key, &modules->frame_cache, compare_cached);
	struct address_frames described;

	if (known || modules->cached_count == MAX_CACHED)
		return known ? *known : NULL;

	Dwfl_Module *module = modules_find(modules, address);
	const struct symbol_source code = { module,
					    module ? modules_describe(modules, module) : NULL,
					    modules->is_static };
	const uint64_t entry = symbols_describe(&code, address, !tail_call, &described);
	struct cached_address *cached =
		malloc(sizeof(*cached) + described.count * sizeof(struct stack_frame));
	if (!cached)
		return NULL;
	*cached = key;
	cached->entry = entry;
	cached->end = described.end;
	cached->is_thumb = described.is_thumb;
	cached->count = described.count;
	memcpy(cached->frames, described.frames, described.count * sizeof(struct stack_frame));
	cached->frames[0].tail_call = tail_call;
	tsearch(cached, &modules->frame_cache, compare_cached);
	modules->cached_count++;
	return cached;
}

const struct cached_address *frame_cache_get(struct modules *modules, uint64_t address)
{
	return resolve(modules, address, false);
}

const struct stack_frame *frame_cache_get_tail_caller(struct modules *modules, uint64_t entry)
{
	const struct cached_address *cached = resolve(modules, entry, true);

	return cached && cached->entry == entry ? &cached->frames[0] : NULL;
}

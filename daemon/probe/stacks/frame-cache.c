/* Each address of a process is described once. That lasts as long as the worker, within a budget.
 */
#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "modules.h"
#include "symbols.h"

enum {
	MAX_PLACES = 4096,
};

static int compare_places(const void *left, const void *right)
{
	const struct place *a = left, *b = right;

	if (a->address != b->address)
		return a->address < b->address ? -1 : 1;
	return a->departed - b->departed;
}

static const struct place *resolve(struct space *space, uint64_t address, bool departed)
{
	const struct place key = { .address = address, .departed = departed };
	struct place *const *known = tfind(&key, &space->places, compare_places);
	struct draft draft;

	if (known || space->place_count == MAX_PLACES)
		return known ? *known : NULL;

	Dwfl_Module *module = space_find_module(space, address);
	const struct code code = { module, module ? space_describe_module(space, module) : NULL,
				   space->is_static };
	const uint64_t entry = symbols_describe(&code, address, !departed, &draft);
	struct place *place = malloc(sizeof(*place) + draft.count * sizeof(struct stack_frame));
	if (!place)
		return NULL;
	*place = key;
	place->entry = entry;
	place->count = draft.count;
	memcpy(place->frames, draft.frames, draft.count * sizeof(struct stack_frame));
	place->frames[0].tail_call = departed;
	tsearch(place, &space->places, compare_places);
	space->place_count++;
	return place;
}

const struct place *space_resolve(struct space *space, uint64_t address)
{
	return resolve(space, address, false);
}

const struct stack_frame *space_resolve_departed(struct space *space, uint64_t entry)
{
	const struct place *place = resolve(space, entry, true);

	return place && place->entry == entry ? &place->frames[0] : NULL;
}

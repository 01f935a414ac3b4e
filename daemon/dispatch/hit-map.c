/*
 * Finds the window at a position without testing every window in the stack.
 *
 * The display is divided into 32 columns and 32 rows, called strips. Each strip has one bit per
 * window, which is set if the window overlaps the strip. The bitwise AND of a position's column and
 * row gives the few windows that can be at that position, and only those are tested exactly.
 */
#include <stdlib.h>

#include "dispatch-private.h"

enum {
	STRIPS = 32,
	BLOCK_WINDOWS = 64,
};

/* The bits of 64 consecutive windows of the stack. The lowest bit is for the topmost of them. */
struct hit_block {
	uint64_t columns[STRIPS], rows[STRIPS];
	uint64_t observers; /* visible windows with WINDOW_SPY or WINDOW_WATCH_OUTSIDE */
};

static size_t count_blocks(size_t windows)
{
	return (windows + BLOCK_WINDOWS - 1) / BLOCK_WINDOWS;
}

bool hit_map_reserve(struct hit_map *map, size_t windows)
{
	struct hit_block *blocks = realloc(map->blocks, count_blocks(windows) * sizeof(*blocks));

	if (blocks)
		map->blocks = blocks;
	return blocks != NULL;
}

bool window_accepts_position(const struct window *window, const struct event *event)
{
	if (window_has(window, WINDOW_HIDDEN | WINDOW_NOT_TOUCHABLE))
		return false;
	return window_has(window, WINDOW_TOUCH_MODAL) ||
	       (event->x >= window->bounds.left && event->x < window->bounds.right &&
		event->y >= window->bounds.top && event->y < window->bounds.bottom);
}

/* A position outside the display belongs to the nearest strip. */
static size_t strip_of(int32_t position, int32_t strip_size)
{
	return (size_t)CLAMP(position / strip_size, 0, STRIPS - 1);
}

static void mark(uint64_t *strips, int32_t strip_size, int32_t from, int32_t to, uint64_t bit)
{
	const size_t last = strip_of(to - 1, strip_size);

	for (size_t i = strip_of(from, strip_size); i <= last; i++)
		strips[i] |= bit;
}

static void add(struct hit_map *map, const struct window *window, size_t depth)
{
	struct hit_block *block = &map->blocks[depth / BLOCK_WINDOWS];
	const uint64_t bit = UINT64_C(1) << depth % BLOCK_WINDOWS;
	const bool modal = window_has(window, WINDOW_TOUCH_MODAL);

	if (window_has(window, WINDOW_HIDDEN))
		return;
	if (window_has(window, WINDOW_SPY | WINDOW_WATCH_OUTSIDE))
		block->observers |= bit;
	if (window_has(window, WINDOW_SPY | WINDOW_NOT_TOUCHABLE))
		return;
	mark(block->columns, map->column_width, modal ? 0 : window->bounds.left,
	     modal ? INT32_MAX : window->bounds.right, bit);
	mark(block->rows, map->row_height, modal ? 0 : window->bounds.top,
	     modal ? INT32_MAX : window->bounds.bottom, bit);
}

static const struct hit_map *get_map(struct dispatcher *dispatcher)
{
	struct hit_map *map = &dispatcher->hit_map;

	if (map->valid)
		return map;
	map->valid = true;
	map->column_width = (int32_t)MAX(dispatcher->settings.width, 1) * (FIXED_ONE / STRIPS);
	map->row_height = (int32_t)MAX(dispatcher->settings.height, 1) * (FIXED_ONE / STRIPS);
	for (size_t i = 0; i < count_blocks(dispatcher->window_count); i++)
		map->blocks[i] = (struct hit_block){ 0 };
	for (size_t depth = 0; depth < dispatcher->window_count; depth++)
		add(map, dispatcher->stack[depth], depth);
	return map;
}

static size_t topmost(size_t block, uint64_t bits)
{
	return block * BLOCK_WINDOWS + (size_t)__builtin_ctzll(bits);
}

size_t hit_map_find(struct dispatcher *dispatcher, const struct event *event)
{
	const struct hit_map *map = get_map(dispatcher);
	const size_t column = strip_of(event->x, map->column_width);
	const size_t row = strip_of(event->y, map->row_height);

	for (size_t i = 0; i < count_blocks(dispatcher->window_count); i++) {
		const struct hit_block *block = &map->blocks[i];

		for (uint64_t bits = block->columns[column] & block->rows[row]; bits;
		     bits &= bits - 1)
			if (window_accepts_position(dispatcher->stack[topmost(i, bits)], event))
				return topmost(i, bits);
	}
	return dispatcher->window_count;
}

size_t hit_map_find_observer(struct dispatcher *dispatcher, size_t from)
{
	const struct hit_map *map = get_map(dispatcher);
	uint64_t wanted = UINT64_MAX << from % BLOCK_WINDOWS;

	for (size_t i = from / BLOCK_WINDOWS; i < count_blocks(dispatcher->window_count); i++) {
		if (map->blocks[i].observers & wanted)
			return topmost(i, map->blocks[i].observers & wanted);
		wanted = UINT64_MAX;
	}
	return dispatcher->window_count;
}

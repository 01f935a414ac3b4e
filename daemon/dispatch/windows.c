/*
 * Adds, removes and changes windows, and keeps dispatcher->stack sorted: the highest layer comes
 * first, and within a layer the window that was raised last.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "dispatch-private.h"

void window_mark_dirty(struct window *window)
{
	if (list_is_empty(&window->dirty_link))
		list_append(&window->dispatcher->dirty, &window->dirty_link);
	if (list_is_empty(&window->active_link))
		list_append(&window->dispatcher->active, &window->active_link);
}

void window_update_bounds(struct window *window)
{
	const struct dispatch_settings *display = &window->dispatcher->settings;
	const struct window_state *state = &window->state;
	const int32_t width = (int32_t)(state->width ? state->width : display->width);
	const int32_t height = (int32_t)(state->height ? state->height : display->height);

	window->bounds.left = state->x * FIXED_ONE;
	window->bounds.top = state->y * FIXED_ONE;
	window->bounds.right = (state->x + width) * FIXED_ONE;
	window->bounds.bottom = (state->y + height) * FIXED_ONE;
	window->dispatcher->hit_map.valid = false;
}

static bool is_below(const struct window_state *a, const struct window_state *b)
{
	return a->layer != b->layer ? a->layer < b->layer : a->raised_at < b->raised_at;
}

/* Counts the windows above this one by binary search. The window need not be in the stack. */
static size_t count_above(const struct window *window)
{
	const struct dispatcher *dispatcher = window->dispatcher;
	size_t low = 0;

	for (size_t high = dispatcher->window_count; low < high;) {
		const size_t middle = low + (high - low) / 2;

		if (is_below(&window->state, &dispatcher->stack[middle]->state))
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

static void stack_remove(struct window *window)
{
	struct dispatcher *dispatcher = window->dispatcher;
	size_t index = count_above(window);

	while (dispatcher->stack[index] != window)
		index++;
	dispatcher->window_count--;
	dispatcher->hit_map.valid = false;
	memmove(&dispatcher->stack[index], &dispatcher->stack[index + 1],
		(dispatcher->window_count - index) * sizeof(struct window *));
}

static void stack_insert(struct window *window)
{
	struct dispatcher *dispatcher = window->dispatcher;
	const size_t index = count_above(window);

	memmove(&dispatcher->stack[index + 1], &dispatcher->stack[index],
		(dispatcher->window_count - index) * sizeof(struct window *));
	dispatcher->stack[index] = window;
	dispatcher->window_count++;
	dispatcher->hit_map.valid = false;
}

int window_add(struct dispatcher *dispatcher, struct window *window, struct dispatch_app *app)
{
	if (dispatcher->window_count == dispatcher->stack_capacity) {
		const size_t capacity = 2 * dispatcher->stack_capacity + 8;

		if (!hit_map_reserve(&dispatcher->hit_map, capacity))
			return -ENOMEM;

		struct window **stack =
			realloc(dispatcher->stack, capacity * sizeof(struct window *));

		if (!stack)
			return -ENOMEM;
		dispatcher->stack = stack;
		dispatcher->stack_capacity = capacity;
	}

	*window = (struct window){
		.dispatcher = dispatcher,
		.app = app,
		.state.flags = WINDOW_HIDDEN,
	};
	/* Focus events are queued even if outbound_admits() refuses them, so they need room. */
	if (!ring_reserve(&window->outbound, 2))
		return -ENOMEM;
	list_init(&window->active_link);
	list_init(&window->dirty_link);
	list_init(&window->young_head_link);
	stack_insert(window);
	return 0;
}

void window_remove(struct window *window, uint64_t now)
{
	struct dispatcher *dispatcher = window->dispatcher;
	const bool moves_focus = dispatcher->focused == window || dispatcher->focus_requester ||
				 window_has(window, WINDOW_TOUCH_MODAL);

	holds_forget(window);
	stack_remove(window);
	if (dispatcher->focused == window)
		dispatcher->focused = NULL;
	if (dispatcher->hovered == window)
		dispatcher->hovered = NULL;
	list_remove(&window->active_link);
	list_remove(&window->dirty_link);
	list_remove(&window->young_head_link);
	ring_finish(&window->outbound);
	ring_finish(&window->waiting);
	if (window->lateness != LATENESS_NONE)
		dispatcher->hooks->changed(window->app);
	if (moves_focus)
		focus_update(dispatcher, now);
}

void window_set_state(struct window *window, const struct window_state *state, uint64_t now)
{
	const bool moves = is_below(state, &window->state) || is_below(&window->state, state);
	const uint32_t gained = state->flags & ~window->state.flags;
	const uint32_t lost = window->state.flags & ~state->flags;
	const uint64_t asked_before = window->state.focus_asked_at;

	if (lost & WINDOW_PAUSED)
		window->resumed_at = app_clock_read(window->app->clock, now);
	if (moves)
		stack_remove(window);
	window->state = *state;
	window->state.focus_asked_at = MAX(state->focus_asked_at, asked_before);
	window_update_bounds(window);
	if (moves)
		stack_insert(window);
	if (gained & WINDOW_HIDDEN)
		holds_cancel(window, CANCEL_ALL, now);
	window_mark_dirty(window);
	focus_update(window->dispatcher, now);
}

/*
 * Creates and destroys windows, and sets their properties. Every change sends the window's whole
 * state to the daemon in one CONTROL_WINDOW message.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "private.h"

/* Set by anr_window_set_visible() and anr_window_set_paused(), not by anr_window_set_flags(). */
#define FLAGS_WITH_SETTERS ((uint32_t)(WINDOW_HIDDEN | WINDOW_PAUSED))

struct anr_window *window_find(struct anr_client *client, uint32_t id)
{
	list_for_each(struct anr_window, window, &client->windows, link)
		if (window->id == id)
			return window;
	return NULL;
}

void window_send_state(struct anr_window *window)
{
	struct control_message message = {
		.opcode = CONTROL_WINDOW,
		.id = window->id,
		.window.state = window->state,
	};

	memcpy(message.window.name, window->name, NAME_SIZE);
	connection_send(window->client, &message);
}

static int create(struct anr_client *client, const char *name, bool visible,
		  struct anr_window **window)
{
	if (!client || !window)
		return -EINVAL;
	*window = NULL;

	struct anr_window *made = calloc(1, sizeof(*made));
	if (!made)
		return -ENOMEM;

	const int result = copy_name(made->name, name);
	if (result < 0) {
		free(made);
		return result;
	}
	made->client = client;
	made->id = client_new_id(client);
	made->channel = -1;
	made->state = (struct window_state){ .flags = WINDOW_HIDDEN, .layer = LAYER_NORMAL };
	list_init(&made->held);
	list_append(&client->windows, &made->link);
	*window = made;
	return anr_window_set_visible(made, visible);
}

int anr_window_create(struct anr_client *client, const char *name, struct anr_window **window)
{
	return create(client, name, true, window);
}

int anr_window_create_hidden(struct anr_client *client, const char *name,
			     struct anr_window **window)
{
	return create(client, name, false, window);
}

void anr_window_destroy(struct anr_window *window)
{
	if (!window)
		return;

	struct anr_client *client = window->client;
	connection_send(client, &(struct control_message){ .opcode = CONTROL_WINDOW_DESTROY,
							   .id = window->id });
	window_close_channel(window);
	list_for_each_safe(struct anr_event, event, &client->queue, link)
		if (event->window == window)
			queue_recycle(event);
	list_for_each(struct anr_event, event, &client->taken, link)
		if (event->window == window)
			event->window = NULL;
	client_update_pending(client);
	list_remove(&window->link);
	free(window);
}

static bool within(int32_t value, int32_t low)
{
	return value >= low && value <= WINDOW_MAX_EXTENT;
}

int anr_window_set_rect(struct anr_window *window, int32_t x, int32_t y, int32_t width,
			int32_t height)
{
	if (!window || !within(x, -WINDOW_MAX_EXTENT) || !within(y, -WINDOW_MAX_EXTENT) ||
	    !within(width, 0) || !within(height, 0))
		return -EINVAL;
	window->state.x = x;
	window->state.y = y;
	window->state.width = (uint32_t)width;
	window->state.height = (uint32_t)height;
	window_send_state(window);
	return 0;
}

int anr_window_set_layer(struct anr_window *window, enum anr_layer layer)
{
	if (!window || (uint32_t)layer > LAYER_DIALOG)
		return -EINVAL;
	window->state.layer = layer;
	window_send_state(window);
	return 0;
}

static int change_flags(struct anr_window *window, uint32_t mask, uint32_t flags)
{
	if (!window || (flags & ~mask))
		return -EINVAL;
	window->state.flags = (window->state.flags & ~mask) | flags;
	window_send_state(window);
	return 0;
}

int anr_window_set_flags(struct anr_window *window, uint32_t flags)
{
	return change_flags(window, WINDOW_ALL_FLAGS & ~FLAGS_WITH_SETTERS, flags);
}

int anr_window_set_visible(struct anr_window *window, bool visible)
{
	if (window && visible && (window->state.flags & WINDOW_HIDDEN))
		window->state.raised_at = window->state.focus_asked_at =
			client_unique_time(window->client);
	return change_flags(window, WINDOW_HIDDEN, visible ? 0 : WINDOW_HIDDEN);
}

int anr_window_set_paused(struct anr_window *window, bool paused)
{
	return change_flags(window, WINDOW_PAUSED, paused ? WINDOW_PAUSED : 0);
}

int anr_window_raise(struct anr_window *window)
{
	if (!window)
		return -EINVAL;
	window->state.raised_at = client_unique_time(window->client);
	window_send_state(window);
	return 0;
}

int anr_window_request_focus(struct anr_window *window)
{
	if (!window)
		return -EINVAL;
	window->state.focus_asked_at = client_unique_time(window->client);
	window_send_state(window);
	return 0;
}

void anr_window_set_user_data(struct anr_window *window, void *data)
{
	if (window)
		window->user_data = data;
}

void *anr_window_get_user_data(const struct anr_window *window)
{
	return window ? window->user_data : NULL;
}

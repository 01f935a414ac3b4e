/*
 * Allocates and queues struct anr_event. Finished events go to a spare list and are reused, so that
 * input normally needs no malloc().
 */
#include <errno.h>
#include <stdlib.h>

#include "cleanup.h"
#include "clock.h"
#include "private.h"

int queue_reserve(struct anr_client *client, size_t count)
{
	/*
	 * Allocate more than is needed, so that a few more held fingers or queued events do not
	 * cause another allocation later.
	 */
	enum {
		EXTRA_SPARES = 16
	};

	if (client->spare_count >= count)
		return 0;
	while (client->spare_count < count + EXTRA_SPARES) {
		struct anr_event *event = calloc(1, sizeof(*event));

		if (!event)
			break;
		list_append(&client->spare, &event->link);
		client->spare_count++;
	}
	return client->spare_count >= count ? 0 : -ENOMEM;
}

struct anr_event *queue_add(struct anr_client *client, struct anr_window *window)
{
	if (queue_reserve(client, 1) < 0)
		return NULL;

	struct anr_event *event = container_of(client->spare.prev, struct anr_event, link);
	list_remove(&event->link);
	client->spare_count--;
	*event = (struct anr_event){ .client = client, .window = window, .fd = -1 };
	list_append(&client->queue, &event->link);
	return event;
}

struct anr_event *queue_add_message(struct anr_client *client, uint32_t type,
				    const struct control_message *message)
{
	struct control_message *copy = malloc(sizeof(*copy));
	struct anr_event *event = copy ? queue_add(client, NULL) : NULL;

	if (!event) {
		free(copy);
		return NULL;
	}
	*copy = *message;
	event->message = copy;
	event->data = (struct event){ .type = (uint16_t)type, .time = clock_now() };
	return event;
}

void queue_move(struct anr_event *event, struct list *list)
{
	list_remove(&event->link);
	list_append(list, &event->link);
}

static void release(struct anr_event *event)
{
	if (event->message)
		close_fd(&event->fd);
	free(event->message);
	event->message = NULL;
}

void queue_recycle(struct anr_event *event)
{
	struct anr_client *client = event->client;

	release(event);
	event->window = NULL;
	queue_move(event, &client->spare);
	client->spare_count++;
}

void queue_free_all(struct list *events)
{
	list_for_each_safe(struct anr_event, event, events, link) {
		release(event);
		free(event);
	}
	list_init(events);
}

/*
 * Calls between apps: services, broadcasts and providers.
 *
 * As a caller, the app sends CONTROL_REQUEST and gets one CONTROL_REPLY. As the called app, it gets
 * CONTROL_WORK and answers with CONTROL_DONE when it finishes the event.
 */
#include <string.h>

#include "cleanup.h"
#include "clock.h"
#include "private.h"

static void queue_reply(struct anr_event *reply)
{
	reply->data.time = clock_now();
	queue_move(reply, &reply->client->queue);
}

static void fail(struct anr_event *reply, int error, const char *text)
{
	reply->message->call.error = (uint32_t)-error;
	snprintf(reply->message->call.text, sizeof(reply->message->call.text), "%s", text);
	queue_reply(reply);
}

void calls_disconnected(struct anr_client *client)
{
	struct list *lists[] = { &client->queue, &client->taken };

	list_for_each_safe(struct anr_event, reply, &client->awaited_replies, link)
		fail(reply, client->error, client->error_message);
	for (size_t i = 0; i < ARRAY_LENGTH(lists); i++)
		list_for_each(struct anr_event, event, lists[i], link)
			if (event->message)
				event->needs_finish = false;
}

/* Fills in and queues the reply event for this message. Returns NULL if no request has its id. */
static struct anr_event *take_reply(struct anr_client *client,
				    const struct control_message *message)
{
	list_for_each(struct anr_event, reply, &client->awaited_replies, link) {
		if (reply->message->id == message->id) {
			*reply->message = *message;
			queue_reply(reply);
			return reply;
		}
	}
	return NULL;
}

int calls_receive(struct anr_client *client, struct link_packet *packet)
{
	const struct control_message *message = &packet->message;
	const struct call_body *call = &message->call;
	const bool work = message->opcode == CONTROL_WORK;
	struct anr_event *event;

	/*
	 * The type of the work becomes the event's 16-bit type. Reject a type that the app and the
	 * getters would mistake for input, a prompt or a reply.
	 */
	if (work &&
	    (call->type < WORK_CREATE || call->type > UINT16_MAX || call->type == ANR_EVENT_REPLY))
		return -EBADMSG;
	if (message->opcode == CONTROL_REPLY) {
		event = take_reply(client, message);
		if (!event)
			return 0;
	} else {
		event = queue_add_message(client, work ? call->type : ANR_EVENT_BROADCAST_RECEIPT,
					  message);
		if (!event)
			return -ENOMEM;
	}

	if (packet->fds.count > 0)
		event->fd = take_fd(&packet->fds.items[0]);
	if (message->opcode == CONTROL_RECEIPT)
		event->data.value = (call->flags & CALL_ABORTED) != 0;
	if (work) {
		event->needs_finish = message->id != 0;
		event->data.value = call->type == WORK_CREATE ? call->value : 0;
		registrations_note_work(client, call);
	}
	return 0;
}

void calls_finish_work(struct anr_event *event)
{
	if (!event->needs_finish)
		return;
	event->message->opcode = CONTROL_DONE;
	connection_send(event->client, event->message);
}

int anr_broadcast_set_result(struct anr_event *event, int32_t code, const char *text)
{
	if (!event || event->data.type != ANR_EVENT_BROADCAST || !event->message)
		return -EINVAL;

	struct call_body *call = &event->message->call;
	const size_t size = text ? strlen(text) + 1 : 1;
	if (size > sizeof(call->text))
		return -E2BIG;
	memmove(call->text, text ? text : "", size);
	call->value = code;
	call->flags |= CALL_RESULT;
	return 0;
}

int anr_broadcast_abort(struct anr_event *event)
{
	if (!event || event->data.type != ANR_EVENT_BROADCAST || !event->message)
		return -EINVAL;
	event->message->call.flags |= CALL_ABORTED;
	return 0;
}

static int request(struct anr_client *client, enum request_type type, const char *app,
		   const char *name, const char *const *args, uint32_t flags)
{
	struct control_message message = { .opcode = CONTROL_REQUEST };

	if (!client || (flags & ~(uint32_t)CALL_REQUEST_FLAGS))
		return -EINVAL;

	int result = copy_name(message.call.name, name);
	if (result == 0 && type != REQUEST_BROADCAST && type != REQUEST_PROVIDER)
		result = copy_name(message.call.app, app);
	for (; result == 0 && args && *args; args++)
		result = call_data_append(&message.call.data, *args);
	if (result < 0)
		return result;

	/*
	 * Allocate the reply event in advance, so that running out of memory later cannot lose the
	 * reply.
	 */
	message.id = client_new_id(client);
	struct anr_event *reply = queue_add_message(
		client, ANR_EVENT_REPLY,
		&(struct control_message){ .opcode = CONTROL_REPLY, .id = message.id });
	if (!reply)
		return -ENOMEM;
	queue_move(reply, &client->awaited_replies);

	message.call.type = type;
	message.call.flags = flags;
	if (client->control.fd >= 0)
		connection_send(client, &message);
	else
		fail(reply, -ENOTCONN, client->error_message);
	client_update_pending(client);
	return (int)message.id;
}

int anr_service_start(struct anr_client *client, const char *app, const char *name,
		      const char *const *args, uint32_t flags)
{
	return request(client, REQUEST_START, app, name, args, flags);
}

int anr_service_stop(struct anr_client *client, const char *app, const char *name)
{
	return request(client, REQUEST_STOP, app, name, NULL, 0);
}

int anr_service_bind(struct anr_client *client, const char *app, const char *name, uint32_t flags)
{
	return request(client, REQUEST_BIND, app, name, NULL, flags);
}

int anr_service_unbind(struct anr_client *client, int id)
{
	if (!client || id <= 0)
		return -EINVAL;
	connection_send(client,
			&(struct control_message){ .opcode = CONTROL_UNBIND, .id = (uint32_t)id });
	return 0;
}

int anr_broadcast_send(struct anr_client *client, const char *action, const char *data,
		       uint32_t flags)
{
	return request(client, REQUEST_BROADCAST, NULL, action, (const char *[]){ data, NULL },
		       flags);
}

int anr_provider_request(struct anr_client *client, const char *name)
{
	return request(client, REQUEST_PROVIDER, NULL, name, NULL, 0);
}

/*
 * The app's registrations: services, receivers, providers, open deadlines and the ping interval.
 * The library keeps them in a list, and sends them all again after each reconnect.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "private.h"

struct registration {
	struct list link;
	uint32_t id;
	enum registration_type type;
	uint32_t flags; /* enum call_flag */
	int32_t value;  /* a receiver's priority, or milliseconds for a deadline or ping */
	char name[NAME_SIZE];
};

static void send_one(struct anr_client *client, const struct registration *registration)
{
	struct control_message message = { .opcode = CONTROL_REGISTER, .id = registration->id };

	message.call.type = registration->type;
	message.call.flags = registration->flags;
	message.call.value = registration->value;
	memcpy(message.call.name, registration->name, NAME_SIZE);
	connection_send(client, &message);
}

void registrations_send(struct anr_client *client)
{
	list_for_each(struct registration, registration, &client->registrations, link)
		send_one(client, registration);
}

void registrations_free(struct anr_client *client)
{
	list_for_each_safe(struct registration, registration, &client->registrations, link)
		free(registration);
}

static struct registration *find(struct anr_client *client, enum registration_type type,
				 const char *name)
{
	list_for_each(struct registration, registration, &client->registrations, link)
		if (registration->type == type && strcmp(registration->name, name) == 0)
			return registration;
	return NULL;
}

void registrations_note_work(struct anr_client *client, const struct call_body *work)
{
	struct registration *service = find(client, REGISTRATION_SERVICE, work->name);

	if (service && (work->type == WORK_CREATE || work->type == WORK_STOP))
		service->flags = work->type == WORK_CREATE ? CALL_CREATED : 0;
}

/*
 * Adds a registration, or updates the value of the one with this type and name. A deadline is
 * always added. Returns the registration's id, or a negative errno.
 */
static int add(struct anr_client *client, enum registration_type type, const char *name,
	       int32_t value)
{
	struct registration fresh = { .type = type };
	size_t count = 0;

	const int result = client ? copy_name(fresh.name, name) : -EINVAL;
	if (result < 0)
		return result;

	struct registration *registration =
		type == REGISTRATION_DEADLINE ? NULL : find(client, type, name);
	if (!registration) {
		list_for_each(struct registration, other, &client->registrations, link)
			count++;
		if (count == CALL_MAX_REGISTRATIONS)
			return -EMFILE;
		registration = malloc(sizeof(*registration));
		if (!registration)
			return -ENOMEM;
		*registration = fresh;
		registration->id = client_new_id(client);
		list_append(&client->registrations, &registration->link);
	}
	registration->value = value;
	send_one(client, registration);
	return (int)registration->id;
}

static int add_named(struct anr_client *client, enum registration_type type, const char *name,
		     int32_t value)
{
	const int result = add(client, type, name, value);

	return MIN(result, 0);
}

static int drop(struct anr_client *client, struct registration *registration)
{
	if (!registration)
		return -ENOENT;
	connection_send(client, &(struct control_message){ .opcode = CONTROL_UNREGISTER,
							   .id = registration->id });
	list_remove(&registration->link);
	free(registration);
	return 0;
}

static int drop_named(struct anr_client *client, enum registration_type type, const char *name)
{
	return client && name ? drop(client, find(client, type, name)) : -EINVAL;
}

int anr_service_register(struct anr_client *client, const char *name)
{
	return add_named(client, REGISTRATION_SERVICE, name, 0);
}

int anr_service_unregister(struct anr_client *client, const char *name)
{
	return drop_named(client, REGISTRATION_SERVICE, name);
}

int anr_service_set_foreground(struct anr_client *client, const char *name)
{
	if (!client || !name)
		return -EINVAL;

	struct registration *service = find(client, REGISTRATION_SERVICE, name);
	if (!service)
		return -ENOENT;
	service->flags |= CALL_FOREGROUND;
	send_one(client, service);
	return 0;
}

int anr_receiver_register(struct anr_client *client, const char *action, int32_t priority)
{
	return add_named(client, REGISTRATION_RECEIVER, action, priority);
}

int anr_receiver_unregister(struct anr_client *client, const char *action)
{
	return drop_named(client, REGISTRATION_RECEIVER, action);
}

int anr_provider_publish(struct anr_client *client, const char *name)
{
	return add_named(client, REGISTRATION_PROVIDER, name, 0);
}

int anr_deadline_begin(struct anr_client *client, const char *name, uint32_t milliseconds)
{
	if (milliseconds == 0 || milliseconds > INT32_MAX)
		return -EINVAL;
	return add(client, REGISTRATION_DEADLINE, name, (int32_t)milliseconds);
}

int anr_deadline_end(struct anr_client *client, int id)
{
	if (!client)
		return -EINVAL;
	list_for_each(struct registration, registration, &client->registrations, link)
		if (registration->type == REGISTRATION_DEADLINE && registration->id == (uint32_t)id)
			return drop(client, registration);
	return -ENOENT;
}

int anr_set_ping_interval(struct anr_client *client, uint32_t milliseconds)
{
	if (!client || milliseconds > INT32_MAX)
		return -EINVAL;
	if (milliseconds > 0)
		return add_named(client, REGISTRATION_PING, "ping", (int32_t)milliseconds);
	drop_named(client, REGISTRATION_PING, "ping");
	return 0;
}

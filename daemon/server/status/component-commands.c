/* The commands start-service, stop-service, broadcast and provider. */
#include <string.h>

#include "cleanup.h"
#include "jsonx.h"
#include "status-private.h"

struct status_call {
	struct caller caller;
	struct status_connection *connection;
	json_t *reply;
};

static const char *outcome_of(const struct call_body *receipt)
{
	switch (receipt->error) {
	case 0:
		return receipt->flags & CALL_UNTIMED   ? "delivered"
		       : receipt->flags & CALL_ABORTED ? "aborted"
						       : "finished";
	case ETIMEDOUT:
		return "timed-out";
	case ECONNRESET:
	case EPIPE:
		return "died";
	case ESRCH:
		return "not-running";
	case ECANCELED:
		return "skipped";
	default:
		return "overloaded";
	}
}

static void add_receipt(json_t *reply, const struct call_body *receipt)
{
	json_t *item = jsonx_add_item(json_object_get(reply, "receivers"));

	jsonx_set_text(item, "app", receipt->app);
	if (receipt->pid)
		jsonx_set_count(item, "pid", receipt->pid);
	jsonx_set_text(item, "outcome", outcome_of(receipt));
}

static void destroy(struct status_call *call)
{
	json_decref(call->reply);
	free(call);
}

static void answer(struct caller *caller, const struct control_message *message, int socket)
{
	struct status_call *call = container_of(caller, struct status_call, caller);
	struct status_connection *connection = call->connection;
	const struct call_body *body = &message->call;

	close_fd(&socket);
	if (message->opcode == CONTROL_RECEIPT) {
		add_receipt(call->reply, body);
		return;
	}

	if (body->pid)
		jsonx_set_count(call->reply, "pid", body->pid);
	if (json_object_get(call->reply, "receivers")) {
		jsonx_set_bool(call->reply, "aborted", body->flags & CALL_ABORTED);
		jsonx_add(call->reply, "result_code", json_integer(body->value));
		jsonx_add(call->reply, "result_text", jsonx_text(body->text));
	}
	if (body->error)
		status_fail(connection, body->text);
	else
		status_reply(connection, json_incref(call->reply));
	destroy(call);
}

static void abandon(struct status_connection *connection)
{
	struct status_call *call = connection->deferred;

	apps_remove_caller(connection->status->apps, &call->caller);
	destroy(call);
}

static int submit(struct status_connection *connection, const struct control_message *message,
		  json_t *reply, struct error *error)
{
	struct status_call *call = malloc(sizeof(*call));

	if (!call)
		return error_set(error, -ENOMEM, "anrd is out of memory");
	*call = (struct status_call){
		.caller = { .answer = answer, .name = "", .pid = (uint32_t)connection->peer.pid },
		.connection = connection,
		.reply = json_incref(reply),
	};
	connection->deferred = call;
	connection->cancel = abandon;
	apps_submit_request(connection->status->apps, &call->caller, &connection->peer, message);
	return STATUS_LATER;
}

static int get_name(const json_t *request, const char *key, char out[NAME_SIZE],
		    struct error *error)
{
	const char *name = status_get_string(request, key, NULL, error);

	if (!name)
		return -EINVAL;
	if (!name[0] || strlen(name) >= NAME_SIZE)
		return error_set(error, -EINVAL, "\"%s\" must have 1 to %d bytes", key,
				 NAME_SIZE - 1);
	memcpy(out, name, strlen(name) + 1);
	return 0;
}

static int get_flags(const json_t *request, uint32_t *flags, struct error *error)
{
	static const struct {
		const char *key;
		enum call_flag flag;
	} table[] = {
		{ "foreground", CALL_FOREGROUND },
		{ "background", CALL_BACKGROUND },
		{ "ordered", CALL_ORDERED },
		{ "registered_only", CALL_REGISTERED_ONLY },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(table); i++) {
		const json_t *member = json_object_get(request, table[i].key);

		if (member && !json_is_boolean(member))
			return error_set(error, -EINVAL, "\"%s\" must be true or false",
					 table[i].key);
		if (json_is_true(member))
			*flags |= table[i].flag;
	}
	return 0;
}

static int add_string(struct call_data *data, const json_t *string, const char *what,
		      struct error *error)
{
	if (!json_is_string(string))
		return error_set(error, -EINVAL, "%s must be a string", what);
	if (call_data_append(data, json_string_value(string)) < 0)
		return error_set(error, -E2BIG, "the payload is longer than the limit of %d bytes",
				 CALL_DATA_SIZE);
	return 0;
}

static int call_service(struct status_connection *connection, enum request_type type,
			const json_t *request, json_t *reply, struct error *error)
{
	struct control_message message = { .opcode = CONTROL_REQUEST, .id = 1, .call.type = type };
	const json_t *args = json_object_get(request, "args");

	if (get_name(request, "app", message.call.app, error) < 0 ||
	    get_name(request, "name", message.call.name, error) < 0 ||
	    get_flags(request, &message.call.flags, error) < 0)
		return -EINVAL;
	if (args && !json_is_array(args))
		return error_set(error, -EINVAL, "\"args\" must be a list of strings");
	for (size_t i = 0; i < json_array_size(args); i++)
		if (add_string(&message.call.data, json_array_get(args, i), "each of \"args\"",
			       error) < 0)
			return -EINVAL;
	return submit(connection, &message, reply, error);
}

int status_start_service(struct status_connection *connection, const json_t *request, json_t *reply,
			 struct error *error)
{
	return call_service(connection, REQUEST_START, request, reply, error);
}

int status_stop_service(struct status_connection *connection, const json_t *request, json_t *reply,
			struct error *error)
{
	return call_service(connection, REQUEST_STOP, request, reply, error);
}

int status_broadcast(struct status_connection *connection, const json_t *request, json_t *reply,
		     struct error *error)
{
	struct control_message message = { .opcode = CONTROL_REQUEST,
					   .id = 1,
					   .call.type = REQUEST_BROADCAST };
	const json_t *data = json_object_get(request, "data");

	if (get_name(request, "action", message.call.name, error) < 0 ||
	    get_flags(request, &message.call.flags, error) < 0 ||
	    (data && add_string(&message.call.data, data, "\"data\"", error) < 0))
		return -EINVAL;
	jsonx_add(reply, "receivers", json_array());
	return submit(connection, &message, reply, error);
}

int status_provider(struct status_connection *connection, const json_t *request, json_t *reply,
		    struct error *error)
{
	struct control_message message = { .opcode = CONTROL_REQUEST,
					   .id = 1,
					   .call.type = REQUEST_PROVIDER };

	if (get_name(request, "name", message.call.name, error) < 0)
		return -EINVAL;
	return submit(connection, &message, reply, error);
}

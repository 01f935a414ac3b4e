/*
 * The public functions for the app as a whole: connection state, display size, app focus, busy
 * periods and the dialog role.
 */
#include <errno.h>

#include "clock.h"
#include "private.h"

bool anr_is_connected(const struct anr_client *client)
{
	return client && client->connected;
}

int anr_get_error(const struct anr_client *client, const char **message)
{
	if (message)
		*message = client ? client->error_message : "";
	return client ? client->error : -EINVAL;
}

int anr_get_display_size(const struct anr_client *client, int32_t *width, int32_t *height)
{
	if (!client || !width || !height)
		return -EINVAL;
	if (client->width == 0)
		return -ENOTCONN;
	*width = (int32_t)client->width;
	*height = (int32_t)client->height;
	return 0;
}

int anr_request_focus(struct anr_client *client)
{
	if (!client)
		return -EINVAL;
	client->state.focus_asked_at = client_unique_time(client);
	connection_send_app(client);
	return 0;
}

static int set_busy_until(struct anr_client *client, uint64_t until)
{
	if (!client)
		return -EINVAL;
	client->state.busy_until = until;
	connection_send_app(client);
	return 0;
}

int anr_busy_begin(struct anr_client *client, uint32_t milliseconds)
{
	return set_busy_until(client, clock_now() + milliseconds * MSEC);
}

int anr_busy_end(struct anr_client *client)
{
	return set_busy_until(client, 0);
}

int anr_dialog_register(struct anr_client *client)
{
	if (!client)
		return -EINVAL;
	client->state.roles |= ROLE_DIALOG;
	connection_send_app(client);
	return 0;
}

int anr_dialog_answer(struct anr_client *client, uint32_t id, enum anr_answer answer)
{
	const struct control_message message = {
		.opcode = CONTROL_ANSWER,
		.id = id,
		.answer = answer,
	};

	if (!client || (answer != ANR_ANSWER_WAIT && answer != ANR_ANSWER_CLOSE))
		return -EINVAL;
	if (id == client->prompt)
		connection_send(client, &message);
	return 0;
}

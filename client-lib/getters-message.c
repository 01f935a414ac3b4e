/* The getters for events that came on the control connection: prompts, calls and replies. */
#include "cleanup.h"
#include "private.h"

static bool is_prompt(const struct anr_event *event)
{
	return event->message && event->message->opcode == CONTROL_PROMPT;
}

/* Returns the call_body of the event's message, or a zeroed one if the event has none. */
static const struct call_body *call_body_of(const struct anr_event *event)
{
	static struct call_body none;

	return event->message && event->message->opcode >= CONTROL_WORK ? &event->message->call
									: &none;
}

const char *anr_event_get_text(const struct anr_event *event)
{
	const struct call_body *call = call_body_of(event);

	if (!event->message)
		return event->data.text;
	if (is_prompt(event))
		return event->message->prompt.summary;
	if (event->data.type == ANR_EVENT_BROADCAST && call->data.size > 0)
		return call->data.bytes;
	return call->error ? call->text : "";
}

uint32_t anr_event_get_id(const struct anr_event *event)
{
	if (!event->message)
		return 0;
	return event->message->opcode == CONTROL_WORK ? call_body_of(event)->binding
						      : event->message->id;
}

const char *anr_event_get_name(const struct anr_event *event)
{
	return is_prompt(event) ? event->message->prompt.name : call_body_of(event)->name;
}

int32_t anr_event_get_pid(const struct anr_event *event)
{
	return (int32_t)(is_prompt(event) ? event->message->prompt.pid : call_body_of(event)->pid);
}

const char *anr_event_get_app(const struct anr_event *event)
{
	return is_prompt(event) ? event->message->prompt.name : call_body_of(event)->app;
}

int anr_event_get_error(const struct anr_event *event)
{
	return -(int)(call_body_of(event)->error % 4096);
}

uint32_t anr_event_get_flags(const struct anr_event *event)
{
	return call_body_of(event)->flags & CALL_REQUEST_FLAGS;
}

const char *anr_event_get_arg(const struct anr_event *event, uint32_t index)
{
	return call_data_get(&call_body_of(event)->data, index);
}

int32_t anr_event_get_result(const struct anr_event *event, const char **text)
{
	const struct call_body *call = call_body_of(event);
	const bool has_result = !call->error && (event->data.type == ANR_EVENT_BROADCAST ||
						 event->data.type == ANR_EVENT_REPLY);

	if (text)
		*text = has_result ? call->text : "";
	return has_result ? call->value : 0;
}

int anr_event_take_fd(struct anr_event *event)
{
	if (!event)
		return -EINVAL;
	return event->fd >= 0 ? take_fd(&event->fd) : -EBADF;
}

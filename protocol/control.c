/*
 * Encodes, decodes and validates control messages. The table layouts[] lists the fields of each
 * opcode in wire order, and both the encoder and the decoder follow that table.
 */
#include "control.h"

#include <errno.h>
#include <stdbool.h>

#include "bytes.h"
#include "macros.h"

enum {
	HEADER_SIZE = 8,
	MAX_FIELDS = 9,
};

enum wire_field_kind {
	FIELD_END,
	FIELD_NUMBER,
	FIELD_TEXT,
	/* A struct call_data: a 32-bit size, then that many bytes. It is always the last field. */
	FIELD_DATA,
};

struct wire_field {
	uint8_t kind;
	uint16_t offset, size;
};

#define FIELD(kind, member)                                           \
	{                                                             \
		kind, offsetof(struct control_message, member),       \
			sizeof(((struct control_message *)0)->member) \
	}
#define NUMBER(member) FIELD(FIELD_NUMBER, member)
#define TEXT(member) FIELD(FIELD_TEXT, member)
#define DATA FIELD(FIELD_DATA, call.data)

static const struct wire_layout {
	uint32_t opcode;
	struct wire_field fields[MAX_FIELDS + 1];
} layouts[] = {
	{ CONTROL_HELLO, { NUMBER(hello.fds), TEXT(hello.name) } },
	{ CONTROL_PROOF, { NUMBER(nonce) } },
	{ CONTROL_WINDOW,
	  { NUMBER(window.state.flags), NUMBER(window.state.layer), NUMBER(window.state.x),
	    NUMBER(window.state.y), NUMBER(window.state.width), NUMBER(window.state.height),
	    NUMBER(window.state.raised_at), NUMBER(window.state.focus_asked_at),
	    TEXT(window.name) } },
	{ CONTROL_WINDOW_DESTROY, { { 0 } } },
	{ CONTROL_APP, { NUMBER(app.focus_asked_at), NUMBER(app.busy_until), NUMBER(app.roles) } },
	{ CONTROL_ANSWER, { NUMBER(answer) } },
	{ CONTROL_REGISTER,
	  { NUMBER(call.type), NUMBER(call.flags), NUMBER(call.value), TEXT(call.name) } },
	{ CONTROL_UNREGISTER, { { 0 } } },
	{ CONTROL_REQUEST,
	  { NUMBER(call.type), NUMBER(call.flags), TEXT(call.app), TEXT(call.name), DATA } },
	{ CONTROL_UNBIND, { { 0 } } },
	{ CONTROL_DONE, { NUMBER(call.flags), NUMBER(call.value), TEXT(call.text) } },
	{ CONTROL_WELCOME, { NUMBER(nonce) } },
	{ CONTROL_REFUSED, { NUMBER(error.code), TEXT(error.text) } },
	{ CONTROL_CHANNEL, { { 0 } } },
	{ CONTROL_DENIED, { NUMBER(error.code), TEXT(error.text) } },
	{ CONTROL_DISPLAY, { NUMBER(display.width), NUMBER(display.height) } },
	{ CONTROL_PROMPT, { NUMBER(prompt.pid), TEXT(prompt.name), TEXT(prompt.summary) } },
	{ CONTROL_PROMPT_END, { { 0 } } },
	{ CONTROL_WORK,
	  { NUMBER(call.type), NUMBER(call.flags), NUMBER(call.value), NUMBER(call.binding),
	    NUMBER(call.pid), TEXT(call.app), TEXT(call.name), TEXT(call.text), DATA } },
	{ CONTROL_RECEIPT,
	  { NUMBER(call.error), NUMBER(call.flags), NUMBER(call.pid), TEXT(call.app) } },
	{ CONTROL_REPLY,
	  { NUMBER(call.error), NUMBER(call.flags), NUMBER(call.value), NUMBER(call.pid),
	    TEXT(call.text) } },
};

static const struct wire_field *find_fields(uint32_t opcode)
{
	for (size_t i = 0; i < ARRAY_LENGTH(layouts); i++)
		if (layouts[i].opcode == opcode)
			return layouts[i].fields;
	return NULL;
}

/* Converts between host and little-endian byte order. The same code serves both directions. */
static void convert_number(uint8_t *to, const uint8_t *from, size_t size)
{
	if (size == sizeof(uint64_t))
		memcpy(to, &(uint64_t){ get_u64(from) }, size);
	else
		memcpy(to, &(uint32_t){ get_u32(from) }, size);
}

size_t control_encode(const struct control_message *message, uint8_t *packet)
{
	size_t used = HEADER_SIZE;

	put_u32(packet, message->opcode);
	put_u32(packet + 4, message->id);
	for (const struct wire_field *field = find_fields(message->opcode); field && field->kind;
	     field++) {
		const uint8_t *member = (const uint8_t *)message + field->offset;

		if (field->kind == FIELD_DATA) {
			const struct call_data *data = &message->call.data;

			put_u32(packet + used, data->size);
			memcpy(packet + used + 4, data->bytes, data->size);
			return used + 4 + data->size;
		}
		if (field->kind == FIELD_NUMBER) {
			convert_number(packet + used, member, field->size);
		} else {
			memset(packet + used, 0, field->size);
			memcpy(packet + used, member,
			       strnlen((const char *)member, field->size - 1U));
		}
		used += field->size;
	}
	return used;
}

static const char *check_window(const struct control_message *message)
{
	const struct window_state *state = &message->window.state;

	if (message->id == 0)
		return "a window's id is 0";
	if (!message->window.name[0])
		return "a window's name is empty";
	if (state->layer > LAYER_DIALOG)
		return "a window's layer is out of range";
	if (state->x < -WINDOW_MAX_EXTENT || state->x > WINDOW_MAX_EXTENT ||
	    state->y < -WINDOW_MAX_EXTENT || state->y > WINDOW_MAX_EXTENT ||
	    state->width > WINDOW_MAX_EXTENT || state->height > WINDOW_MAX_EXTENT)
		return "a window's rectangle is out of range";
	return NULL;
}

static const char *check_values(const struct control_message *message)
{
	switch (message->opcode) {
	case CONTROL_HELLO:
		return message->hello.name[0] ? NULL : "the app's name is empty";
	case CONTROL_WINDOW:
		return check_window(message);
	case CONTROL_ANSWER:
		return message->answer == ANSWER_WAIT || message->answer == ANSWER_CLOSE
			       ? NULL
			       : "an answer is neither wait nor close";
	case CONTROL_PROMPT:
		return message->id ? NULL : "an id is 0";
	case CONTROL_REGISTER:
	case CONTROL_REQUEST:
		if (message->id == 0)
			return "an id is 0";
		return message->call.name[0] ? NULL : "a name is empty";
	default:
		return NULL;
	}
}

/* Returns a message that says what is wrong, or NULL on success. */
static const char *decode_data(const uint8_t *bytes, size_t size, struct call_data *data)
{
	if (size < 4 || get_u32(bytes) > size - 4)
		return "a message is too short";
	if (get_u32(bytes) > sizeof(data->bytes))
		return "a message's data is too long";
	data->size = get_u32(bytes);
	memcpy(data->bytes, bytes + 4, data->size);
	return data->size > 0 && data->bytes[data->size - 1] ? "a text is not terminated" : NULL;
}

int control_decode(const uint8_t *packet, size_t size, struct control_message *message,
		   const char **why)
{
	size_t used = HEADER_SIZE;

	*why = "a message is too short";
	if (size < HEADER_SIZE)
		return -EBADMSG;
	memset(message, 0, offsetof(struct control_message, call.data.bytes));
	message->opcode = get_u32(packet);
	message->id = get_u32(packet + 4);

	const struct wire_field *field = find_fields(message->opcode);
	if (!field) {
		*why = "a message has an unknown opcode";
		return -EOPNOTSUPP;
	}
	for (; field->kind; used += field->size, field++) {
		uint8_t *member = (uint8_t *)message + field->offset;

		if (field->kind == FIELD_DATA) {
			*why = decode_data(packet + used, size - used, &message->call.data);
			if (*why)
				return -EBADMSG;
			break;
		}
		if (size - used < field->size)
			return -EBADMSG;
		if (field->kind == FIELD_NUMBER) {
			convert_number(member, packet + used, field->size);
		} else if (memchr(packet + used, '\0', field->size)) {
			memcpy(member, packet + used, field->size);
		} else {
			*why = "a text is not terminated";
			return -EBADMSG;
		}
	}
	*why = check_values(message);
	return *why ? -EBADMSG : 0;
}

/* Tests the exact bytes of the wire protocol, which must never change, and invalid messages. */
#include <errno.h>
#include <string.h>

#include "channel.h"
#include "control.h"
#include "macros.h"
#include "unit.h"

static uint8_t packet[CONTROL_MAX_SIZE];
static struct control_message decoded;
static const char *why;

static const struct {
	uint32_t opcode;
	size_t size;
} sizes[] = {
	{ CONTROL_HELLO, 76 },         { CONTROL_PROOF, 16 },     { CONTROL_WINDOW, 112 },
	{ CONTROL_WINDOW_DESTROY, 8 }, { CONTROL_APP, 28 },       { CONTROL_ANSWER, 12 },
	{ CONTROL_REGISTER, 84 },      { CONTROL_UNREGISTER, 8 }, { CONTROL_REQUEST, 148 },
	{ CONTROL_UNBIND, 8 },         { CONTROL_DONE, 528 },     { CONTROL_WELCOME, 16 },
	{ CONTROL_REFUSED, 524 },      { CONTROL_CHANNEL, 8 },    { CONTROL_DENIED, 524 },
	{ CONTROL_DISPLAY, 16 },       { CONTROL_PROMPT, 588 },   { CONTROL_PROMPT_END, 8 },
	{ CONTROL_WORK, 672 },         { CONTROL_RECEIPT, 84 },   { CONTROL_REPLY, 536 },
};

static struct control_message valid_message(uint32_t opcode)
{
	struct control_message message = { .opcode = opcode, .id = 1 };

	if (opcode == CONTROL_HELLO)
		message.hello.name[0] = 'a';
	else if (opcode == CONTROL_WINDOW)
		message.window.name[0] = 'a';
	else if (opcode == CONTROL_ANSWER)
		message.answer = ANSWER_WAIT;
	else
		message.call.name[0] = 'a';
	return message;
}

TEST_LOOP(each_message_has_its_size_and_may_grow_but_not_shrink, ARRAY_LENGTH(sizes))
{
	const struct control_message message = valid_message(sizes[_i].opcode);
	const size_t size = control_encode(&message, packet);

	ck_assert_uint_eq(size, sizes[_i].size);
	ck_assert_int_eq(control_decode(packet, size, &decoded, &why), 0);
	ck_assert_int_eq(control_decode(packet, size + 100, &decoded, &why), 0);
	for (size_t cut = 0; cut < size; cut++)
		ck_assert_int_eq(control_decode(packet, cut, &decoded, &why), -EBADMSG);
}

TEST(a_window_message_has_the_same_bytes_on_every_machine)
{
	static const char bytes[112] =
		"\3\0\0\0\7\0\0\0"
		"\x10\0\0\0\xc8\0\0\0\xff\xff\xff\xff\2\0\0\0\x20\3\0\0\xe0\1\0\0"
		"\1\2\3\4\5\6\7\x08\x09\0\0\0\0\0\0\0main";
	const struct control_message message = {
		.opcode = CONTROL_WINDOW,
		.id = 7,
		.window = { { WINDOW_TOUCH_MODAL, LAYER_NORMAL, -1, 2, 800, 480, 0x0807060504030201,
			      9 },
			    "main" },
	};

	ck_assert_mem_eq(packet, bytes, control_encode(&message, packet));
	ck_assert_int_eq(control_decode(packet, sizeof(bytes), &decoded, &why), 0);
	ck_assert_mem_eq(&decoded.window, &message.window, sizeof(message.window));
}

TEST(an_event_has_the_same_bytes_on_every_machine)
{
	static const char bytes[80] =
		"\1\0\0\0\1\0\0\0\5\0\0\0\1\0\0\0"
		"\x2a\0\0\0\1\0\1\0\1\2\3\4\5\6\7\x08\3\0\0\0\x1e\0\0\0\4\0\0\0"
		"\0\xff\xff\xff\0\2\0\0\6\0\0\0\7\0\0\0\1\0\0\0\x41\0\0\0A";
	const struct event event = {
		0x0807060504030201, 3,   EVENT_KEY, EVENT_PRESSED, 30, 4, -256, 512, 6, 7,
		MODIFIER_SHIFT,     'A', "A"
	};
	struct channel_header header = { CHANNEL_EVENTS, 1, 0x100000005 };
	struct event back;

	channel_put_event(packet, 0, 42, &event);
	ck_assert_uint_eq(channel_put_header(packet, &header), sizeof(bytes));
	ck_assert_mem_eq(packet, bytes, sizeof(bytes));
	ck_assert_int_eq(channel_get_header(packet, sizeof(bytes), &header), 0);
	ck_assert_int_eq(channel_get_header(packet, sizeof(bytes) - 1, &header), -EBADMSG);
	ck_assert_uint_eq(channel_get_event(packet, 0, &back), 42);
	ck_assert_mem_eq(&back, &event, offsetof(struct event, text) + sizeof(event.text));
}

TEST(a_finish_packet_with_a_bad_size_or_opcode_is_refused)
{
	struct channel_finish finish = { .ordered = true, .count = 2, .serials = { 1, 0x0100 } };

	ck_assert_mem_eq(packet, "\4\0\0\0\1\0\0\0\0\1\0\0", channel_put_finish(packet, &finish));
	ck_assert_int_eq(channel_get_finish(packet, 12, &finish), 0);
	ck_assert_int_eq(channel_get_finish(packet, 11, &finish), -EBADMSG);
	ck_assert_int_eq(channel_get_finish(packet, CHANNEL_REPLY_SIZE + 4, &finish), -EBADMSG);
	packet[0] = CHANNEL_EVENTS;
	ck_assert_int_eq(channel_get_finish(packet, 12, &finish), -EBADMSG);
}

static const struct {
	uint32_t opcode;
	uint32_t at, count;
	uint8_t byte;
	const char *why;
} faults[] = {
	{ CONTROL_HELLO, 12, 1, 0, "the app's name is empty" },
	{ CONTROL_HELLO, 12, 64, 'x', "a text is not terminated" },
	{ CONTROL_WINDOW, 4, 1, 0, "a window's id is 0" },
	{ CONTROL_WINDOW, 13, 1, 2, "a window's layer is out of range" },
	{ CONTROL_WINDOW, 19, 1, 0x80, "a window's rectangle is out of range" },
	{ CONTROL_ANSWER, 8, 1, 3, "an answer is neither wait nor close" },
	{ CONTROL_REQUEST, 145, 1, 0x11, "a message's data is too long" },
	{ CONTROL_REQUEST, 144, 4, 0xff, "a message is too short" },
	{ CONTROL_PROOF, 0, 1, 99, "a message has an unknown opcode" },
};

TEST_LOOP(an_invalid_message_is_refused_with_the_reason, ARRAY_LENGTH(faults))
{
	const struct control_message message = valid_message(faults[_i].opcode);

	control_encode(&message, packet);
	memset(packet + faults[_i].at, faults[_i].byte, faults[_i].count);
	ck_assert_int_lt(control_decode(packet, sizeof(packet), &decoded, &why), 0);
	ck_assert_str_eq(why, faults[_i].why);
}

TEST(data_holds_strings_up_to_its_limit)
{
	struct control_message message = valid_message(CONTROL_REQUEST);
	static char longest[CALL_DATA_SIZE - 4];

	memset(longest, 'x', sizeof(longest) - 1);
	ck_assert_int_eq(call_data_append(&message.call.data, "ab"), 0);
	ck_assert_int_eq(call_data_append(&message.call.data, ""), 0);
	ck_assert_int_eq(call_data_append(&message.call.data, longest), 0);
	ck_assert_int_eq(call_data_append(&message.call.data, ""), -E2BIG);

	const size_t size = control_encode(&message, packet);
	ck_assert_int_eq(control_decode(packet, size, &decoded, &why), 0);
	ck_assert_str_eq(call_data_get(&decoded.call.data, 1), "");
	ck_assert_str_eq(call_data_get(&decoded.call.data, 2), longest);
	ck_assert_ptr_null(call_data_get(&decoded.call.data, 3));
	packet[size - 1] = 'x';
	ck_assert_int_eq(control_decode(packet, size, &decoded, &why), -EBADMSG);
}

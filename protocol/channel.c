/* Encodes and decodes the packets of a window's channel, field by field at fixed offsets. */
#include "channel.h"

#include <errno.h>

#include "bytes.h"

size_t channel_put_header(uint8_t *packet, const struct channel_header *header)
{
	put_u32(packet, header->opcode);
	put_u32(packet + 4, header->count);
	put_u64(packet + 8, header->sent);
	return CHANNEL_HEADER_SIZE + (size_t)header->count * CHANNEL_RECORD_SIZE;
}

int channel_get_header(const uint8_t *packet, size_t size, struct channel_header *header)
{
	if (size < CHANNEL_HEADER_SIZE)
		return -EBADMSG;
	header->opcode = get_u32(packet);
	header->count = header->opcode == CHANNEL_EVENTS ? get_u32(packet + 4) : 0;
	header->sent = get_u64(packet + 8);
	if (header->count > CHANNEL_MAX_EVENTS ||
	    size < CHANNEL_HEADER_SIZE + (size_t)header->count * CHANNEL_RECORD_SIZE)
		return -EBADMSG;
	return 0;
}

void channel_put_event(uint8_t *packet, size_t index, uint32_t serial, const struct event *event)
{
	uint8_t *record = packet + CHANNEL_HEADER_SIZE + index * CHANNEL_RECORD_SIZE;

	put_u32(record, serial);
	put_u16(record + 4, event->type);
	put_u16(record + 6, event->flags);
	put_u64(record + 8, event->time);
	put_u32(record + 16, event->device);
	put_u32(record + 20, event->code);
	put_u32(record + 24, (uint32_t)event->value);
	put_u32(record + 28, (uint32_t)event->x);
	put_u32(record + 32, (uint32_t)event->y);
	put_u32(record + 36, (uint32_t)event->dx);
	put_u32(record + 40, (uint32_t)event->dy);
	put_u32(record + 44, event->modifiers);
	put_u32(record + 48, event->keysym);
	memcpy(record + 52, event->text, sizeof(event->text));
}

uint32_t channel_get_event(const uint8_t *packet, size_t index, struct event *event)
{
	const uint8_t *record = packet + CHANNEL_HEADER_SIZE + index * CHANNEL_RECORD_SIZE;

	event->type = get_u16(record + 4);
	event->flags = get_u16(record + 6);
	event->time = get_u64(record + 8);
	event->device = get_u32(record + 16);
	event->code = get_u32(record + 20);
	event->value = (int32_t)get_u32(record + 24);
	event->x = (int32_t)get_u32(record + 28);
	event->y = (int32_t)get_u32(record + 32);
	event->dx = (int32_t)get_u32(record + 36);
	event->dy = (int32_t)get_u32(record + 40);
	event->modifiers = get_u32(record + 44);
	event->keysym = get_u32(record + 48);
	memcpy(event->text, record + 52, sizeof(event->text));
	event->text[sizeof(event->text) - 1] = '\0';
	return get_u32(record);
}

size_t channel_put_finish(uint8_t *packet, const struct channel_finish *finish)
{
	put_u32(packet, finish->ordered ? CHANNEL_FINISH_ORDERED : CHANNEL_FINISH);
	for (size_t i = 0; i < finish->count; i++)
		put_u32(packet + 4 + 4 * i, finish->serials[i]);
	return 4 + 4 * finish->count;
}

int channel_get_finish(const uint8_t *packet, size_t size, struct channel_finish *finish)
{
	if (size < 4 || size > CHANNEL_REPLY_SIZE || size % 4 != 0)
		return -EBADMSG;
	finish->ordered = get_u32(packet) == CHANNEL_FINISH_ORDERED;
	if (!finish->ordered && get_u32(packet) != CHANNEL_FINISH)
		return -EBADMSG;
	finish->count = size / 4 - 1;
	for (size_t i = 0; i < finish->count; i++)
		finish->serials[i] = get_u32(packet + 4 + 4 * i);
	return 0;
}

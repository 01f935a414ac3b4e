/* The packets on a window's channel, which is a socketpair. docs/protocol.md has the layout. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "event.h"

enum {
	/* The most events that can be unfinished on one channel, and so the most in one packet. */
	CHANNEL_MAX_EVENTS = 64,
	CHANNEL_HEADER_SIZE = 16,
	CHANNEL_RECORD_SIZE = 64,
	CHANNEL_PACKET_SIZE = CHANNEL_HEADER_SIZE + CHANNEL_MAX_EVENTS * CHANNEL_RECORD_SIZE,
	CHANNEL_REPLY_SIZE = 4 + CHANNEL_MAX_EVENTS * 4,
};

enum channel_opcode {
	CHANNEL_EVENTS = 1,
	/* Drop every action (see event_is_action()) that the app has not been given yet. */
	CHANNEL_DISCARD = 2,
	/*
	 * From the client: the serials of finished events. The first such packet opens the channel,
	 * and may have no serials.
	 */
	CHANNEL_FINISH = 3,
	/*
	 * Like CHANNEL_FINISH, but the daemon also reads the control messages that the client sent
	 * earlier, before it routes the next key. libanr uses it if it has sent any control message
	 * since its last finish, because that message may have moved the focus.
	 */
	CHANNEL_FINISH_ORDERED = 4,
};

struct channel_header {
	uint32_t opcode;
	uint32_t count;
	uint64_t sent; /* when the daemon sent the packet */
};

/* Writes the header. Returns the size of the whole packet, with header->count events. */
size_t channel_put_header(uint8_t *packet, const struct channel_header *header);
void channel_put_event(uint8_t *packet, size_t index, uint32_t serial, const struct event *event);

/* Returns 0, or -EBADMSG. header->count is set to 0 for any opcode other than CHANNEL_EVENTS. */
int channel_get_header(const uint8_t *packet, size_t size, struct channel_header *header);
/* Returns the event's serial. */
uint32_t channel_get_event(const uint8_t *packet, size_t index, struct event *event);

struct channel_finish {
	bool ordered;
	size_t count;
	uint32_t serials[CHANNEL_MAX_EVENTS];
};

/* packet must have room for CHANNEL_REPLY_SIZE bytes. Returns the size of the packet. */
size_t channel_put_finish(uint8_t *packet, const struct channel_finish *finish);
/* Returns 0, or -EBADMSG. */
int channel_get_finish(const uint8_t *packet, size_t size, struct channel_finish *finish);

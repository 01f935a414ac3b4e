/*
 * Collects the contacts of a protocol A frame, drops those that have lifted, passes the rest to
 * mtdev, and feeds mtdev's protocol B events to slots.c.
 */
#include "protocol-a.h"

#include <mtdev-plumbing.h>
#include <stdlib.h>

/*
 * The most contacts that are taken from one frame. mtdev assigns slots to a frame's new contacts
 * before it frees those of the old contacts, so twice this number must fit in its 32 slots.
 */
#define MAX_LISTED_CONTACTS 15

enum contact_field {
	FIELD_X,
	FIELD_Y,
	FIELD_PRESSURE,
	FIELD_ID,
	FIELD_SIZE, /* not passed to mtdev, which would treat a contact that omits it as lifted */
	FIELD_COUNT,
};

static const uint16_t field_codes[FIELD_COUNT] = {
	ABS_MT_POSITION_X,  ABS_MT_POSITION_Y,  ABS_MT_PRESSURE,
	ABS_MT_TRACKING_ID, ABS_MT_TOUCH_MAJOR,
};

struct listed_contact {
	uint64_t given; /* a bit for each field that the device sent */
	int32_t values[FIELD_COUNT];
};

struct protocol_a {
	struct mtdev *mtdev;
	uint64_t seen_positive; /* the fields that have ever been above 0 */
	bool has_mt_report;     /* this frame has had a SYN_MT_REPORT or a contact */
	struct listed_contact current;
	struct listed_contact listed[MAX_LISTED_CONTACTS];
	unsigned count;
};

struct protocol_a *protocol_a_create(const struct description *description)
{
	struct protocol_a *protocol = calloc(1, sizeof(*protocol));

	if (!protocol)
		return NULL;
	protocol->mtdev = mtdev_new();
	if (!protocol->mtdev || mtdev_init(protocol->mtdev) < 0) {
		mtdev_delete(protocol->mtdev);
		free(protocol);
		return NULL;
	}
	for (unsigned field = 0; field < FIELD_SIZE; field++)
		mtdev_set_mt_event(protocol->mtdev, field_codes[field],
				   has_abs(description, field_codes[field]));
	return protocol;
}

void protocol_a_destroy(struct protocol_a *protocol)
{
	if (!protocol)
		return;
	mtdev_close_delete(protocol->mtdev);
	free(protocol);
}

void protocol_a_feed(struct protocol_a *protocol, unsigned code, int32_t value)
{
	for (unsigned field = 0; field < FIELD_COUNT; field++) {
		if (field_codes[field] != code)
			continue;
		protocol->current.values[field] = value;
		protocol->current.given |= bit(field);
		if (value > 0)
			protocol->seen_positive |= bit(field);
	}
}

/*
 * Some drivers keep listing a lifted finger, with a size or pressure of 0. Other drivers always
 * send 0. So 0 means lifted only if the field has been above 0 before.
 */
static bool has_dropped_to_zero(const struct protocol_a *protocol, enum contact_field field)
{
	return (protocol->current.given & protocol->seen_positive & bit(field)) &&
	       protocol->current.values[field] <= 0;
}

static bool is_down(const struct protocol_a *protocol)
{
	const struct listed_contact *current = &protocol->current;

	if (!(current->given & bit(FIELD_X)) || !(current->given & bit(FIELD_Y)) ||
	    current->values[FIELD_ID] < 0)
		return false;
	return !has_dropped_to_zero(protocol, FIELD_SIZE) &&
	       !has_dropped_to_zero(protocol, FIELD_PRESSURE);
}

void protocol_a_end_contact(struct protocol_a *protocol)
{
	if (is_down(protocol) && protocol->count < MAX_LISTED_CONTACTS)
		protocol->listed[protocol->count++] = protocol->current;
	protocol->current = (struct listed_contact){ 0 };
	protocol->has_mt_report = true;
}

static void put(struct protocol_a *protocol, uint16_t type, uint16_t code, int32_t value)
{
	mtdev_put_event(protocol->mtdev,
			&(struct input_event){ .type = type, .code = code, .value = value });
}

static void put_frame(struct protocol_a *protocol)
{
	for (unsigned i = 0; i < protocol->count; i++) {
		for (unsigned field = 0; field < FIELD_SIZE; field++)
			put(protocol, EV_ABS, field_codes[field],
			    protocol->listed[i].values[field]);
		put(protocol, EV_SYN, SYN_MT_REPORT, 0);
	}
	if (protocol->count == 0)
		put(protocol, EV_SYN, SYN_MT_REPORT, 0);
	put(protocol, EV_SYN, SYN_REPORT, 0);
}

void protocol_a_end_frame(struct protocol_a *protocol, bool touching, struct slots *slots)
{
	if (protocol->current.given)
		protocol_a_end_contact(protocol);
	if (protocol->has_mt_report || !touching)
		put_frame(protocol);
	protocol_a_drop_frame(protocol);

	while (!mtdev_empty(protocol->mtdev)) {
		struct input_event event;

		mtdev_get_event(protocol->mtdev, &event);
		if (event.type == EV_ABS)
			slots_feed(slots, event.code, event.value);
	}
}

void protocol_a_drop_frame(struct protocol_a *protocol)
{
	protocol->current = (struct listed_contact){ 0 };
	protocol->count = 0;
	protocol->has_mt_report = false;
}

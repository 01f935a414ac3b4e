/* Multitouch protocol A lists every contact in every frame; mtdev tells which is which. */
#pragma once

#include "slots.h"

struct protocol_a;

struct protocol_a *protocol_a_create(const struct description *description);
void protocol_a_destroy(struct protocol_a *protocol);

void protocol_a_feed(struct protocol_a *protocol, unsigned code, int32_t value);
/* SYN_MT_REPORT. */
void protocol_a_end_contact(struct protocol_a *protocol);
/* touching: BTN_TOUCH is down, so a frame that lists nothing is about something else. */
void protocol_a_end_frame(struct protocol_a *protocol, bool touching, struct slots *slots);
/* Forgets the part of a frame that it has been fed. */
void protocol_a_drop_frame(struct protocol_a *protocol);

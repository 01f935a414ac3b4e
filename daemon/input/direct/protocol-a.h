/*
 * Converts multitouch protocol A to slots. Protocol A lists every contact in every frame, in any
 * order. The mtdev library matches each contact with one of the previous frame.
 */
#pragma once

#include "slots.h"

struct protocol_a;

/* Returns NULL if memory runs out. */
struct protocol_a *protocol_a_create(const struct description *description);
void protocol_a_destroy(struct protocol_a *protocol);

void protocol_a_feed(struct protocol_a *protocol, unsigned code, int32_t value);
/* Handles SYN_MT_REPORT: adds the contact that was just fed to the frame's list, if it is down. */
void protocol_a_end_contact(struct protocol_a *protocol);
/*
 * Handles SYN_REPORT: updates `slots` from the frame's contacts. `touching` is the state of
 * BTN_TOUCH. A frame that lists no contact lifts all contacts, unless it has no SYN_MT_REPORT and
 * `touching` is true.
 */
void protocol_a_end_frame(struct protocol_a *protocol, bool touching, struct slots *slots);
/* Discards the events of the current, incomplete frame. */
void protocol_a_drop_frame(struct protocol_a *protocol);

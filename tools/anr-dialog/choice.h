/* From touches, clicks, keys and turns to an answer. It reads no clock and draws nothing. */
#pragma once

#include <anr.h>

#include "nsec.h"

enum button {
	BUTTON_NONE,
	BUTTON_WAIT,
	BUTTON_CLOSE,
	BUTTON_COUNT,
};

struct choice_input {
	enum anr_event_type type;
	uint64_t time;
	uint32_t device, code; /* a touch's code is its id */
	int32_t value;
	bool pressed, repeated, cancelled;
	enum button over; /* for those with a position */
};

struct choice {
	uint64_t ready_at;   /* input before then was meant for the app */
	enum button focused; /* none until a key or an encoder is used */
	enum button hovered;

	/* The press that may become the answer. */
	struct choice_input press;
	enum button held;
	bool slid_off;
};

/* now is when the dialog became visible. */
void choice_init(struct choice *choice, uint64_t now);
/* Returns the button that this input has chosen, if any. */
enum button choice_handle_input(struct choice *choice, const struct choice_input *input);

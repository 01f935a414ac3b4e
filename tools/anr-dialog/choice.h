/* Turns the user's input into the choice of Wait or Close. It reads no clock and draws nothing. */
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
	uint32_t device, code; /* for a touch, code is the touch id */
	int32_t value;
	bool pressed, repeated, cancelled;
	enum button over; /* the button at the event's position, if the event has one */
};

struct choice {
	uint64_t ready_at;   /* input before this time is ignored */
	enum button focused; /* BUTTON_NONE until a key, encoder or stick moves the focus */
	enum button hovered;

	/* The press in progress, valid while `held` is not BUTTON_NONE. */
	struct choice_input press;
	enum button held; /* the dialog's button that is being pressed */
	bool slid_off;    /* the finger or pointer has moved off that button */
};

/* now is the time at which the dialog became visible. */
void choice_init(struct choice *choice, uint64_t now);
/* Returns the button that this input chooses, or BUTTON_NONE. */
enum button choice_handle_input(struct choice *choice, const struct choice_input *input);

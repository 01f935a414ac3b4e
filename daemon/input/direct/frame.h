/* What the parts of the direct decoder know about the device when a frame ends. */
#pragma once

#include "description.h"

enum frame_origin {
	FRAME_DEVICE,
	FRAME_INITIAL, /* the state in which the device was found: what is down was not pressed */
	FRAME_RESYNC,  /* the state after an overrun: what is up may not have been released */
};

struct evdev_frame {
	enum frame_origin origin;
	uint64_t changed_axes; /* the absolute axes that this frame sets */
	uint64_t known_axes;   /* those that any frame has set */
	int32_t values[ABS_CNT];
	uint8_t keys_down[BITS_SIZE(KEY_CNT)];
	bool has_key_change;     /* this frame changes a key */
	bool pen_in_proximity;   /* a pen's tool is in range */
	bool pen_left_proximity; /* it was, and has left */
};

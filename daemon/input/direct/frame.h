/* What the parts of the direct decoder know about the device when a frame ends. */
#pragma once

#include "description.h"

enum frame_origin {
	FRAME_DEVICE,
	FRAME_OPENING, /* the state in which the device was found: what is down was not pressed */
	FRAME_RESYNC,  /* the state after an overrun: what is up may not have been released */
};

struct evdev_frame {
	enum frame_origin origin;
	uint64_t moved; /* the absolute axes that this frame sets */
	uint64_t known; /* those that any frame has set */
	int32_t values[ABS_CNT];
	uint8_t down[BITS_SIZE(KEY_CNT)];
	bool has_keys; /* this frame changes a key */
	bool pen_near; /* a pen's tool is in range */
	bool pen_gone; /* it was, and has left */
};

/*
 * The device's state at the end of a frame, as decoder.c passes it to position.c and axes.c. A
 * frame is the events up to and including a SYN_REPORT.
 */
#pragma once

#include "description.h"

enum frame_origin {
	FRAME_DEVICE,  /* events that the device sent */
	FRAME_INITIAL, /* the state at opening; keys and contacts that are down give no press */
	FRAME_RESYNC,  /* the state after SYN_DROPPED; a missed release becomes a cancel */
};

struct evdev_frame {
	enum frame_origin origin;
	uint64_t changed_axes; /* a bit for each ABS_ code in this frame */
	uint64_t known_axes;   /* a bit for each ABS_ code in any frame so far */
	int32_t values[ABS_CNT];
	uint8_t keys_down[BITS_SIZE(KEY_CNT)];
	bool has_key_change;     /* this frame changes a key */
	bool pen_in_proximity;   /* BTN_TOOL_PEN or a similar tool is down */
	bool pen_left_proximity; /* the pen has left and not yet come back */
};

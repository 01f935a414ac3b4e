/* The state of a window, as its app sets it. Each message carries the whole state. */
#pragma once

#include <stdint.h>

enum {
	NAME_SIZE = 64,
	/*
	 * The limit of a window's position and size, in pixels. It keeps window coordinates within
	 * the 24 integer bits that an event's x and y have on the wire.
	 */
	WINDOW_MAX_EXTENT = 1 << 20,
};

/* The values of both enums are part of the wire protocol. <anr.h> describes flags and layers. */
enum window_flag {
	WINDOW_HIDDEN = 1 << 0,
	WINDOW_NOT_FOCUSABLE = 1 << 1,
	WINDOW_NOT_TOUCHABLE = 1 << 2,
	WINDOW_PAUSED = 1 << 3,
	WINDOW_TOUCH_MODAL = 1 << 4,
	WINDOW_WATCH_OUTSIDE = 1 << 5,
	WINDOW_SPY = 1 << 6,
	WINDOW_NO_SPLIT = 1 << 7,
	WINDOW_ALL_FLAGS = (1 << 8) - 1,
};

enum window_layer {
	LAYER_BACKGROUND = 100,
	LAYER_NORMAL = 200,
	LAYER_OVERLAY = 300,
	LAYER_SYSTEM = 400,
	LAYER_DIALOG = 500,
};

struct window_state {
	uint32_t flags; /* enum window_flag */
	uint32_t layer; /* any number up to LAYER_DIALOG; a higher layer is on top */
	int32_t x, y;
	uint32_t width, height; /* 0 means the display's width or height */
	/*
	 * When the app last raised the window, and last asked for focus. Apps send the same times
	 * again after the daemon restarts, which restores the stacking order and the focus.
	 */
	uint64_t raised_at, focus_asked_at;
};

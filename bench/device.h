/* The keyboard and the touchscreen of the benchmarks. Each is a uinput device or a named pipe. */
#pragma once

#include <libevdev/libevdev.h>
#include <stdbool.h>
#include <stddef.h>

enum {
	DISPLAY_WIDTH = 800,
	DISPLAY_HEIGHT = 480,
	/* A stroke moves right by 1 pixel with each event, and wraps to 0 after this many. */
	STROKE_LENGTH = 512,
	DEVICE_MAX_BURST = 32,
};

enum gesture {
	GESTURE_KEY,    /* a press, then its release */
	GESTURE_TAP,    /* a touch in the bottom right corner, then its lift */
	GESTURE_STROKE, /* a touch, then nothing but moves */
};

struct device {
	enum gesture gesture;
	int fd;
	char path[256]; /* the device node or the pipe, for the reader to open */
};

/*
 * Returns the capabilities of the touchscreen or the keyboard, for the caller to free with
 * libevdev_free(); or NULL. The touchscreen has one unit for each pixel.
 */
struct libevdev *device_describe(bool touchscreen);

/*
 * Creates a named pipe in the folder, for anrd-piped. If folder is NULL, creates a uinput device.
 */
void device_create(struct device *device, enum gesture gesture, const char *folder);
/*
 * Sends the gesture's events numbered first to first + count - 1, in one write(). count is at most
 * DEVICE_MAX_BURST.
 */
void device_send(const struct device *device, size_t first, size_t count);

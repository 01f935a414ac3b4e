/* A [device NAME] section of the configuration. daemon/config/ fills it in for daemon/input/. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum device_decoder {
	DEVICE_DECODER_AUTO,
	DEVICE_DECODER_DIRECT,
	DEVICE_DECODER_LIBINPUT,
};

/*
 * One bit for each setting that a section can contain. If several matching sections contain the
 * same setting, the last section wins.
 */
enum device_setting {
	DEVICE_SET_IGNORE = 1 << 0,
	DEVICE_SET_GRAB = 1 << 1,
	DEVICE_SET_DECODER = 1 << 2,
	DEVICE_SET_ROTATION = 1 << 3,
	DEVICE_SET_FLIP_X = 1 << 4,
	DEVICE_SET_FLIP_Y = 1 << 5,
	DEVICE_SET_CALIBRATION = 1 << 6,
	DEVICE_SET_AXES = 1 << 7,
	DEVICE_SET_RELATIVE = 1 << 8,
};

struct device_settings {
	uint32_t given; /* enum device_setting */
	bool ignore, grab;
	enum device_decoder decoder;
	/* Applied in this order: calibration, flips, rotation. */
	float calibration[6]; /* the same matrix as udev's LIBINPUT_CALIBRATION_MATRIX */
	bool flip_x, flip_y;
	uint32_t rotation;       /* 0, 90, 180 or 270 degrees clockwise */
	uint16_t axis_x, axis_y; /* the ABS_ codes that carry the position */
	bool relative; /* in the direct decoder, contacts move the pointer, as on a touchpad */
};

/*
 * The rule applies to a device that meets all its conditions. name and path are fnmatch(3)
 * patterns.
 */
struct device_rule {
	char label[64];
	char name[256]; /* empty for any */
	char path[256]; /* the node, a link to it, or its sysfs or phys path; empty for any */
	int32_t vendor, product; /* -1 for any */
	struct device_settings settings;
};

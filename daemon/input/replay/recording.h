/* Recordings made by evemu-record or `libinput record`, read whole into memory. */
#pragma once

#include <stddef.h>

#include "description.h"
#include "error.h"

#define RECORDING_MAX_BYTES ((size_t)64 * 1024 * 1024)
#define RECORDING_MAX_DEVICES 64

struct recorded_event {
	uint64_t time; /* in nanoseconds, on the clock of the recording */
	struct raw_event event;
};

struct recorded_device {
	struct description description;
	char calibration[128];         /* its LIBINPUT_CALIBRATION_MATRIX, or empty */
	struct recorded_event *events; /* the last event is always a SYN_REPORT */
	size_t count, capacity;
};

struct recording {
	struct recorded_device *devices;
	size_t count;
};

/*
 * Returns 0 or -errno. On failure, error has the file, line and cause, and nothing needs freeing.
 */
int recording_read(const char *path, struct recording *recording, struct error *error);
/* Like recording_read(), for bytes in memory. Error messages use name as the path. */
int recording_parse(const char *name, const void *data, size_t size, struct recording *recording,
		    struct error *error);
void recording_finish(struct recording *recording);

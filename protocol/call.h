/* The body of the control messages about services, broadcasts, providers, deadlines and pings. */
#pragma once

#include <stdint.h>

#include "window-state.h"

enum {
	CALL_TEXT_SIZE = 512,
	CALL_DATA_SIZE = 4096,
	CALL_MAX_REGISTRATIONS = 128, /* per app; running deadlines count too */
};

enum registration_type {
	REGISTRATION_SERVICE = 1,
	REGISTRATION_RECEIVER = 2, /* value is the priority */
	REGISTRATION_PROVIDER = 3,
	REGISTRATION_DEADLINE = 4, /* value is the limit, in milliseconds */
	REGISTRATION_PING = 5,     /* value is the interval, in milliseconds */
};

/* The comments list the members of struct call_body that each request uses. */
enum request_type {
	REQUEST_START = 1,     /* app, name, data */
	REQUEST_STOP = 2,      /* app, name */
	REQUEST_BIND = 3,      /* app, name */
	REQUEST_BROADCAST = 4, /* name, data */
	REQUEST_PROVIDER = 5,  /* name */
};

/* WORK_CREATE to WORK_PROVIDE have the same values as their event types in <anr.h>. */
enum work_type {
	WORK_CREATE = 66,
	WORK_START = 67,
	WORK_STOP = 68,
	WORK_BIND = 69,
	WORK_UNBIND = 70,
	WORK_BROADCAST = 71,
	WORK_PROVIDE = 72,

	WORK_PING = 128,

	/* The daemon times these waits, but sends no message for them. */
	WORK_FOREGROUND = 256,
	WORK_PUBLISH,
	WORK_DEADLINE,
};

/* The first four flags are also in <anr.h>. In a request, all other flags are ignored. */
enum call_flag {
	CALL_FOREGROUND = 1 << 0,
	CALL_BACKGROUND = 1 << 1,
	CALL_ORDERED = 1 << 2,
	CALL_REGISTERED_ONLY = 1 << 3,
	CALL_REQUEST_FLAGS = (1 << 4) - 1,

	CALL_CREATED = 1 << 8, /* the service was already running before this connection */
	CALL_RESULT = 1 << 9,  /* value and text are a broadcast's new result */
	CALL_ABORTED = 1 << 10,
	CALL_UNTIMED = 1 << 11, /* in a receipt: the receiver is not waited for */
};

/* A list of strings, one after the other, each with its NUL. size counts the bytes in use. */
struct call_data {
	uint32_t size;
	char bytes[CALL_DATA_SIZE];
};

/* A message carries only some of these members; layouts[] in control.c lists which. */
struct call_body {
	uint32_t type;
	uint32_t flags; /* enum call_flag */
	int32_t value;
	uint32_t error; /* a positive errno, or 0 */
	uint32_t binding;
	/*
	 * `pid` and `app` identify the other program. In CONTROL_WORK that is the caller. In
	 * CONTROL_RECEIPT and CONTROL_REPLY it is the app that was called.
	 */
	uint32_t pid;
	char app[NAME_SIZE];
	char name[NAME_SIZE];
	char text[CALL_TEXT_SIZE];
	struct call_data data;
};

/* Returns a name such as "service-start", or NULL if type is not an enum work_type. */
const char *work_type_name(uint32_t type);

/* Appends a string. Returns 0, or -E2BIG if it does not fit. */
int call_data_append(struct call_data *data, const char *string);
/* Returns the string with this index, or NULL if there are not that many strings. */
const char *call_data_get(const struct call_data *data, uint32_t index);

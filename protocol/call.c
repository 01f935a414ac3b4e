/* The names of the work types, and access to the strings in a struct call_data. */
#include "call.h"

#include <errno.h>
#include <string.h>

#include "macros.h"

const char *work_type_name(uint32_t type)
{
	static const struct {
		uint16_t type;
		char name[18];
	} names[] = {
		{ WORK_CREATE, "service-create" },       { WORK_START, "service-start" },
		{ WORK_STOP, "service-stop" },           { WORK_BIND, "service-bind" },
		{ WORK_UNBIND, "service-unbind" },       { WORK_BROADCAST, "broadcast" },
		{ WORK_PROVIDE, "provider-request" },    { WORK_PING, "ping" },
		{ WORK_FOREGROUND, "start-foreground" }, { WORK_PUBLISH, "provider-publish" },
		{ WORK_DEADLINE, "deadline" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(names); i++)
		if (names[i].type == type)
			return names[i].name;
	return NULL;
}

int call_data_append(struct call_data *data, const char *string)
{
	const size_t size = strlen(string) + 1;

	if (size > sizeof(data->bytes) - data->size)
		return -E2BIG;
	memcpy(data->bytes + data->size, string, size);
	data->size += (uint32_t)size;
	return 0;
}

const char *call_data_get(const struct call_data *data, uint32_t index)
{
	for (size_t at = 0; at < data->size; at += strlen(data->bytes + at) + 1)
		if (index-- == 0)
			return data->bytes + at;
	return NULL;
}

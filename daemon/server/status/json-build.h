/* Without memory, a member is left out, and so is whatever is then added to it. */
#pragma once

#include <stdbool.h>

#include "json-util.h"

static inline void jsonx_set_count(json_t *object, const char *key, uint64_t count)
{
	jsonx_set_number(object, key, (int64_t)count);
}

static inline void jsonx_set_bool(json_t *object, const char *key, bool value)
{
	json_object_set_new(object, key, json_boolean(value));
}

/* These return the new member, which its parent owns, or NULL. */
static inline json_t *jsonx_add(json_t *object, const char *key, json_t *value)
{
	return json_object_set_new(object, key, value) == 0 ? value : NULL;
}

static inline json_t *jsonx_add_item(json_t *array)
{
	json_t *object = json_object();

	return json_array_append_new(array, object) == 0 ? object : NULL;
}

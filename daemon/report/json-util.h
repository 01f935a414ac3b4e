#pragma once

#include <jansson.h>
#include <stdint.h>

#include "nsec.h"
#include "text.h"

/* Any bytes as a JSON string; null for NULL. */
static inline json_t *jsonx_text(const char *text)
{
	char repaired[2048];

	return text ? json_string(text_repair(repaired, sizeof(repaired), text)) : json_null();
}

/* Leaves the member out if there is no text. */
static inline void jsonx_set_text(json_t *object, const char *key, const char *text)
{
	if (text && text[0])
		json_object_set_new(object, key, jsonx_text(text));
}

static inline void jsonx_set_number(json_t *object, const char *key, int64_t number)
{
	json_object_set_new(object, key, json_integer(number));
}

static inline void jsonx_set_msec(json_t *object, const char *key, uint64_t nsec)
{
	jsonx_set_number(object, key, (int64_t)(nsec / MSEC));
}

/* "" if there is no such string. */
static inline const char *jsonx_get_text(const json_t *object, const char *key)
{
	const char *text = json_string_value(json_object_get(object, key));

	return text ? text : "";
}

/* 0 if there is no such integer. */
static inline int64_t jsonx_get_number(const json_t *object, const char *key)
{
	return json_integer_value(json_object_get(object, key));
}

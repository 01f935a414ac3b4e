/*
 * Helpers on top of jansson. When an allocation fails, the functions that add a member leave it
 * out, together with whatever is then added to that member. Call jsonx_take_alloc_failure()
 * afterwards to find out whether that happened.
 */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

#include "nsec.h"
#include "text.h"

/* A new JSON string, in which a byte that is not UTF-8 reads \xNN. JSON null if text is NULL. */
static inline json_t *jsonx_text(const char *text)
{
	char repaired[2048];

	return text ? json_string(text_repair(repaired, sizeof(repaired), text)) : json_null();
}

/* Does nothing if text is NULL or empty. */
static inline void jsonx_set_text(json_t *object, const char *key, const char *text)
{
	if (text && text[0])
		json_object_set_new(object, key, jsonx_text(text));
}

static inline void jsonx_set_number(json_t *object, const char *key, int64_t number)
{
	json_object_set_new(object, key, json_integer(number));
}

static inline void jsonx_set_count(json_t *object, const char *key, uint64_t count)
{
	jsonx_set_number(object, key, (int64_t)count);
}

static inline void jsonx_set_bool(json_t *object, const char *key, bool value)
{
	json_object_set_new(object, key, json_boolean(value));
}

static inline void jsonx_set_msec(json_t *object, const char *key, uint64_t nsec)
{
	jsonx_set_number(object, key, (int64_t)(nsec / MSEC));
}

/* Takes over value. Returns value, which object now owns, or NULL. */
static inline json_t *jsonx_add(json_t *object, const char *key, json_t *value)
{
	return json_object_set_new(object, key, value) == 0 ? value : NULL;
}

/* Appends an empty object. Returns that object, which array owns, or NULL. */
static inline json_t *jsonx_add_item(json_t *array)
{
	json_t *object = json_object();

	return json_array_append_new(array, object) == 0 ? object : NULL;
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

/*
 * When malloc() fails, jansson leaves members out, cuts strings short and can write invalid JSON,
 * all without an error. This installs an allocator that records such failures, for each thread.
 * Call it before any thread starts.
 */
void jsonx_watch_memory(void);

/* Whether one of jansson's allocations has failed in this thread since the last call. */
bool jsonx_take_alloc_failure(void);

/* Like json_dumps(), but returns NULL if jsonx_take_alloc_failure() is true. */
char *jsonx_dump_checked(const json_t *value, size_t flags);

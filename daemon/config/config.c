/* Looks up and appends the sections of a struct config, and frees a struct config. */
#include <stdlib.h>
#include <string.h>

#include "schema.h"

/*
 * Returns the array in struct config that holds the sections of this kind, such as config->apps. It
 * uses memcpy() because that member is a pointer to a struct, and must not be read as a char *.
 */
static char *get_array(const struct section_kind *kind, const struct config *config)
{
	char *array = NULL;

	memcpy(&array, (const char *)config + kind->array_offset, sizeof(array));
	return array;
}

size_t section_count(const struct section_kind *kind, const struct config *config)
{
	if (!kind->label.name)
		return 1;
	return *(const size_t *)((const char *)config + kind->count_offset);
}

void *section_item(const struct section_kind *kind, const struct config *config, size_t index)
{
	if (!kind->label.name)
		return (void *)(uintptr_t)config;
	return get_array(kind, config) + index * kind->item_size;
}

const char *section_name(const struct section_kind *kind, const void *item)
{
	const void *field = (const char *)item + kind->label.offset;

	if (!kind->label.name)
		return "";
	return kind->label.type == &value_buffer ? field : *(const char *const *)field;
}

void *section_append(const struct section_kind *kind, struct config *config)
{
	size_t *count = (size_t *)((char *)config + kind->count_offset);
	char *array = reallocarray(get_array(kind, config), *count + 1, kind->item_size);

	if (!array)
		return NULL;
	memcpy((char *)config + kind->array_offset, &array, sizeof(array));
	return memset(array + (*count)++ * kind->item_size, 0, kind->item_size);
}

static void release_field(const struct key *key, char *item)
{
	if (key->name && key->type->release)
		key->type->release(item + key->offset);
}

void config_destroy(struct config *config)
{
	if (!config)
		return;

	for (const struct section_kind *kind = section_kinds; kind->name; kind++) {
		for (size_t i = 0; i < section_count(kind, config); i++) {
			char *item = section_item(kind, config, i);

			release_field(&kind->label, item);
			for (const struct key *key = kind->keys; key->name; key++)
				release_field(key, item);
		}
		if (kind->label.name)
			free(get_array(kind, config));
	}
	free(config);
}

const struct config_app *config_find_app(const struct config *config, const char *name)
{
	for (size_t i = 0; i < config->app_count; i++)
		if (strcmp(config->apps[i].name, name) == 0)
			return &config->apps[i];
	return NULL;
}

const struct config_policy *config_get_policy(const struct config *config, const char *name)
{
	const struct config_app *app = config_find_app(config, name);

	return app ? &app->policy : &config->defaults;
}

const struct config_watch *config_find_watch(const struct config *config, const char *name)
{
	for (size_t i = 0; i < config->watch_count; i++)
		if (strcmp(config->watches[i].name, name) == 0)
			return &config->watches[i];
	return NULL;
}

const struct config_app *config_find_provider(const struct config *config, const char *name)
{
	for (size_t i = 0; i < config->app_count; i++)
		for (size_t n = 0; n < config->apps[i].providers.count; n++)
			if (strcmp(config->apps[i].providers.items[n], name) == 0)
				return &config->apps[i];
	return NULL;
}

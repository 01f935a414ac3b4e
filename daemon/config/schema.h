/*
 * The tables of all sections and keys, which drive loading, printing and freeing. A section's
 * "item" is the struct that holds its values, such as a struct config_app.
 */
#pragma once

#include "config.h"
#include "value.h"

/* The most keys that one table may have. */
enum {
	SCHEMA_MAX_KEYS = 32
};

struct section_kind {
	const char *name;
	/* Ends with an entry whose name is NULL. Each key's offset is into the section's item. */
	const struct key *keys;

	/*
	 * `label` is set for a kind of section whose headings have a name, as in [app NAME]. Each
	 * such section is an item of an array in struct config, and `label` describes the item's
	 * name field. If label.name is NULL, the item is struct config itself.
	 */
	struct key label;
	size_t array_offset, count_offset, item_size;

	/* If the section also accepts policy_keys: the offsets of its two struct config_policy. */
	bool has_policy;
	size_t policy_offset, as_written_offset;

	/*
	 * Optional. Completes and checks an item after the last file is read. On failure it may set
	 * *key to the name of the wrong key, so that the error has that key's line.
	 */
	int (*finish)(void *item, const char **key, struct error *error);
};

/* Both arrays end with an entry whose name is NULL. */
extern const struct section_kind section_kinds[];
extern const struct key policy_keys[];

size_t section_count(const struct section_kind *kind, const struct config *config);
/*
 * Returns the item of the section with this index. Like strchr(), it drops the const: do not write
 * to the item if config is read-only.
 */
void *section_item(const struct section_kind *kind, const struct config *config, size_t index);
const char *section_name(const struct section_kind *kind, const void *item);
/* Appends a zeroed item; pointers to the other items become invalid. NULL if memory runs out. */
void *section_append(const struct section_kind *kind, struct config *config);

/* Every section and key. Loading, printing and freeing all go by these tables. */
#pragma once

#include "config.h"
#include "value.h"

/* The most keys that one table may have. */
enum {
	SCHEMA_MAX_KEYS = 32
};

struct section_kind {
	const char *name;
	/* Ends with a NULL name. The offsets are into the section's item. */
	const struct key *keys;

	/*
	 * With a label, each [kind NAME] is an item of an array in struct config, and the label
	 * says how the item keeps its name. Without, the item is struct config itself.
	 */
	struct key label;
	size_t array_offset, count_offset, item_size;

	/* Where a section that also takes policy_keys keeps its two struct config_policy. */
	bool has_policy;
	size_t policy_offset, as_written_offset;

	/* Optional: completes and checks an item after the last file. It names the key at fault. */
	int (*finish)(void *item, const char **key, struct error *error);
};

/* Both end with a NULL name. */
extern const struct section_kind section_kinds[];
extern const struct key policy_keys[];

size_t section_count(const struct section_kind *kind, const struct config *config);
/* Like strchr, it leaves it to the caller to respect a const. */
void *section_item(const struct section_kind *kind, const struct config *config, size_t index);
const char *section_name(const struct section_kind *kind, const void *item);
/* Appends a zeroed item, which may move the others. Returns NULL if memory runs out. */
void *section_append(const struct section_kind *kind, struct config *config);

/*
 * Loads the configuration: sets the defaults, reads the main file and then the drop-ins, and
 * finally lets each section inherit from [defaults] and checks it. Because inheritance comes last,
 * it does not depend on the order of sections and files.
 */
#include <dirent.h>
#include <limits.h>
#include <math.h>
#include <string.h>

#include "cleanup.h"
#include "schema.h"
#include "spelling.h"
#include "syntax.h"
#include "text.h"
#include "textfile.h"

enum {
	FILE_LIMIT = 1 << 20,
	SECTION_LIMIT = 1024
};

struct config_location {
	const char *path; /* NULL if it was not read from a file */
	size_t line;
};

/* The loader's record of one section. A later heading, in any file, may continue the section. */
struct section {
	const struct section_kind *kind;
	size_t index; /* The section's index in its array in struct config, such as config->apps. */
	struct config_location heading;
	struct config_location keys[SCHEMA_MAX_KEYS];
	bool overrides[SCHEMA_MAX_KEYS]; /* which of policy_keys the section sets itself */
};

struct loader {
	struct config *config;
	struct config_words paths;
	struct section *sections;
	size_t section_count;
	struct section *current;
	struct config_location location;
};

static int no_memory(struct error *error)
{
	return error_set(error, -ENOMEM, "%s", strerror(ENOMEM));
}

/* Puts the text `what` and a colon before the error's message. Returns `code`. */
static int prefix_error(struct error *error, int code, const char *what)
{
	const struct error cause = *error;

	return error_set(error, code, "%s: %s", what, cause.message);
}

static int prefix_error_location(struct error *error, int code, struct config_location location)
{
	const struct error cause = *error;

	return error_set(error, code, "%s:%zu: %s", location.path, location.line, cause.message);
}

static int set_initial_values(const struct key *keys, void *base, struct error *error)
{
	for (const struct key *key = keys; key->name; key++) {
		if (!key->initial)
			continue;

		AUTO_FREE char *text = strdup(key->initial);
		const int result = text ? value_parse(key, text, base, error) : no_memory(error);
		if (result < 0)
			return prefix_error(error, result, key->name);
	}
	return 0;
}

static int add_section(struct loader *loader, const struct section_kind *kind, char *name,
		       struct error *error)
{
	if (loader->section_count == SECTION_LIMIT)
		return error_set(error, -EINVAL, "more than %d sections", SECTION_LIMIT);

	struct section *sections =
		reallocarray(loader->sections, loader->section_count + 1, sizeof(*sections));
	if (!sections)
		return no_memory(error);
	loader->sections = sections;

	char *item = name ? section_append(kind, loader->config) : (void *)loader->config;
	if (!item)
		return no_memory(error);

	loader->current = &sections[loader->section_count++];
	*loader->current = (struct section){
		.kind = kind,
		.index = section_count(kind, loader->config) - 1,
		.heading = loader->location,
	};

	const struct key *label = &kind->label;
	const int result = name ? label->type->parse(label, name, item + label->offset, error) : 0;
	if (result < 0)
		return prefix_error(error, result, "the section's name");
	return set_initial_values(kind->keys, item, error);
}

static int on_section(void *data, const char *kind_name, char *name, struct error *error)
{
	struct loader *loader = data;
	const struct section_kind *kind = section_kinds;
	struct near_miss miss = { .typed = kind_name };

	for (; kind->name && !spelling_equal(kind->name, kind_name); kind++)
		near_miss_offer(&miss, kind->name);
	if (!kind->name && !miss.best && *kind_name && !*name)
		return error_set(error, -EINVAL,
				 "unknown section '%.60s'; for an app, write [app %.60s]",
				 kind_name, kind_name);
	if (!kind->name)
		return near_miss_report(&miss, "section", error);
	if (kind->label.name && !*name)
		return error_set(error, -EINVAL, "the section needs a name: [%s NAME]", kind->name);
	if (!kind->label.name && *name)
		return error_set(error, -EINVAL, "[%s] takes no name", kind->name);

	for (size_t i = 0; i < loader->section_count; i++) {
		struct section *section = &loader->sections[i];

		if (section->kind == kind &&
		    strcmp(section_name(kind, section_item(kind, loader->config, section->index)),
			   name) == 0) {
			loader->current = section;
			return 0;
		}
	}
	return add_section(loader, kind, name, error);
}

static const struct key *find_key(const struct key *keys, const char *name)
{
	for (; keys->name; keys++)
		if (spelling_equal(keys->name, name))
			return keys;
	return NULL;
}

static const struct key *find_policy_key(const struct section_kind *kind, const char *name)
{
	return kind->has_policy ? find_key(policy_keys, name) : NULL;
}

static int reject_key(const struct section *section, const char *name, struct error *error)
{
	struct near_miss miss = { .typed = name };

	for (const struct section_kind *kind = section_kinds; kind->name; kind++)
		if (find_key(kind->keys, name) || find_policy_key(kind, name))
			return error_set(error, -EINVAL, "'%s' belongs under [%s%s]", name,
					 kind->name, kind->label.name ? " NAME" : "");
	if (!section)
		return error_set(error, -EINVAL, "'%.60s' comes before any [section]", name);

	for (const struct key *key = section->kind->keys; key->name; key++)
		near_miss_offer(&miss, key->name);
	for (const struct key *key = policy_keys; section->kind->has_policy && key->name; key++)
		near_miss_offer(&miss, key->name);
	return near_miss_report(&miss, "key", error);
}

static int on_setting(void *data, const char *name, char *value, struct error *error)
{
	struct loader *loader = data;
	struct section *section = loader->current;

	if (!section)
		return reject_key(NULL, name, error);

	const struct section_kind *kind = section->kind;
	void *base = section_item(kind, loader->config, section->index);
	const struct key *key = find_key(kind->keys, name);
	if (key) {
		section->keys[key - kind->keys] = loader->location;
	} else {
		key = find_policy_key(kind, name);
		if (!key)
			return reject_key(section, name, error);
		section->overrides[key - policy_keys] = true;
		base = (char *)base + kind->as_written_offset;
	}

	if (key->device_setting)
		((struct device_rule *)base)->settings.given |= key->device_setting;

	const int result = value_parse(key, value, base, error);
	return result < 0 ? prefix_error(error, result, key->name) : 0;
}

static int load_file(struct loader *loader, const char *path, bool required, struct error *error)
{
	static const struct syntax_handler handler = { on_section, on_setting };
	AUTO_FREE char *text = NULL;

	int result = textfile_read(path, FILE_LIMIT, &text, error);
	if (result < 0)
		return result == -ENOENT && !required ? 0 : result;

	loader->current = NULL;
	loader->location.path = path;
	result = syntax_parse(text, &handler, loader, &loader->location.line, error);
	return result < 0 ? prefix_error_location(error, result, loader->location) : 0;
}

/* Skips hidden files, which editors and archivers leave behind, such as .#a.conf and ._a.conf. */
static int is_drop_in(const struct dirent *entry)
{
	const char *suffix = strrchr(entry->d_name, '.');

	return entry->d_name[0] != '.' && suffix && strcmp(suffix, ".conf") == 0;
}

static int compare_names(const struct dirent **a, const struct dirent **b)
{
	return strcmp((*a)->d_name, (*b)->d_name);
}

static int list_drop_ins(const char *path, struct config_words *paths, struct error *error)
{
	AUTO_FREE struct dirent **entries = NULL;
	char name[PATH_MAX + NAME_MAX + sizeof(".d/")];
	int result = 0;

	snprintf(name, sizeof(name), "%s.d", path);

	const int count = scandir(name, &entries, is_drop_in, compare_names);
	if (count < 0 && errno != ENOENT)
		return error_set(error, -errno, "%s: %s", name, strerror(errno));

	for (int i = 0; i < count; i++) {
		snprintf(name, sizeof(name), "%s.d/%s", path, entries[i]->d_name);
		if (result == 0)
			result = words_append(paths, name, error);
		free(entries[i]);
	}
	return result;
}

/* Inherits the policy keys that the section does not set, and applies timeout-multiplier. */
static void resolve_policy(const struct config *config, const struct section *section, char *item)
{
	struct config_policy *policy = (void *)(item + section->kind->policy_offset);
	char *as_written = item + section->kind->as_written_offset;

	for (const struct key *key = policy_keys; key->name; key++) {
		void *field = (char *)policy + key->offset;

		if (!section->overrides[key - policy_keys])
			memmove(as_written + key->offset,
				(const char *)&config->defaults_as_written + key->offset,
				key->type->size);
		memcpy(field, as_written + key->offset, key->type->size);
		if (key->scaled && *(uint64_t *)field != UINT64_MAX)
			*(uint64_t *)field = (uint64_t)round((double)*(uint64_t *)field *
							     config->timeout_multiplier);
	}
	if (policy->drop_input_after == 0)
		policy->drop_input_after = policy->timeout;
}

static int finish_section(struct config *config, const struct section *section, struct error *error)
{
	const struct section_kind *kind = section->kind;
	char *item = section_item(kind, config, section->index);
	const char *key_name = "";

	if (kind->has_policy)
		resolve_policy(config, section, item);

	const int result = kind->finish ? kind->finish(item, &key_name, error) : 0;
	if (result == 0)
		return 0;

	const struct key *key = find_key(kind->keys, key_name);
	if (!key || !section->keys[key - kind->keys].path)
		return prefix_error_location(error, result, section->heading);
	return prefix_error_location(error, prefix_error(error, result, key->name),
				     section->keys[key - kind->keys]);
}

static int load(struct loader *loader, const char *path, bool required, struct error *error)
{
	int result = set_initial_values(policy_keys, &loader->config->defaults_as_written, error);

	for (const struct section_kind *kind = section_kinds; result == 0 && kind->name; kind++)
		if (!kind->label.name)
			result = add_section(loader, kind, NULL, error);
	if (result == 0)
		result = load_file(loader, path, required, error);
	if (result == 0)
		result = list_drop_ins(path, &loader->paths, error);
	for (size_t i = 0; result == 0 && i < loader->paths.count; i++)
		result = load_file(loader, loader->paths.items[i], true, error);
	for (size_t i = 0; result == 0 && i < loader->section_count; i++)
		result = finish_section(loader->config, &loader->sections[i], error);
	return result;
}

int config_load(const char *path, bool required, struct config **config, struct error *error)
{
	struct loader loader = { .config = calloc(1, sizeof(*loader.config)) };
	struct error cause = { "" };

	const int result =
		loader.config ? load(&loader, path, required, &cause) : no_memory(&cause);
	words_release(&loader.paths);
	free(loader.sections);
	if (result < 0) {
		/*
		 * The message quotes the file and may go to a terminal: escape control characters.
		 */
		text_escape(error->message, sizeof(error->message), cause.message);
		config_destroy(loader.config);
		return result;
	}
	*config = loader.config;
	return 0;
}

/* Prints a struct config as a configuration file, for anrd --check-config. */
#include <string.h>

#include "schema.h"
#include "syntax.h"

static void print_setting(const struct key *key, const char *base, FILE *out)
{
	fprintf(out, "%s = ", key->name);
	key->type->print(key, base + key->offset, out);
}

static void print_policy(const char *effective, const char *as_written, FILE *out)
{
	for (const struct key *key = policy_keys; key->name; key++) {
		/* Print the value as written. A scaled value would be scaled again if loaded. */
		print_setting(key, as_written, out);
		if (memcmp(as_written + key->offset, effective + key->offset, key->type->size) !=
		    0) {
			fputs("  # effective: ", out);
			key->type->print(key, effective + key->offset, out);
		}
		fputc('\n', out);
	}
}

/*
 * A [device] key that the section does not set must not be printed. Any value for it would override
 * the other sections that match the same device.
 */
static bool is_given(const struct key *key, const void *item)
{
	const struct device_rule *rule = item;

	return key->device_setting == 0 || (rule->settings.given & key->device_setting);
}

static void print_section(const struct section_kind *kind, const char *item, FILE *out)
{
	fprintf(out, "[%s%s", kind->name, kind->label.name ? " " : "");
	syntax_print_text(section_name(kind, item), out);
	fputs("]\n", out);

	for (const struct key *key = kind->keys; key->name; key++) {
		if (is_given(key, item)) {
			print_setting(key, item, out);
			fputc('\n', out);
		}
	}
	if (kind->has_policy)
		print_policy(item + kind->policy_offset, item + kind->as_written_offset, out);
}

void config_print(const struct config *config, FILE *out)
{
	for (const struct section_kind *kind = section_kinds; kind->name; kind++) {
		for (size_t i = 0; i < section_count(kind, config); i++) {
			if (kind != section_kinds)
				fputc('\n', out);
			print_section(kind, section_item(kind, config, i), out);
		}
	}
}

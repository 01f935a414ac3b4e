/* Parses and prints the values that come from evdev: key codes, axes and device ids. */
#include <ctype.h>
#include <errno.h>
#include <libevdev/libevdev.h>
#include <stdlib.h>
#include <string.h>

#include "config.h"
#include "spelling.h"
#include "syntax.h"
#include "value.h"

/* Parses one to four hex digits, with or without 0x. Returns -1 for anything else. */
static int32_t parse_hex(const char *text)
{
	if (strncasecmp(text, "0x", 2) == 0)
		text += 2;

	const size_t length = strspn(text, "0123456789abcdefABCDEF");
	if (length == 0 || length > 4 || text[length] != '\0')
		return -1;
	return (int32_t)strtol(text, NULL, 16);
}

/* Accepts KEY_POWER, power or 0x74. The hex form is for codes that libevdev has no name for. */
static int parse_code(unsigned int type, const char *text, uint16_t *code, struct error *error)
{
	const int max = libevdev_event_type_get_max(type);
	const char *prefix = type == EV_KEY ? "KEY_" : "ABS_";
	struct near_miss miss = { .typed = text };
	char name[64];

	if (text[0] && text[1] && text[strspn(text, "0123456789")] == '\0')
		return error_set(error, -EINVAL,
				 "write the name of code %.20s, or its number in hex with 0x",
				 text);

	snprintf(name, sizeof(name), "%s%s", prefix, text);
	for (char *at = name; *at; at++)
		*at = (char)(*at == '-' ? '_' : toupper((unsigned char)*at));

	int found = libevdev_event_code_from_name(type, name + strlen(prefix));
	if (found < 0)
		found = libevdev_event_code_from_name(type, name);
	if (found < 0 && strncasecmp(text, "0x", 2) == 0)
		found = parse_hex(text);
	if (found >= 0 && found <= max) {
		*code = (uint16_t)found;
		return 0;
	}

	for (int i = 0; i <= max; i++) {
		const char *candidate = libevdev_event_code_get_name(type, (unsigned int)i);

		if (candidate)
			near_miss_offer(&miss, candidate);
	}
	return near_miss_report(&miss, type == EV_KEY ? "key code" : "axis", error);
}

static void print_codes(unsigned int type, const uint16_t *codes, size_t count, FILE *out)
{
	for (size_t i = 0; i < count; i++) {
		const char *name = libevdev_event_code_get_name(type, codes[i]);

		if (i > 0)
			fputc(' ', out);
		if (name)
			fputs(name, out);
		else
			fprintf(out, "0x%x", codes[i]);
	}
}

static int parse_system_keys(const struct key *key UNUSED, char *text, void *field,
			     struct error *error)
{
	struct config *config = field;
	uint16_t *codes = config->keyboard.system_keys;
	const size_t capacity = ARRAY_LENGTH(config->keyboard.system_keys);
	size_t count = 0;

	for (const char *item; (item = value_next_item(&text));) {
		if (spelling_equal(item, "none"))
			continue;
		if (count == capacity)
			return error_set(error, -EINVAL, "more than %zu keys", capacity);
		if (parse_code(EV_KEY, item, &codes[count++], error) < 0)
			return -EINVAL;
	}
	config->keyboard.system_key_count = count;
	return 0;
}

static void print_system_keys(const struct key *key UNUSED, const void *field, FILE *out)
{
	const struct config *config = field;

	print_codes(EV_KEY, config->keyboard.system_keys, config->keyboard.system_key_count, out);
}

const struct value_type value_system_keys = {
	.form = VALUE_TEXT,
	.parse = parse_system_keys,
	.print = print_system_keys,
};

static int parse_axes(const struct key *key UNUSED, char *text, void *field, struct error *error)
{
	struct device_settings *settings = field;
	const char *x = value_next_item(&text);
	const char *y = value_next_item(&text);

	if (!y || value_next_item(&text))
		return error_set(error, -EINVAL, "expected two axes, such as ABS_Z ABS_RX");
	if (parse_code(EV_ABS, x, &settings->axis_x, error) < 0 ||
	    parse_code(EV_ABS, y, &settings->axis_y, error) < 0)
		return -EINVAL;
	if (settings->axis_x == settings->axis_y)
		return error_set(error, -EINVAL, "x and y cannot be the same axis");
	return 0;
}

static void print_axes(const struct key *key UNUSED, const void *field, FILE *out)
{
	const struct device_settings *settings = field;

	print_codes(EV_ABS, (const uint16_t[]){ settings->axis_x, settings->axis_y }, 2, out);
}

const struct value_type value_axes = { .parse = parse_axes, .print = print_axes };

static bool parse_id_part(char *text, int32_t *id)
{
	text = syntax_trim(text);
	*id = parse_hex(text);
	return *id >= 0 || strcmp(text, "*") == 0;
}

static int parse_device_id(const struct key *key UNUSED, char *text, void *field,
			   struct error *error)
{
	struct device_rule *rule = field;

	rule->vendor = rule->product = -1;
	if (*text == '\0')
		return 0;

	char *vendor = strsep(&text, ":");
	if (!text || !parse_id_part(vendor, &rule->vendor) || !parse_id_part(text, &rule->product))
		return error_set(error, -EINVAL,
				 "expected VENDOR:PRODUCT in hex, such as 0eef:0001 or 0eef:*");
	if (rule->vendor < 0 && rule->product < 0)
		return error_set(error, -EINVAL, "for every device, write match-name = *");
	return 0;
}

static void print_id_part(int32_t id, FILE *out)
{
	if (id < 0)
		fputc('*', out);
	else
		fprintf(out, "%04x", (unsigned int)id);
}

static void print_device_id(const struct key *key UNUSED, const void *field, FILE *out)
{
	const struct device_rule *rule = field;

	if (rule->vendor < 0 && rule->product < 0)
		return;
	print_id_part(rule->vendor, out);
	fputc(':', out);
	print_id_part(rule->product, out);
}

const struct value_type value_device_id = {
	.form = VALUE_TEXT,
	.parse = parse_device_id,
	.print = print_device_id,
};

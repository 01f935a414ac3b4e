/* Parses and prints an app's systemd unit, broadcast receivers and providers. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "config.h"
#include "syntax.h"
#include "value.h"

enum {
	LONGEST_NAME = sizeof(((struct config_receiver *)NULL)->action) - 1
};

/* Appends ".service" unless the name ends in one of the four known unit types. */
static int parse_unit(const struct key *key, char *text, void *field, struct error *error)
{
	static const char allowed[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
				      "0123456789:-_.\\@";
	static const char *const types[] = { ".service", ".target", ".scope", ".socket" };
	const char *suffix = types[0];
	char unit[512];

	text = syntax_trim(text);
	value_string.release(field);
	if (!text[0])
		return 0;
	if (text[strspn(text, allowed)])
		return error_set(error, -EINVAL, "'%.60s' is not the name of a systemd unit", text);
	for (size_t i = 0; i < ARRAY_LENGTH(types); i++)
		if (strrchr(text, '.') && strcmp(strrchr(text, '.'), types[i]) == 0)
			suffix = "";
	snprintf(unit, sizeof(unit), "%s%s", text, suffix);
	return value_string.parse(key, unit, field, error);
}

static void print_unit(const struct key *key, const void *field, FILE *out)
{
	value_string.print(key, field, out);
}

static void release_unit(void *field)
{
	value_string.release(field);
}

const struct value_type value_unit = {
	.form = VALUE_TEXT,
	.parse = parse_unit,
	.print = print_unit,
	.release = release_unit,
};

static int check_name(const char *name, struct error *error)
{
	const char *closing = NULL;

	if (!name[0] || strpbrk(name, SYNTAX_COMMENT "\"'") || syntax_opening_quote(name, &closing))
		return error_set(error, -EINVAL, "'%.60s' is not a name", name);
	if (strlen(name) > LONGEST_NAME)
		return error_set(error, -EINVAL, "'%.60s...' is longer than %d bytes", name,
				 LONGEST_NAME);
	return 0;
}

static int parse_names(const struct key *key UNUSED, char *text, void *field, struct error *error)
{
	int result = 0;

	words_release(field);
	for (const char *item; result == 0 && (item = value_next_item(&text));)
		result = check_name(item, error) < 0 ? -EINVAL : words_append(field, item, error);
	return result;
}

static void print_names(const struct key *key, const void *field, FILE *out)
{
	value_users.print(key, field, out);
}

const struct value_type value_names = {
	.form = VALUE_TEXT,
	.parse = parse_names,
	.print = print_names,
	.release = words_release,
};

static void release_receivers(void *field)
{
	struct config_receivers *receivers = field;

	free(receivers->items);
	*receivers = (struct config_receivers){ 0 };
}

static int parse_receiver(char *text, struct config_receiver *receiver, struct error *error)
{
	char *colon = strrchr(text, ':'), *end = NULL;
	const long long priority = colon ? strtoll(colon + 1, &end, 10) : 0;

	if (colon && (end == colon + 1 || *end || priority < INT32_MIN || priority > INT32_MAX))
		return error_set(
			error, -EINVAL,
			"in '%.60s', what follows the ':' must be a whole number, the priority",
			text);
	if (colon)
		*colon = '\0';
	if (check_name(text, error) < 0)
		return -EINVAL;
	receiver->priority = (int32_t)priority;
	memcpy(receiver->action, text, strlen(text) + 1);
	return 0;
}

static int parse_receivers(const struct key *key UNUSED, char *text, void *field,
			   struct error *error)
{
	struct config_receivers *receivers = field;

	release_receivers(field);
	for (char *item; (item = value_next_item(&text)); receivers->count++) {
		struct config_receiver *items =
			reallocarray(receivers->items, receivers->count + 1, sizeof(*items));

		if (!items)
			return error_set(error, -ENOMEM, "%s", strerror(ENOMEM));
		receivers->items = items;
		if (parse_receiver(item, &items[receivers->count], error) < 0)
			return -EINVAL;
	}
	return 0;
}

static void print_receivers(const struct key *key UNUSED, const void *field, FILE *out)
{
	const struct config_receivers *receivers = field;

	for (size_t i = 0; i < receivers->count; i++)
		fprintf(out, "%s%s:%d", i ? " " : "", receivers->items[i].action,
			(int)receivers->items[i].priority);
}

const struct value_type value_receivers = {
	.form = VALUE_TEXT,
	.parse = parse_receivers,
	.print = print_receivers,
	.release = release_receivers,
};

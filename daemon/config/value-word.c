/* Parses and prints values that are words, text or lists of words. Also has value_parse(). */
#include <ctype.h>
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "config.h"
#include "spelling.h"
#include "syntax.h"
#include "value.h"

_Static_assert(sizeof(enum action) == sizeof(uint32_t), "value_choice writes 32 bits");

int value_parse(const struct key *key, char *text, void *base, struct error *error)
{
	const enum value_form form = key->type->form;
	const char *closing = NULL;
	const size_t opening = syntax_opening_quote(text, &closing);

	if (opening > 0 && !strstr(text + opening, closing))
		return error_set(error, -EINVAL, "the closing %s is missing", closing);
	if (form != VALUE_RAW && !syntax_unquote(text)) {
		if (form == VALUE_WORD)
			text[strcspn(text, SYNTAX_COMMENT)] = '\0';
		text = syntax_cut_comment(text);
	}
	if (form == VALUE_WORD) {
		text = syntax_trim(text);
		if (*text == '\0')
			return error_set(error, -EINVAL, "the value is missing");
	}
	return key->type->parse(key, text, (char *)base + key->offset, error);
}

char *value_next_item(char **list)
{
	char *item = NULL;

	do
		item = strsep(list, SYNTAX_SPACE ",");
	while (item && *item == '\0');
	if (item)
		syntax_unquote(item);
	return item;
}

const struct choice *choice_find(const struct choice *choices, const char *name)
{
	for (; choices && choices->name; choices++)
		if (spelling_equal(choices->name, name))
			return choices;
	return NULL;
}

const char *choice_name(const struct choice *choices, uint64_t value)
{
	for (; choices && choices->name; choices++)
		if (choices->value == value)
			return choices->name;
	return NULL;
}

static int choose(const struct choice *choices, const char *text, uint32_t *value,
		  struct error *error)
{
	const struct choice *found = choice_find(choices, text);
	struct near_miss miss = { .typed = text };
	char names[256] = "";

	if (found) {
		*value = (uint32_t)found->value;
		return 0;
	}

	for (const struct choice *choice = choices; choice->name; choice++) {
		const size_t used = strlen(names);

		if (choice_name(choices, choice->value) != choice->name)
			continue;
		snprintf(names + used, sizeof(names) - used, "%s%s", used ? ", " : "",
			 choice->name);
		/* Suggest only words: 80 is a wrong rotation, not a misspelling of 90. */
		if (isalpha((unsigned char)choice->name[0]))
			near_miss_offer(&miss, choice->name);
	}
	if (miss.best)
		return near_miss_report(&miss, "value", error);
	return error_set(error, -EINVAL, "'%.60s' is not one of: %s", text, names);
}

static int parse_choice(const struct key *key, char *text, void *field, struct error *error)
{
	return choose(key->choices, text, field, error);
}

static void print_choice(const struct key *key, const void *field, FILE *out)
{
	fputs(choice_name(key->choices, *(const uint32_t *)field), out);
}

const struct value_type value_choice = {
	.size = sizeof(uint32_t),
	.parse = parse_choice,
	.print = print_choice,
};

static const struct choice booleans[] = {
	{ "yes", 1 }, { "no", 0 }, { "true", 1 }, { "false", 0 }, { "on", 1 },
	{ "off", 0 }, { "1", 1 },  { "0", 0 },    { 0 },
};

static int parse_bool(const struct key *key UNUSED, char *text, void *field, struct error *error)
{
	uint32_t value = 0;
	const int result = choose(booleans, text, &value, error);

	*(bool *)field = value;
	return result;
}

static void print_bool(const struct key *key UNUSED, const void *field, FILE *out)
{
	fputs(choice_name(booleans, *(const bool *)field), out);
}

const struct value_type value_bool = {
	.size = sizeof(bool),
	.parse = parse_bool,
	.print = print_bool,
};

/* The signals that terminate a process by default and are commonly sent for that purpose. */
static const struct choice signals[] = {
	{ "SIGTERM", SIGTERM }, { "SIGKILL", SIGKILL }, { "SIGABRT", SIGABRT },
	{ "SIGQUIT", SIGQUIT }, { "SIGINT", SIGINT },   { "SIGHUP", SIGHUP },
	{ "SIGUSR1", SIGUSR1 }, { "SIGUSR2", SIGUSR2 }, { "SIGALRM", SIGALRM },
	{ "SIGSEGV", SIGSEGV }, { "SIGTRAP", SIGTRAP }, { 0 },
};

static int parse_signal(const struct key *key UNUSED, char *text, void *field, struct error *error)
{
	for (const struct choice *choice = signals; choice->name; choice++) {
		char number[16];

		snprintf(number, sizeof(number), "%d", (int)choice->value);
		if (strcmp(text, number) == 0 || spelling_equal(text, choice->name + strlen("SIG")))
			return choose(signals, choice->name, field, error);
	}
	return choose(signals, text, field, error);
}

static void print_signal(const struct key *key UNUSED, const void *field, FILE *out)
{
	fputs(choice_name(signals, *(const uint32_t *)field), out);
}

const struct value_type value_signal = {
	.size = sizeof(int),
	.parse = parse_signal,
	.print = print_signal,
};

static int parse_flags(const struct key *key, char *text, void *field, struct error *error)
{
	uint32_t *flags = field;

	*flags = 0;
	for (const char *item; (item = value_next_item(&text));) {
		uint32_t flag = 0;

		if (!spelling_equal(item, "none") && choose(key->choices, item, &flag, error) < 0)
			return -EINVAL;
		*flags |= flag;
	}
	return 0;
}

static void print_flags(const struct key *key, const void *field, FILE *out)
{
	const char *separator = "";

	for (const struct choice *choice = key->choices; choice->name; choice++) {
		if (*(const uint32_t *)field & choice->value) {
			fprintf(out, "%s%s", separator, choice->name);
			separator = " ";
		}
	}
}

const struct value_type value_flags = {
	.form = VALUE_TEXT,
	.size = sizeof(uint32_t),
	.parse = parse_flags,
	.print = print_flags,
};

static int check_length(const struct key *key, const char *text, struct error *error)
{
	if (strlen(text) <= key->max)
		return 0;
	return error_set(error, -EINVAL, "it has %zu bytes, and the limit is %zu", strlen(text),
			 (size_t)key->max);
}

static void release_string(void *field)
{
	free(*(char **)field);
	*(char **)field = NULL;
}

static int parse_string(const struct key *key, char *text, void *field, struct error *error)
{
	if (check_length(key, text, error) < 0)
		return -EINVAL;

	release_string(field);
	*(char **)field = strdup(text);
	return *(char **)field ? 0 : error_set(error, -ENOMEM, "%s", strerror(ENOMEM));
}

static void print_string(const struct key *key UNUSED, const void *field, FILE *out)
{
	const char *const *string = field;

	if (*string)
		syntax_print_text(*string, out);
}

const struct value_type value_string = {
	.form = VALUE_TEXT,
	.parse = parse_string,
	.print = print_string,
	.release = release_string,
};

/* Converts to lower case, as XKB's layout names are. A variant, as in de(T3), keeps its case. */
static int parse_layout(const struct key *key, char *text, void *field, struct error *error)
{
	bool in_variant = false;

	for (char *at = text; *at; at++) {
		if (*at == '(' || *at == ')')
			in_variant = *at == '(';
		else if (!in_variant)
			*at = (char)tolower((unsigned char)*at);
	}
	return parse_string(key, text, field, error);
}

const struct value_type value_layout = {
	.form = VALUE_TEXT,
	.parse = parse_layout,
	.print = print_string,
	.release = release_string,
};

static int parse_buffer(const struct key *key, char *text, void *field, struct error *error)
{
	if (check_length(key, text, error) < 0)
		return -EINVAL;
	memcpy(field, text, strlen(text) + 1);
	return 0;
}

static void print_buffer(const struct key *key UNUSED, const void *field, FILE *out)
{
	syntax_print_text(field, out);
}

const struct value_type value_buffer = {
	.form = VALUE_TEXT,
	.parse = parse_buffer,
	.print = print_buffer,
};

/* Does not check that the user exists, because a package may add the user after anrd starts. */
static int check_user(const struct key *key, const char *name, struct error *error)
{
	const char *closing = NULL;

	if (*name == '\0' || strpbrk(name, SYNTAX_SPACE SYNTAX_COMMENT ",:/\"'") ||
	    syntax_opening_quote(name, &closing))
		return error_set(error, -EINVAL, "'%.60s' is not one user's name or number", name);
	return check_length(key, name, error);
}

static int parse_user(const struct key *key, char *text, void *field, struct error *error)
{
	text = syntax_trim(text);
	release_string(field);
	if (*text == '\0')
		return 0;
	return check_user(key, text, error) < 0 ? -EINVAL : parse_string(key, text, field, error);
}

const struct value_type value_user = {
	.form = VALUE_TEXT,
	.parse = parse_user,
	.print = print_string,
	.release = release_string,
};

int words_append(struct config_words *words, const char *word, struct error *error)
{
	char **items = reallocarray(words->items, words->count + 2, sizeof(*items));

	if (items) {
		words->items = items;
		items[words->count] = strdup(word);
	}
	if (!items || !items[words->count])
		return error_set(error, -ENOMEM, "%s", strerror(ENOMEM));
	items[++words->count] = NULL;
	return 0;
}

void words_release(void *words)
{
	struct config_words *list = words;

	for (size_t i = 0; i < list->count; i++)
		free(list->items[i]);
	free(list->items);
	*list = (struct config_words){ 0 };
}

static int parse_users(const struct key *key, char *text, void *field, struct error *error)
{
	int result = 0;

	words_release(field);
	for (const char *item; result == 0 && (item = value_next_item(&text));)
		result = check_user(key, item, error) < 0 ? -EINVAL
							  : words_append(field, item, error);
	return result;
}

static void print_users(const struct key *key UNUSED, const void *field, FILE *out)
{
	const struct config_words *users = field;

	for (size_t i = 0; i < users->count; i++)
		fprintf(out, "%s%s", i ? " " : "", users->items[i]);
}

const struct value_type value_users = {
	.form = VALUE_TEXT,
	.parse = parse_users,
	.print = print_users,
	.release = words_release,
};

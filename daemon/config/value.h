/* The types that a setting can have: how each is read and printed. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include "error.h"

struct key;

/* How value_parse() removes a value's quotes and comment. */
enum value_form {
	VALUE_WORD, /* must not be empty; without quotes, any '#' or ';' starts a comment */
	VALUE_TEXT, /* may be empty; a '#' or ';' inside a word does not start a comment */
	VALUE_RAW,  /* the type's parse function handles quotes and comments */
};

struct value_type {
	enum value_form form;
	/*
	 * The field's size in bytes. Policy keys need it, because they are inherited with memcpy();
	 * so their fields must hold no pointer.
	 */
	size_t size;
	/* Replaces the value in field, and may modify text. The error has no file, line or key. */
	int (*parse)(const struct key *key, char *text, void *field, struct error *error);
	void (*print)(const struct key *key, const void *field, FILE *out);
	void (*release)(void *field); /* optional */
};

/*
 * A word and its value. An array of choices ends with an entry whose name is NULL. If several words
 * have the same value, the first word is printed.
 */
struct choice {
	const char *name;
	uint64_t value;
};

struct key {
	const char *name;
	const struct value_type *type;
	size_t offset;
	const char *initial; /* the default, as text; if NULL, the field stays zero */
	const struct choice *choices;
	uint64_t min, max;
	bool scaled;             /* multiplied by timeout-multiplier */
	uint32_t device_setting; /* the DEVICE_SET_ bit of a [device] key, or 0 */
};

/*
 * value-number.c. The comment after each type names the C type of its field. The first three accept
 * a number from the key's min to its max, or a word from the key's choices.
 */
extern const struct value_type value_time;   /* uint64_t */
extern const struct value_type value_bytes;  /* uint64_t */
extern const struct value_type value_count;  /* uint32_t */
extern const struct value_type value_factor; /* double, from 1 / key->max to key->max */
extern const struct value_type value_size;   /* struct config: width and height */
extern const struct value_type value_matrix; /* float[6] */

/* value-word.c */
extern const struct value_type value_bool;   /* bool */
extern const struct value_type value_choice; /* an enum or another 32-bit integer */
extern const struct value_type value_signal; /* int */
extern const struct value_type value_flags;  /* uint32_t, a list of choices */
extern const struct value_type value_string; /* char *, of at most key->max bytes */
extern const struct value_type value_layout; /* char *, in lower case outside parentheses */
extern const struct value_type value_buffer; /* char[key->max + 1] */
extern const struct value_type value_user;   /* char *, NULL if empty */
extern const struct value_type value_users;  /* struct config_words */

/* value-command.c */
extern const struct value_type value_command; /* struct config_words */

/* value-component.c */
extern const struct value_type value_unit;      /* char *, NULL if empty */
extern const struct value_type value_names;     /* struct config_words */
extern const struct value_type value_receivers; /* struct config_receivers */

/* value-input.c */
extern const struct value_type value_system_keys; /* struct config */
extern const struct value_type value_axes;        /* struct device_settings */
extern const struct value_type value_device_id;   /* struct device_rule */

/* Parses what follows the '=' into the key's field of the struct at base. */
int value_parse(const struct key *key, char *text, void *base, struct error *error);

/* The rest are helpers for the value-*.c files. */
struct config_words;

/*
 * Returns the next item of a list separated by spaces or commas, and advances *list. NULL at the
 * end.
 */
char *value_next_item(char **list);
const struct choice *choice_find(const struct choice *choices, const char *name);
const char *choice_name(const struct choice *choices, uint64_t value);
int words_append(struct config_words *words, const char *word, struct error *error);
void words_release(void *words);

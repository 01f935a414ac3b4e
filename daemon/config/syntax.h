/* The INI syntax: sections, settings, comments and quotes. The keys are defined in schema.c. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

#include "error.h"

#define SYNTAX_SPACE " \t\v\f"
#define SYNTAX_COMMENT "#;"

/* Each callback returns 0 to continue, or -errno with the cause in error to stop the parse. */
struct syntax_handler {
	/* Called for a heading, [kind name]. name is empty if the heading has none. */
	int (*section)(void *data, const char *kind, char *name, struct error *error);
	/*
	 * Called for a setting. `value` still has its quotes and comment, because the rules for
	 * them depend on the key.
	 */
	int (*setting)(void *data, const char *key, char *value, struct error *error);
};

/*
 * Calls the handler for each heading and setting. text must have LF line ends, and is modified.
 * *line is the number of the current line during a callback, and of the bad line after an error.
 */
int syntax_parse(char *text, const struct syntax_handler *handler, void *data, size_t *line,
		 struct error *error);

/* The next three functions modify text in place, and return a pointer into it. */
char *syntax_trim(char *text);
/* Removes a comment, which starts with '#' or ';' at the start or after a space, and trims. */
char *syntax_cut_comment(char *text);
/* Removes the quotes. Returns NULL unless text is one quoted string, with an optional comment. */
char *syntax_unquote(char *text);

/*
 * If text starts with a straight or typographic opening quote, returns the quote's length in bytes
 * and sets *closing to the matching closing quote. Otherwise returns 0.
 */
size_t syntax_opening_quote(const char *text, const char **closing);

/* Prints a section's name or a value, with quotes if the parser would need them. */
void syntax_print_text(const char *text, FILE *out);

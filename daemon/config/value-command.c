/*
 * Parses and prints a command line, for on-report. Quotes and backslashes work as in a shell. There
 * are no variables, wildcards, pipes or redirections.
 */
#include <string.h>

#include "cleanup.h"
#include "config.h"
#include "syntax.h"
#include "value.h"

#define OPERATORS "|&<>"

/* Copies the word at *text to word, without its quotes, and moves *text past it. */
static int take_word(const char **text, char *word, struct error *error)
{
	const char *at = *text, *closing = NULL;

	while (*at && (closing || !strchr(SYNTAX_SPACE, *at))) {
		if (closing && strncmp(at, closing, strlen(closing)) == 0) {
			at += strlen(closing);
			closing = NULL;
			continue;
		}

		const size_t opening = closing ? 0 : syntax_opening_quote(at, &closing);
		if (opening > 0) {
			at += opening;
			continue;
		}
		if (!closing && strchr(OPERATORS, *at))
			return error_set(
				error, -EINVAL,
				"no shell runs the command, so '%c' would not work; put it "
				"in quotes, or use sh -c '...'",
				*at);
		if (*at == '\\' && at[1] &&
		    (!closing || (*closing == '"' && strchr("\"\\", at[1]))))
			at++;
		*word++ = *at++;
	}
	if (closing)
		return error_set(error, -EINVAL, "the closing %s is missing", closing);
	*word = '\0';
	*text = at;
	return 0;
}

static int split(const char *text, struct config_words *words, struct error *error)
{
	AUTO_FREE char *word = malloc(strlen(text) + 1);

	if (!word)
		return error_set(error, -ENOMEM, "%s", strerror(ENOMEM));

	words_release(words);
	for (;;) {
		text += strspn(text, SYNTAX_SPACE);
		if (*text == '\0' || strchr(SYNTAX_COMMENT, *text))
			return 0;

		int result = take_word(&text, word, error);
		if (result == 0)
			result = words_append(words, word, error);
		if (result < 0)
			return result;
	}
}

static int parse_command(const struct key *key UNUSED, char *text, void *field, struct error *error)
{
	struct config_words *words = field;
	const char *closing = NULL;
	const bool quoted = syntax_opening_quote(text, &closing) > 0;
	int result = split(text, words, error);

	/*
	 * Users often quote a whole INI value, as in "prog -v". So if the value is one quoted word
	 * and no file has that path, split the text inside the quotes.
	 */
	if (result == 0 && quoted && words->count == 1 && access(words->items[0], F_OK) < 0) {
		AUTO_FREE char *line = TAKE(words->items[0]);

		words_release(words);
		result = split(line, words, error);
	}
	if (result == 0 && words->count > 0 && words->items[0][0] == '\0')
		return error_set(error, -EINVAL, "the program's name is empty");
	return result;
}

static bool is_special(const char *at)
{
	const char *closing = NULL;

	return strchr(SYNTAX_SPACE SYNTAX_COMMENT OPERATORS "\\", *at) ||
	       syntax_opening_quote(at, &closing);
}

static void print_word(const char *word, bool may_quote, FILE *out)
{
	bool plain = *word != '\0';

	for (const char *at = word; *at; at++)
		plain = plain && !is_special(at);
	if (!plain && may_quote && !strchr(word, '\'')) {
		fprintf(out, "'%s'", word);
		return;
	}

	for (const char *at = word; *at; at++) {
		/*
		 * The parser removes a space at the end of a line, even after a backslash. So put
		 * an empty pair of quotes after a space that ends the word.
		 */
		if (at[1] == '\0' && strchr(SYNTAX_SPACE, *at))
			fprintf(out, "\\%c''", *at);
		else
			fprintf(out, "%s%c", is_special(at) ? "\\" : "", *at);
	}
}

static void print_command(const struct key *key UNUSED, const void *field, FILE *out)
{
	const struct config_words *words = field;

	for (size_t i = 0; i < words->count; i++) {
		if (i > 0)
			fputc(' ', out);
		print_word(words->items[i], words->count > 1, out);
	}
}

const struct value_type value_command = {
	.form = VALUE_RAW,
	.parse = parse_command,
	.print = print_command,
	.release = words_release,
};

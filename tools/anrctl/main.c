/* anrctl's entry point: the table of verbs, the parser of the command line, and --help. */
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "anrctl.h"

/* clang-format off */
static const struct verb *const verbs[] = {
	&verb_status,
	&verb_dump,
	&verb_devices,
	&verb_monitor,
	&verb_events,
	&verb_inject,
	&verb_list,
	&verb_show,
	&verb_export,
	&verb_wait,
	&verb_close,
	&verb_metrics,
	&verb_doctor,
	&verb_start_service,
	&verb_stop_service,
	&verb_broadcast,
	&verb_provider,
};
/* clang-format on */

static void print_help(void)
{
	puts("Usage: anrctl [OPTION]... COMMAND [ARGUMENT]...\n"
	     "Shows which apps are responding, and why an app hung.\n\nCommands:");
	for (size_t i = 0; i < ARRAY_LENGTH(verbs); i++) {
		const int width = printf("  %s %s", verbs[i]->name, verbs[i]->usage);

		printf("%*s%s\n", MAX(35 - width, 2), "", verbs[i]->summary);
	}
	puts("\nOptions:\n"
	     "  --json                           print JSON, one object per line\n"
	     "  --runtime-dir DIR                the folder of anrd's sockets (default:\n"
	     "                                   $ANR_RUNTIME_DIR, or else /run/anrd)\n"
	     "  -h, --help                       show this help, or the help of a command\n"
	     "  --version                        show the version\n\n"
	     "The exit status is 0 on success and 2 on an error. It is 1 if `status` finds an\n"
	     "app that is not responding, or if `doctor` finds a failure.");
}

static void print_verb_help(const struct verb *verb)
{
	printf("Usage: anrctl %s %s\n\n  %s\n", verb->name, verb->usage, verb->summary);
	if (verb->help)
		printf("\n%s", verb->help);
}

static const struct verb *find_verb(const char *name)
{
	for (size_t i = 0; i < ARRAY_LENGTH(verbs); i++)
		if (strcmp(verbs[i]->name, name) == 0)
			return verbs[i];
	return NULL;
}

/* Compares two flag names, and ignores a '=' and whatever follows it in either. */
static bool same_flag(const char *a, const char *b)
{
	const size_t length = strcspn(a, "=");

	return length == strcspn(b, "=") && strncmp(a, b, length) == 0;
}

static int find_flag(const struct verb *verb, const char *name)
{
	for (int i = 0; verb && i < MAX_FLAGS && verb->flags[i]; i++)
		if (same_flag(verb->flags[i], name))
			return i;
	return -1;
}

const char *invocation_get(const struct invocation *invocation, const char *flag)
{
	const int index = find_flag(invocation->verb, flag);

	return index < 0 ? NULL : invocation->values[index];
}

/* Stores the flag at **words. If its value is the next word, this advances *words to that word. */
static int take_flag(struct invocation *invocation, char ***words)
{
	const char *word = **words, *name = word + 2, *equals = strchr(name, '=');
	const int index = find_flag(invocation->verb, name);
	const char **value = &invocation->runtime_dir;

	if (index >= 0)
		value = &invocation->values[index];
	else if (!same_flag(name, "runtime-dir"))
		return fail(invocation, "unknown option '%s'; try 'anrctl %s%s--help'", word,
			    invocation->verb ? invocation->verb->name : "",
			    invocation->verb ? " " : "");

	if (invocation->verb && index >= 0 && !strchr(invocation->verb->flags[index], '=')) {
		*value = "";
		return equals ? fail(invocation, "'%s': that option takes no value", word) : 0;
	}
	*value = equals ? equals + 1 : *++*words;
	return *value ? 0 : fail(invocation, "'%s' needs a value", word);
}

/* Apart from -h, only a word that starts with "--" is an option, so "-5" can be an argument. */
static int parse(struct invocation *invocation, char **words, bool *help)
{
	bool options = true;

	/* Look for --json first, so that an error in an earlier word is printed as JSON too. */
	for (char **word = words; *word && strcmp(*word, "--") != 0; word++)
		invocation->json |= strcmp(*word, "--json") == 0;

	invocation->arguments = words;
	for (; *words; words++) {
		const char *word = *words;

		if (options && (strcmp(word, "-h") == 0 || strcmp(word, "--help") == 0 ||
				(!invocation->verb && strcmp(word, "help") == 0)))
			*help = true;
		else if (options && strcmp(word, "--") == 0)
			options = false;
		else if (options && strncmp(word, "--", 2) == 0) {
			if (strcmp(word, "--json") != 0 && take_flag(invocation, &words) != 0)
				return EXIT_ERROR;
		} else if (invocation->verb)
			invocation->arguments[invocation->count++] = *words;
		else if (!(invocation->verb = find_verb(word)))
			return fail(invocation, "unknown command '%s'; try 'anrctl --help'", word);
	}
	return 0;
}

static int run(struct invocation *invocation, char **words)
{
	bool help = false;

	if (words[0] && strcmp(words[0], "--version") == 0) {
		puts("anrctl " ANRD_VERSION);
		return EXIT_SUCCESS;
	}
	if (parse(invocation, words, &help) != 0)
		return EXIT_ERROR;
	if (help) {
		if (invocation->verb)
			print_verb_help(invocation->verb);
		else
			print_help();
		return EXIT_SUCCESS;
	}

	if (!invocation->verb)
		invocation->verb = &verb_status;

	const struct verb *verb = invocation->verb;
	if (invocation->count < verb->min_arguments ||
	    (verb->max_arguments >= 0 && invocation->count > verb->max_arguments))
		return fail(invocation, "too %s arguments; the usage is: anrctl %s %s",
			    invocation->count < verb->min_arguments ? "few" : "many", verb->name,
			    verb->usage);
	return verb->run(invocation);
}

int main(int argc, char **argv)
{
	struct invocation invocation = { 0 };

	setlocale(LC_CTYPE, "");

	const int code = run(&invocation, argv + MIN(argc, 1));
	if (fflush(stdout) == 0 && !ferror(stdout))
		return code;
	fputs("anrctl: cannot write the output\n", stderr);
	return EXIT_ERROR;
}

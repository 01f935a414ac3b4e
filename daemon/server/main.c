/* anrd's main(): reads the options and the configuration, then checks them or runs the server. */
#include <stdlib.h>

#include "journal.h"
#include "server.h"
#include "settings.h"

enum {
	EXIT_USAGE = 2
};

static int check_config(const struct config *config)
{
	struct keymap *keymap = NULL;
	struct error error;

	if (settings_load_keymap(config, &keymap, &error) < 0) {
		log_error("%s", error.message);
		return EXIT_FAILURE;
	}
	keymap_destroy(keymap);
	config_print(config, stdout);
	return fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}

static int serve(struct server *server)
{
	struct error error;
	int code = EXIT_FAILURE;

	journal_open();
	if (server_init(server, &error) < 0)
		log_error("%s", error.message);
	else
		code = server_run(server);
	server_finish(server);
	return code;
}

static int run(const struct options *options)
{
	static struct server server;
	struct error error;

	if (options->verbose)
		log_set_level(LOG_LEVEL_DEBUG);
	server.options = options;
	if (config_load(options->config, options->config_given, &server.config, &error) < 0) {
		log_error("%s", error.message);
		return EXIT_FAILURE;
	}

	const int code = options->check_config ? check_config(server.config) : serve(&server);
	config_destroy(server.config);
	return code;
}

int main(int argc, char **argv)
{
	struct options options;
	const enum options_result result = options_parse(&options, argc, argv);
	const int code = result == OPTIONS_RUN    ? run(&options)
			 : result == OPTIONS_DONE ? EXIT_SUCCESS
						  : EXIT_USAGE;

	free(options.replays);
	return code;
}

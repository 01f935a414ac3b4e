/* anrd's command line. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct options {
	const char *config;
	bool config_given;
	const char *runtime_dir, *state_dir;
	const char *user; /* or NULL */
	bool no_devices, check_config, verbose;
	const char **replays; /* the caller frees the array */
	size_t replay_count;
	double replay_speed;
};

enum options_result {
	OPTIONS_RUN,
	OPTIONS_DONE, /* help or the version was printed */
	OPTIONS_BAD,  /* an error message was printed */
};

enum options_result options_parse(struct options *options, int argc, char **argv);

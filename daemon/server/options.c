/* Parses anrd's command line, and prints --help. */
#include "options.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>

#include "control.h"
#include "defaults.h"
#include "log.h"

static const char help[] =
	"Usage: anrd [OPTION]...\n"
	"Sends input to apps, detects when an app stops responding, and says why.\n"
	"It stays in the foreground. SIGHUP reloads the configuration.\n"
	"\n"
	"  --config FILE       read FILE and FILE.d/*.conf (" DEFAULT_CONFIG ")\n"
	"  --check-config      print the effective settings and exit\n"
	"  --runtime-dir DIR   where the sockets go (" DEFAULT_RUNTIME_DIR ")\n"
	"  --state-dir DIR     where the reports go (" DEFAULT_STATE_DIR ")\n"
	"  --user NAME         run as this user; only the probe keeps root's rights\n"
	"  --no-devices        open nothing in /dev/input\n"
	"  --replay FILE       play an evemu or libinput recording when a window first\n"
	"                      has focus; may be repeated\n"
	"  --replay-speed N    play it N times as fast (1)\n"
	"  -v, --verbose       also log where each event goes, and each change\n"
	"                      of an app's state\n"
	"  -h, --help          show this help\n"
	"  --version           show the version\n";

static const struct option table[] = {
	{ "config", required_argument, NULL, 'c' },
	{ "check-config", no_argument, NULL, 'C' },
	{ "runtime-dir", required_argument, NULL, 'r' },
	{ "state-dir", required_argument, NULL, 's' },
	{ "user", required_argument, NULL, 'u' },
	{ "no-devices", no_argument, NULL, 'n' },
	{ "replay", required_argument, NULL, 'p' },
	{ "replay-speed", required_argument, NULL, 'P' },
	{ "verbose", no_argument, NULL, 'v' },
	{ "help", no_argument, NULL, 'h' },
	{ "version", no_argument, NULL, 'V' },
	{ 0 },
};

static enum options_result parse_speed(const char *text, double *speed)
{
	char *end;

	*speed = strtod(text, &end);
	if (end != text && !*end && *speed >= 0.001 && *speed <= 1e6)
		return OPTIONS_RUN;
	log_error("--replay-speed: '%s' is not a number from 0.001 to 1000000", text);
	return OPTIONS_BAD;
}

static enum options_result apply(struct options *options, int option)
{
	switch (option) {
	case 'c':
		options->config = optarg;
		options->config_given = true;
		break;
	case 'C':
		options->check_config = true;
		break;
	case 'r':
		options->runtime_dir = optarg;
		break;
	case 's':
		options->state_dir = optarg;
		break;
	case 'u':
		options->user = optarg;
		break;
	case 'n':
		options->no_devices = true;
		break;
	case 'p':
		options->replays[options->replay_count++] = optarg;
		break;
	case 'P':
		return parse_speed(optarg, &options->replay_speed);
	case 'v':
		options->verbose = true;
		break;
	case 'h':
		fputs(help, stdout);
		return OPTIONS_DONE;
	case 'V':
		puts("anrd " ANRD_VERSION);
		return OPTIONS_DONE;
	default:
		fputs("Try 'anrd --help'.\n", stderr);
		return OPTIONS_BAD;
	}
	return OPTIONS_RUN;
}

enum options_result options_parse(struct options *options, int argc, char **argv)
{
	enum options_result result = OPTIONS_RUN;
	int option;

	*options = (struct options){
		.config = DEFAULT_CONFIG,
		.runtime_dir = DEFAULT_RUNTIME_DIR,
		.state_dir = DEFAULT_STATE_DIR,
		.replays = calloc((size_t)argc + 1, sizeof(const char *)),
		.replay_speed = 1,
	};
	if (!options->replays) {
		log_error("out of memory");
		return OPTIONS_BAD;
	}
	while (result == OPTIONS_RUN && (option = getopt_long(argc, argv, "hv", table, NULL)) >= 0)
		result = apply(options, option);
	if (result != OPTIONS_RUN)
		return result;

	if (optind < argc)
		log_error("unexpected argument '%s'; try 'anrd --help'", argv[optind]);
	else if (!options->runtime_dir[0] || !options->state_dir[0])
		log_error("--runtime-dir and --state-dir cannot be empty");
	else
		return OPTIONS_RUN;
	return OPTIONS_BAD;
}

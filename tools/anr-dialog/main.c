/* anr-dialog's main(): parses the command line, and runs the poll loop until a signal ends it. */
#include <getopt.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/signalfd.h>

#include "cleanup.h"
#include "clock.h"
#include "dialog.h"
#include "log.h"

#define DEFAULT_FRAMEBUFFER "/dev/fb0"

enum {
	KEEP_RUNNING = -1,
	EXIT_USAGE = 2,
};

static const char help[] =
	"Usage: anr-dialog [OPTION]...\n"
	"Asks the user whether to wait for an app that is not responding, or to close it.\n"
	"It stays in the foreground, and draws only while anrd reports a hung app.\n"
	"\n"
	"  --framebuffer PATH  the device to draw on (" DEFAULT_FRAMEBUFFER ")\n"
	"  --font FILE         a TrueType or OpenType font (the system's sans-serif)\n"
	"  --rotate DEGREES    rotate the picture clockwise by 0, 90, 180 or 270\n"
	"  --rotate-input      rotate touch positions too, if anrd does not rotate them\n"
	"  -h, --help          show this\n"
	"  --version           show the version\n";

static int parse_rotation(const char *text, enum rotation *rotation)
{
	static const char *const names[] = { "0", "90", "180", "270" };

	for (*rotation = ROTATION_0; *rotation <= ROTATION_270; ++*rotation)
		if (strcmp(text, names[*rotation]) == 0)
			return KEEP_RUNNING;
	log_error("--rotate: '%s' is not 0, 90, 180 or 270", text);
	return EXIT_USAGE;
}

/* Returns KEEP_RUNNING, or the status with which the program should exit. */
static int parse(struct dialog_settings *settings, int argc, char **argv)
{
	static const struct option options[] = {
		{ "framebuffer", required_argument, NULL, 'b' },
		{ "font", required_argument, NULL, 'f' },
		{ "rotate", required_argument, NULL, 'r' },
		{ "rotate-input", no_argument, NULL, 'i' },
		{ "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'V' },
		{ 0 },
	};

	for (int option; (option = getopt_long(argc, argv, "h", options, NULL)) >= 0;) {
		if (option == 'b') {
			settings->framebuffer = optarg;
		} else if (option == 'f') {
			settings->font = optarg;
		} else if (option == 'i') {
			settings->rotate_input = true;
		} else if (option == 'r') {
			if (parse_rotation(optarg, &settings->rotation) != KEEP_RUNNING)
				return EXIT_USAGE;
		} else if (option == 'h' || option == 'V') {
			fputs(option == 'h' ? help : "anr-dialog " ANRD_VERSION "\n", stdout);
			return EXIT_SUCCESS;
		} else {
			fputs("Try 'anr-dialog --help'.\n", stderr);
			return EXIT_USAGE;
		}
	}
	if (optind == argc)
		return KEEP_RUNNING;
	log_error("unexpected argument '%s'; try 'anr-dialog --help'", argv[optind]);
	return EXIT_USAGE;
}

static int open_signals(void)
{
	static const int exit_signals[] = { SIGTERM, SIGINT, SIGHUP };
	sigset_t set;

	sigemptyset(&set);
	for (size_t i = 0; i < ARRAY_LENGTH(exit_signals); i++)
		sigaddset(&set, exit_signals[i]);
	signal(SIGPIPE, SIG_IGN);
	sigprocmask(SIG_BLOCK, &set, NULL);
	return signalfd(-1, &set, SFD_CLOEXEC);
}

/*
 * Logs each change of the connection's state. It is not an error if anrd is not running, because
 * libanr reconnects. -EACCES is returned as an error, because the administrator has to fix the
 * permissions.
 */
static int check_connection(const struct anr_client *client, int *last, struct error *error)
{
	const char *message;
	const int state = anr_get_error(client, &message);

	if (state == -EACCES)
		return error_set(error, state, "anrd refuses: %s", message);
	if (state == *last || state == -EINPROGRESS)
		return 0;
	*last = state;
	if (state == 0)
		log_info("connected to anrd");
	else
		log_info("waiting for anrd: %s", message);
	return 0;
}

static int serve(struct dialog *dialog, struct error *error)
{
	AUTO_CLOSE int signals = open_signals();
	struct pollfd fds[] = { { signals, POLLIN, 0 }, { anr_get_fd(dialog->client), POLLIN, 0 } };
	int connection = -EINPROGRESS;

	if (signals < 0)
		return error_set(error, -errno, "cannot watch signals: %s", strerror(errno));
	while (!fds[0].revents) {
		uint64_t deadline;
		const int result = dialog_run(dialog, &deadline);

		if (result < 0)
			return error_set(error, result, "cannot get events: %s", strerror(-result));
		if (check_connection(dialog->client, &connection, error) < 0)
			return -EACCES;

		const struct timespec wait = clock_timespec(nsec_since(clock_now(), deadline));
		if (ppoll(fds, ARRAY_LENGTH(fds), deadline == NEVER ? NULL : &wait, NULL) < 0 &&
		    errno != EINTR)
			return error_set(error, -errno, "cannot wait: %s", strerror(errno));
	}
	return 0;
}

int main(int argc, char **argv)
{
	struct dialog_settings settings = { .framebuffer = DEFAULT_FRAMEBUFFER };
	struct dialog dialog;
	struct error error;

	int result = parse(&settings, argc, argv);
	if (result != KEEP_RUNNING)
		return result;

	result = dialog_init(&dialog, &settings, &error);
	if (result == 0)
		result = serve(&dialog, &error);
	dialog_finish(&dialog);
	if (result < 0)
		log_error("%s", error.message);
	return result < 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}

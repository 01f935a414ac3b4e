/*
 * The commands of the puppet (see puppet.c); run_words() lists them. A command is words separated
 * by spaces, and its result is negative if it fails. "on TYPE COMMAND" stores the command, and runs
 * it once while the next event of that type is being handled.
 */
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "macros.h"
#include "puppet.h"

static struct {
	char name[64];
	struct anr_window *window;
} windows[32];

static struct {
	char type[32], line[256];
} triggers[16];

static struct anr_event *kept[64];
static size_t kept_count;
static volatile sig_atomic_t resumed;

static void resume(int number UNUSED)
{
	resumed = 1;
}

/*
 * Defines a function that prints {"hanging": NAME} and sleeps until SIGUSR1. Tests expect the names
 * of these functions in reports.
 */
#define HANG(function)                                               \
	__attribute__((noinline)) static int function(void)          \
	{                                                            \
		resumed = 0;                                         \
		signal(SIGUSR1, resume);                             \
		print(json_pack("{ss}", "hanging", #function));      \
		while (!resumed)                                     \
			nanosleep(&(struct timespec){ 1, 0 }, NULL); \
		return 0;                                            \
	}
HANG(stuck_in_handler)
HANG(stuck_in_task)

static int hang(const char *task)
{
	if (!task)
		return stuck_in_handler();
	anr_task_begin(client, task);
	stuck_in_task();
	return anr_task_end(client);
}

static int create_window(const char *name, bool visible)
{
	for (size_t i = 0; i < ARRAY_LENGTH(windows); i++) {
		if (windows[i].window)
			continue;

		const int result =
			visible ? anr_window_create(client, name, &windows[i].window)
				: anr_window_create_hidden(client, name, &windows[i].window);
		snprintf(windows[i].name, sizeof(windows[i].name), "%s", name);
		anr_window_set_user_data(windows[i].window, windows[i].name);
		return result;
	}
	return -ENOSPC;
}

static struct anr_window **find_window(const char *name)
{
	static struct anr_window *none;

	for (size_t i = 0; name && i < ARRAY_LENGTH(windows); i++)
		if (windows[i].window && strcmp(windows[i].name, name) == 0)
			return &windows[i].window;
	return &none;
}

static int destroy_window(struct anr_window **window)
{
	anr_window_destroy(*window);
	*window = NULL;
	return 0;
}

static int keep(void)
{
	kept[kept_count++] = current;
	current = NULL;
	return 0;
}

static int finish_kept(void)
{
	while (kept_count > 0)
		anr_event_finish(kept[--kept_count]);
	return 0;
}

static int read_socket(void)
{
	char text[256];
	const ssize_t size = read(last_socket, text, sizeof(text));

	print(json_pack("{ss%}", "read", text, (size_t)MAX(size, 0)));
	return (int)size;
}

/* The child inherits every descriptor. It exits when the test closes the puppet's stdin. */
static int fork_child(void)
{
	const pid_t pid = fork();

	if (pid == 0)
		_exit(poll(&(struct pollfd){ .fd = STDIN_FILENO }, 1, -1) < 0);
	return pid;
}

static int reconnect(void)
{
	anr_disconnect(client);
	return anr_connect("later", &client);
}

#define COMMAND(name, call)             \
	if (strcmp(word[0], name) == 0) \
	return call
#define NUMBER(index) (word[index] ? (int32_t)strtol(word[index], NULL, 0) : 0)

static int run_words(const char *const *word)
{
	struct anr_window **window = find_window(word[1]);

	COMMAND("window", create_window(word[1], true));
	COMMAND("hidden", create_window(word[1], false));
	COMMAND("destroy", destroy_window(window));
	COMMAND("rect", anr_window_set_rect(*window, NUMBER(2), NUMBER(3), NUMBER(4), NUMBER(5)));
	COMMAND("flags", anr_window_set_flags(*window, NUMBER(2)));
	COMMAND("layer", anr_window_set_layer(*window, NUMBER(2)));
	COMMAND("visible", anr_window_set_visible(*window, NUMBER(2)));
	COMMAND("paused", anr_window_set_paused(*window, NUMBER(2)));
	COMMAND("raise", anr_window_raise(*window));
	COMMAND("focus", word[1] ? anr_window_request_focus(*window) : anr_request_focus(client));

	COMMAND("hang", hang(word[1]));
	COMMAND("keep", keep());
	COMMAND("finish", finish_kept());
	COMMAND("busy", word[1] ? anr_busy_begin(client, NUMBER(1)) : anr_busy_end(client));
	COMMAND("deadline", anr_deadline_begin(client, word[1], NUMBER(2)));
	COMMAND("deadline-end", anr_deadline_end(client, NUMBER(1)));
	COMMAND("ping", anr_set_ping_interval(client, NUMBER(1)));
	COMMAND("dialog", anr_dialog_register(client));
	COMMAND("answer", anr_dialog_answer(client, NUMBER(1), NUMBER(2)));

	COMMAND("service", anr_service_register(client, word[1]));
	COMMAND("foreground", anr_service_set_foreground(client, word[1]));
	COMMAND("receiver", anr_receiver_register(client, word[1], NUMBER(2)));
	COMMAND("unreceiver", anr_receiver_unregister(client, word[1]));
	COMMAND("result", anr_broadcast_set_result(current, NUMBER(1), word[2]));
	COMMAND("abort", anr_broadcast_abort(current));
	COMMAND("publish", anr_provider_publish(client, word[1]));
	COMMAND("start", anr_service_start(client, word[1], word[2], word + 4, NUMBER(3)));
	COMMAND("stop", anr_service_stop(client, word[1], word[2]));
	COMMAND("bind", anr_service_bind(client, word[1], word[2], 0));
	COMMAND("unbind", anr_service_unbind(client, NUMBER(1)));
	COMMAND("broadcast", anr_broadcast_send(client, word[1], word[3], NUMBER(2)));
	COMMAND("request", anr_provider_request(client, word[1]));
	COMMAND("write", word[1] ? (int)write(last_socket, word[1], strlen(word[1])) : -EINVAL);
	COMMAND("read", read_socket());

	COMMAND("await-events", poll(&(struct pollfd){ anr_get_fd(client), POLLIN, 0 }, 1, -1));
	COMMAND("fd", anr_get_fd(client));
	COMMAND("fork", fork_child());
	COMMAND("exec", execlp("sleep", "sleep", "1000", NULL));
	COMMAND("leave", reconnect());
	COMMAND("ignore-term", signal(SIGTERM, SIG_IGN) == SIG_ERR);
	COMMAND("die", raise(SIGKILL));
	return -ENOSYS;
}

static int run(const char *line)
{
	char copy[8192], *rest = copy;
	const char *word[MAX_WORDS + 1] = { "" };

	snprintf(copy, sizeof(copy), "%s", line);
	for (size_t i = 0; i < MAX_WORDS && rest; i++)
		word[i] = strsep(&rest, " ");
	if (strcmp(word[0], "on") != 0 || !word[2])
		return run_words(word);

	for (size_t i = 0; i < ARRAY_LENGTH(triggers); i++) {
		if (!triggers[i].type[0]) {
			snprintf(triggers[i].type, sizeof(triggers[i].type), "%s", word[1]);
			snprintf(triggers[i].line, sizeof(triggers[i].line), "%s",
				 line + (word[2] - copy));
			return 0;
		}
	}
	return -ENOSPC;
}

void run_line(const char *line)
{
	print(json_pack("{si}", "done", run(line)));
}

void run_triggers(const char *type)
{
	for (size_t i = 0; i < ARRAY_LENGTH(triggers); i++) {
		if (strcmp(triggers[i].type, type) == 0) {
			triggers[i].type[0] = '\0';
			run(triggers[i].line);
		}
	}
}

/*
 * Runs the real server inside a fuzz target, on a virtual clock. The linker's --wrap replaces
 * fork(), so there is no probe process: this file answers the probe's messages itself.
 */
#include "daemon.h"

#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <string.h>
#include <sys/socket.h>

#include "cleanup.h"
#include "link.h"
#include "message.h"
#include "server.h"
#include "settings.h"

enum {
	/*
	 * No fuzz input needs this many turns of the loop. If they are reached, the daemon spins.
	 */
	MAX_TURNS = 20000,
	NO_SUCH_PID = INT_MAX,
};

#define ALL_GRANTS "grants = system-layer spy dialog start-service broadcast use-provider\n"

static const char config_format[] =
	"[display]\nsize = 800x480\n"
	"[keyboard]\nrepeat-interval = 400ms\n"
	"[defaults]\ntimeout-multiplier = 0.2\nkill-after = 1s\nkill-grace = 1s\n"
	"[app a]\nuser = %1$u\n" ALL_GRANTS "providers = p\nreceivers = r:5\nunit = a\n"
	"[app b]\nuser = %1$u\n" ALL_GRANTS "action = kill\ntrigger = deadline\n"
	"[app c]\nuser = 4000000000\nproviders = q\nreceivers = r\nunit = c\n";

static struct server server;
static struct options options;
static int last_pair[2], probe_socket = -1;
static bool next_is_admin;
static uint64_t run_until;
static unsigned turns;

int __real_socketpair(int domain, int type, int protocol, int pair[2]);
int __real_loop_wait(struct loop *loop, uint64_t deadline);
int __real_access_identify(const struct access *access, int fd, struct credentials *peer,
			   struct error *error);

int __wrap_socketpair(int domain, int type, int protocol, int pair[2])
{
	REQUIRE(__real_socketpair(domain, type, protocol, pair) == 0);
	memcpy(last_pair, pair, sizeof(last_pair));
	return 0;
}

pid_t __wrap_fork(void)
{
	REQUIRE(probe_socket < 0);
	probe_socket = fcntl(last_pair[1], F_DUPFD_CLOEXEC, 0);
	return NO_SUCH_PID;
}

/* The next three are left out because each takes longer than all the rest of a fuzz run. */
void *__wrap_getgrnam(const char *name UNUSED)
{
	return NULL;
}

int __wrap_hub_start(struct hub *hub UNUSED)
{
	return 0;
}

int __wrap_keymap_create(const struct keymap_names *names UNUSED, struct keymap **keymap,
			 struct error *error UNUSED)
{
	*keymap = NULL;
	return 0;
}

int __wrap_access_identify(const struct access *access, int fd, struct credentials *peer,
			   struct error *error)
{
	const int result = __real_access_identify(access, fd, peer, error);

	peer->admin = next_is_admin;
	return result;
}

static void answer_as_the_probe(void)
{
	struct message message;

	while (message_receive(probe_socket, &message) > 0) {
		struct probe_result result = {
			.hang = message.header.hang,
			.report_id = "1-0123456789abcdef",
			.cause = CAUSE_SLEEP,
			.summary = "It sleeps.",
		};

		if (message.header.type == MESSAGE_REPORT) {
			json_auto_t *context = json_loadb(message.payload, message.size, 0, NULL);

			REQUIRE(json_is_object(context));
			result.type = PROBE_RESULT_REPORT;
			message_send_result(probe_socket, &result, -1);
		} else if (message.header.type == MESSAGE_SIGNAL) {
			result.type = PROBE_RESULT_SIGNAL;
			result.target = message.header.target;
			result.signal = message.header.signal;
			result.code = message.fds[0] < 0 ? -EPERM : 0;
			message_send_result(probe_socket, &result, -1);
		} else if (message.header.type == MESSAGE_UNIT) {
			result.type = PROBE_RESULT_UNIT;
			memcpy(result.unit, message.payload, message.size);
			snprintf(result.error, sizeof(result.error), "%s",
				 result.unit[0] == 'c' ? "no such unit" : "");
			message_send_result(probe_socket, &result, -1);
		}
		message_finish(&message);
	}
}

/* Instead of sleeping, moves the virtual clock forward to the deadline. */
int __wrap_loop_wait(struct loop *loop, uint64_t deadline)
{
	REQUIRE(turns++ < MAX_TURNS);
	answer_as_the_probe();

	const int result = __real_loop_wait(loop, 0);
	if (loop->ready_count > 0 || deadline <= fuzz_now)
		return result;
	server.stopping = fuzz_now >= run_until;
	if (!server.stopping)
		loop->now = fuzz_now = nsec_min(deadline, run_until);
	return result;
}

void daemon_run(uint64_t duration)
{
	run_until = fuzz_now + duration;
	turns = 0;
	server.stopping = false;
	REQUIRE(server_run(&server) == 0);
}

void daemon_skip_time(uint64_t duration)
{
	fuzz_now += duration;
	daemon_run(0);
}

void daemon_reload(void)
{
	settings_reload(&server);
}

static void prepare(void)
{
	char text[sizeof(config_format) + 32];

	snprintf(text, sizeof(text), config_format, (unsigned)geteuid());
	options = (struct options){
		.config = strdup(fuzz_write_file("anrd.conf", text, strlen(text))),
		.runtime_dir = strdup(fuzz_path("run")),
		.state_dir = strdup(fuzz_path("state")),
		.no_devices = true,
		.replay_speed = 1,
	};
	setenv("ANR_RUNTIME_DIR", options.runtime_dir, true);
	unsetenv("NOTIFY_SOCKET");
}

void daemon_start(void)
{
	struct error error;
	sigset_t signals;

	if (!options.config)
		prepare();
	fuzz_begin();
	server = (struct server){ .options = &options };
	next_is_admin = true;
	sigprocmask(SIG_BLOCK, NULL, &signals);
	if (config_load(options.config, true, &server.config, &error) < 0 ||
	    server_init(&server, &error) < 0)
		fuzz_fail(__FILE__, __LINE__, error.message);
	/* server_init() has blocked SIGINT, which libFuzzer needs for Ctrl-C. */
	sigprocmask(SIG_SETMASK, &signals, NULL);
}

int daemon_connect(const char *name, bool admin)
{
	const int type = strcmp(name, "status") == 0 ? SOCK_STREAM : SOCK_SEQPACKET;
	const int fd = socket(AF_UNIX, type | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	struct sockaddr_un address;

	REQUIRE(link_address(options.runtime_dir, name, &address) == 0);
	REQUIRE(connect(fd, (struct sockaddr *)&address, sizeof(address)) == 0);
	next_is_admin = admin;
	daemon_run(0);
	return fd;
}

size_t daemon_read_replies(int socket)
{
	static char buffer[1 << 20];
	size_t count = 0;
	ssize_t size;

	/* Takes whole lines only. An incomplete line stays in the socket. */
	while ((size = recv(socket, buffer, sizeof(buffer), MSG_PEEK)) > 0) {
		const char *end = memchr(buffer, '\n', (size_t)size);

		if (!end)
			break;
		size = recv(socket, buffer, (size_t)(end - buffer) + 1, 0);
		for (const char *at = buffer; at < end; at++)
			REQUIRE((signed char)*at >= ' ');

		json_auto_t *reply = json_loadb(buffer, (size_t)size, 0, NULL);
		REQUIRE(json_is_object(reply));
		if (json_is_false(json_object_get(reply, "ok")))
			REQUIRE(json_string_length(json_object_get(reply, "error")) > 0);
		count++;
	}
	return count;
}

void daemon_stop(void)
{
	static const char request[] = "{\"cmd\":\"wait\"}\n";
	int fd = daemon_connect("status", true);

	REQUIRE(write(fd, request, strlen(request)) > 0);
	daemon_run(0);
	REQUIRE(daemon_read_replies(fd) == 1);
	close_fd(&fd);
	close_fd(&probe_socket);
	server_finish(&server);
	config_destroy(server.config);
	fuzz_end();
}

/* Zoo cases in which the UI thread sleeps, or waits for a device, the network or a process. */
#include <fcntl.h>
#include <netinet/in.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/timerfd.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#include "zoo.h"

/* The UI thread uses ends[0], and its peer ends[1]. `others` is a second pipe, where needed. */
static int ends[2], others[2];

static NOINLINE void back_off(void)
{
	sleep(FOREVER);
	OPTIMISER_BARRIER();
}
ZOO_CASE(back_off, "sleep", NULL)

static NOINLINE void settle(void)
{
	sleep(FOREVER);
}

static NOINLINE void power_up(void)
{
	settle();
	OPTIMISER_BARRIER();
}
ZOO_CASE(power_up, "sleep-by-tail-call", NULL)

static NOINLINE void halt(void)
{
	for (;;)
		pause();
}
ZOO_CASE(halt, "sleep-in-pause", NULL)

static NOINLINE void flush_journal(int number)
{
	sleep(FOREVER + (unsigned)number);
	OPTIMISER_BARRIER();
}

/* On 32-bit ARM, the signal frame is another with SA_SIGINFO than without. */
static void raise_for(void (*handler)(int), int number, int flags)
{
	sigaction(number, &(struct sigaction){ .sa_handler = handler, .sa_flags = flags }, NULL);
	raise(number);
	OPTIMISER_BARRIER();
}

static void on_power_loss(int number)
{
	raise_for(flush_journal, number + 1, SA_SIGINFO);
}

static void lose_power(void)
{
	raise_for(on_power_loss, SIGRTMIN, 0);
}
ZOO_CASE(lose_power, "sleep-in-signal-handlers", NULL)

static NOINLINE void await_sensor(void)
{
	for (;;)
		usleep(2000);
}
ZOO_CASE(await_sensor, "sleep-in-a-loop", NULL)

static NOINLINE void delay(void)
{
	select(0, NULL, NULL, NULL, &(struct timeval){ .tv_sec = FOREVER });
}
ZOO_CASE(delay, "sleep-in-select", NULL)

static NOINLINE void await_modem(void)
{
	while (poll(NULL, 0, 50) == 0)
		continue;
}
ZOO_CASE(await_modem, "sleep-in-short-polls", NULL)

static NOINLINE void pace(void)
{
	struct pollfd timer = { .fd = timerfd_create(CLOCK_MONOTONIC, 0), .events = POLLIN };

	timerfd_settime(timer.fd, 0, &(struct itimerspec){ .it_value.tv_sec = FOREVER }, NULL);
	zoo_check(poll(&timer, 1, -1) > 0, "poll");
}
ZOO_CASE(pace, "sleep-on-a-timerfd", NULL)

static void announce_delay(void)
{
	zoo_say("deferred");
	delay();
}

static void defer_delay(void)
{
	zoo_deferred = announce_delay;
}
ZOO_CASE(defer_delay, "sleep-between-events", NULL)

static NOINLINE void read_serial(void)
{
	const int terminal = posix_openpt(O_RDWR | O_NOCTTY);

	zoo_check(terminal >= 0 && unlockpt(terminal) == 0, "posix_openpt");
	zoo_check(read(open(ptsname(terminal), O_RDWR | O_NOCTTY), &(char){ 0 }, 1) > 0, "read");
}
ZOO_CASE(read_serial, "device", NULL)

static void print_pages(void)
{
	static const char pages[1 << 20];

	zoo_check(write(ends[0], pages, sizeof(pages)) == sizeof(pages), "a short write");
}

/* Nobody reads the terminal, so a thread stays in write(), and holds the terminal's write lock. */
static void fill_terminal(void)
{
	ends[1] = posix_openpt(O_RDWR | O_NOCTTY);
	zoo_check(ends[1] >= 0 && unlockpt(ends[1]) == 0, "posix_openpt");
	ends[0] = open(ptsname(ends[1]), O_RDWR | O_NOCTTY);
	zoo_start_thread("printer", print_pages);
	zoo_check(poll(&(struct pollfd){ .fd = ends[1], .events = POLLIN }, 1, -1) > 0, "poll");
}

/*
 * Sending the STOP character needs that lock. glibc's ioctl() is a leaf function, so on ARM the
 * address in this handler is only in the link register. And main() calls the handler through a
 * pointer, so the call instruction does not name it either.
 */
static NOINLINE void pause_printer(void)
{
	zoo_check(ioctl(ends[0], TCXONC, TCIOFF) == 0, "ioctl");
}
ZOO_CASE(pause_printer, "ioctl", fill_terminal)

/* Connects to a listener that never accepts. */
static void connect_to_self(struct sockaddr *address, socklen_t size)
{
	socklen_t length = size;

	ends[0] = socket(address->sa_family, SOCK_STREAM, 0);
	ends[1] = socket(address->sa_family, SOCK_STREAM, 0);
	zoo_check(bind(ends[1], address, size) == 0 && listen(ends[1], 1) == 0 &&
			  getsockname(ends[1], address, &length) == 0 &&
			  connect(ends[0], address, size) == 0,
		  "connecting");
}

static void connect_by_tcp(void)
{
	struct sockaddr_in address = { .sin_family = AF_INET,
				       .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };

	connect_to_self((struct sockaddr *)&address, sizeof(address));
}

static NOINLINE void fetch_weather(void)
{
	zoo_check(recv(ends[0], &(char){ 0 }, 1, 0) > 0, "recv");
}
ZOO_CASE(fetch_weather, "tcp", connect_by_tcp)

static NOINLINE void await_reply(void)
{
	while (poll(&(struct pollfd){ .fd = ends[0], .events = POLLIN }, 1, 300) == 0)
		continue;
}
ZOO_CASE(await_reply, "tcp-by-poll", connect_by_tcp)

/*
 * Waits as HTTP libraries do: for the server, and for a pipe that another thread could use to wake
 * it.
 */
static NOINLINE void download(void)
{
	zoo_check(pipe(others) == 0, "pipe");

	struct pollfd fds[] = { { ends[0], POLLIN, 0 }, { others[0], POLLIN, 0 } };
	zoo_check(poll(fds, 2, -1) > 0, "poll");
}
ZOO_CASE(download, "tcp-beside-a-wake-up-pipe", connect_by_tcp)

static NOINLINE void run_own_loop(void)
{
	zoo_check(pipe(ends) == 0, "pipe");
	while (poll(&(struct pollfd){ .fd = ends[0], .events = POLLIN }, 1, 300) == 0)
		continue;
}
ZOO_CASE(run_own_loop, "deaf-loop-on-a-pipe", NULL)

static NOINLINE void retry(void)
{
	close(ends[0]);
	zoo_signal_ready();
	sleep(FOREVER);
	OPTIMISER_BARRIER();
}

static void start_peer(void (*body)(void))
{
	zoo_start_child("pricesd", body);
	close(ends[1]);
	zoo_await_ready();
}

static void pair_with_sleeper(void)
{
	zoo_check(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0, "socketpair");
	start_peer(retry);
}

static NOINLINE void ask_prices(void)
{
	zoo_check(read(ends[0], &(char){ 0 }, 1) > 0, "read");
}
ZOO_CASE(ask_prices, "socketpair", pair_with_sleeper)

static NOINLINE void crunch(void)
{
	zoo_check(accept(ends[1], NULL, NULL) >= 0, "accept");
	zoo_signal_ready();
	zoo_check(read(others[0], &(char){ 0 }, 1) > 0, "read");
	COMPUTE(FOREVER);
}

static void connect_to_server(void)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX, .sun_path = "server" };

	zoo_check(pipe(others) == 0, "pipe");
	connect_to_self((struct sockaddr *)&address, sizeof(address));
	start_peer(crunch);
}

static NOINLINE void call_server(void)
{
	zoo_check(write(others[1], "", 1) == 1, "write");
	zoo_check(poll(&(struct pollfd){ .fd = ends[0], .events = POLLIN }, 1, -1) > 0, "poll");
}
ZOO_CASE(call_server, "server-by-poll", connect_to_server)

static NOINLINE void serve_idly(void)
{
	close(ends[0]);
	zoo_signal_ready();
	poll(&(struct pollfd){ .fd = ends[1], .events = POLLIN }, 1, -1);
}

static void pair_with_idler(void)
{
	zoo_check(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0, "socketpair");
	start_peer(serve_idly);
}

static NOINLINE void await_lost_reply(void)
{
	zoo_check(read(ends[0], &(char){ 0 }, 1) > 0, "read");
}
ZOO_CASE(await_lost_reply, "idle-server", pair_with_idler)

static void pipe_from_sleeper(void)
{
	zoo_check(pipe(ends) == 0, "pipe");
	start_peer(retry);
}

static NOINLINE void read_output(void)
{
	zoo_check(read(ends[0], &(char){ 0 }, 1) > 0, "read");
}
ZOO_CASE(read_output, "pipe", pipe_from_sleeper)

static void pipe_twice(void)
{
	zoo_check(pipe(others) == 0, "pipe");
	pipe_from_sleeper();
	close(others[1]);
}

static NOINLINE void read_both_outputs(void)
{
	struct pollfd outputs[] = { { ends[0], POLLIN, 0 }, { others[0], POLLIN, 0 } };

	zoo_check(poll(outputs, 2, -1) > 0, "poll");
}
ZOO_CASE(read_both_outputs, "child-by-poll", pipe_twice)

static void pipe_to_sleeper(void)
{
	zoo_check(pipe(others) == 0, "pipe");
	ends[0] = others[1];
	ends[1] = others[0];
	start_peer(retry);
}

static NOINLINE void write_log(void)
{
	static const char lines[1 << 20];

	zoo_check(write(ends[0], lines, sizeof(lines)) == sizeof(lines), "a short write");
}
ZOO_CASE(write_log, "full-pipe", pipe_to_sleeper)

/* With a second thread, glibc makes its blocking calls through the code for cancellation. */
static void pipe_and_thread(void)
{
	pipe_to_sleeper();
	zoo_start_thread("idle", back_off);
}

static NOINLINE void save_receipt(void)
{
	write_log();
	OPTIMISER_BARRIER();
}
ZOO_CASE(save_receipt, "full-pipe-with-threads", pipe_and_thread)

static NOINLINE void open_fifo(void)
{
	zoo_check(mkfifo("fifo", 0600) == 0 && open("fifo", O_RDONLY) >= 0, "fifo");
}
ZOO_CASE(open_fifo, "fifo", NULL)

static NOINLINE void run_script(void)
{
	zoo_check(system("sleep 100; true") == 0, "system"); // NOLINT(cert-env33-c): apps do
}
ZOO_CASE(run_script, "child", NULL)

/* A common deadlock: the child blocks on a full pipe while the parent waits for it to exit. */
static NOINLINE void collect_output(void)
{
	zoo_check(pipe(others) == 0, "pipe");
	ends[0] = others[1];

	const pid_t child = zoo_start_child("exporter", write_log);
	close(others[1]);
	zoo_check(waitpid(child, NULL, 0) == child, "waitpid");
}
ZOO_CASE(collect_output, "deadlock-with-child", NULL)

/* Until its child execs or exits, a parent that used vfork() is in state D. */
static NOINLINE void launch_helper(void)
{
	// NOLINTBEGIN(clang-analyzer-security.insecureAPI.vfork,clang-analyzer-unix.Vfork)
	if (vfork() == 0) {
		zoo_wait_for_test();
		_exit(EXIT_SUCCESS);
	}
	// NOLINTEND(clang-analyzer-security.insecureAPI.vfork,clang-analyzer-unix.Vfork)
	zoo_say("done");
}
ZOO_CASE(launch_helper, "state-d", NULL)

/* The test mounts a FUSE file system that never answers on the folder "mount". */
static NOINLINE void load_theme(void)
{
	zoo_check(open("mount/theme", O_RDONLY) >= 0, "open");
}
ZOO_CASE(load_theme, "dead-mount", NULL)

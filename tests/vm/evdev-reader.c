/*
 * The program that test_watch.py has anrd watch. It reads /dev/input itself and does not use
 * libanr. It prints each key that is pressed, and hangs on KEY_H until SIGUSR1. Each argument, and
 * then each line of stdin, is a command:
 *
 *   /PATH       opens the device and reads it
 *   hold=/PATH  opens the device and never reads it
 *   fd=N        reads a device that it has inherited as descriptor N
 *   grab        grabs the device that was added last (EVIOCGRAB)
 *   close       closes the device that was added last
 *   pace=MS     sleeps that long after each read
 *   one-by-one  reads one event at a time
 *   noisy       reads /dev/zero every 20 ms on another thread
 *   fork        forks an idle child that has the same open files
 *   user=UID    becomes that user
 *   hang        hangs now
 */
#include <fcntl.h>
#include <linux/input.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <unistd.h>

enum {
	MAX_FDS = 8,
	BATCH = 256,
};

static struct pollfd fds[MAX_FDS] = { { .fd = STDIN_FILENO, .events = POLLIN } };
static nfds_t count = 1;
static size_t batch = BATCH;
static unsigned pause_ms;
static volatile sig_atomic_t resumed;

static int must(int result, const char *what)
{
	if (result < 0) {
		perror(what);
		exit(EXIT_FAILURE);
	}
	return result;
}

static void resume(int number)
{
	resumed = number;
}

__attribute__((noinline)) static void load_the_catalogue(void)
{
	resumed = 0;
	puts("{\"hanging\":true}");
	while (!resumed)
		sleep(1);
}

static void *read_dev_zero(void *unused)
{
	const int zero = must(open("/dev/zero", O_RDONLY), "/dev/zero");

	for (char bytes[48]; read(zero, bytes, sizeof(bytes)) > 0;)
		usleep(20000);
	return unused;
}

static void add(int fd)
{
	if (count < MAX_FDS)
		fds[count++] = (struct pollfd){ .fd = fd, .events = POLLIN };
}

static void fork_idle_child(void)
{
	if (must(fork(), "fork") > 0)
		return;
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	for (;;)
		pause();
}

static void run_command(const char *word)
{
	const char *value = strchr(word, '=') ? strchr(word, '=') + 1 : "";
	const int number = (int)strtol(value, NULL, 10);
	pthread_t thread;

	if (word[0] == '/')
		add(must(open(word, O_RDONLY | O_NONBLOCK), word));
	else if (strstr(word, "hold=") == word)
		must(open(value, O_RDONLY), word);
	else if (strstr(word, "fd=") == word)
		add(number);
	else if (strcmp(word, "grab") == 0)
		must(ioctl(fds[count - 1].fd, EVIOCGRAB, 1), word);
	else if (strcmp(word, "close") == 0)
		close(fds[--count].fd);
	else if (strstr(word, "pace=") == word)
		pause_ms = (unsigned)number;
	else if (strcmp(word, "one-by-one") == 0)
		batch = 1;
	else if (strcmp(word, "noisy") == 0)
		must(-pthread_create(&thread, NULL, read_dev_zero, NULL), word);
	else if (strcmp(word, "fork") == 0)
		fork_idle_child();
	else if (strstr(word, "user=") == word)
		must(setuid((uid_t)number), word);
	else if (strcmp(word, "hang") == 0)
		load_the_catalogue();
	else
		must(-1, word);
}

static void read_device(struct pollfd *device)
{
	struct input_event events[BATCH];
	const ssize_t size = read(device->fd, events, batch * sizeof(events[0]));

	if (size < 0)
		device->fd = -1;
	for (ssize_t i = 0; i < size / (ssize_t)sizeof(events[0]); i++) {
		if (events[i].type != EV_KEY || events[i].value != 1)
			continue;
		printf("{\"type\":\"key\",\"code\":%d}\n", events[i].code);
		if (events[i].code == KEY_H)
			load_the_catalogue();
	}
	usleep(pause_ms * 1000);
}

static void read_command(void)
{
	char line[256];

	if (!fgets(line, sizeof(line), stdin)) {
		fds[0].fd = -1;
		return;
	}
	line[strcspn(line, "\n")] = '\0';
	run_command(line);
	puts("{\"done\":0}");
}

int main(int argc, char **argv)
{
	setlinebuf(stdout);
	signal(SIGUSR1, resume);
	for (int i = 1; i < argc; i++)
		run_command(argv[i]);
	printf("{\"ready\":%d}\n", (int)getpid());

	for (;;) {
		if (poll(fds, count, -1) <= 0)
			continue;
		for (nfds_t i = 1; i < count; i++)
			if (fds[i].revents)
				read_device(&fds[i]);
		if (fds[0].revents)
			read_command();
	}
}

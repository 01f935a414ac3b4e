/*
 * The two reference routes, which decode nothing. With "direct", the app reads the device itself.
 * "relay" has the same threads and sockets as anrd and does no other work: a reader thread wakes a
 * dispatcher thread, which sends one packet and gets one acknowledgement for each event.
 */
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include "must.h"
#include "route.h"

enum {
	PACKET_SIZE = 64,
	ACKNOWLEDGEMENT_SIZE = 8,
};

static int device_fd, wake_fd, channel[2], app_epoll;
static atomic_size_t frames_read;

static size_t read_frames(void)
{
	struct input_event events[128];
	const ssize_t size = read(device_fd, events, sizeof(events));
	size_t frames = 0;

	MUST(size > 0);
	for (size_t i = 0; i < (size_t)size / sizeof(events[0]); i++)
		frames += events[i].type == EV_SYN;
	return frames;
}

static void open_direct(const struct device *device, unsigned windows)
{
	MUST(windows == 1);
	device_fd = open(device->path, O_RDONLY | O_CLOEXEC);
	MUST(device_fd >= 0);
}

static void receive_direct(struct arrivals *arrivals)
{
	MUST(poll(&(struct pollfd){ device_fd, POLLIN, 0 }, 1, -1) == 1);
	arrivals_add(arrivals, read_frames());
}

static int watch(int epoll, int fd)
{
	struct epoll_event event = { .events = EPOLLIN, .data.fd = fd };

	MUST(epoll_ctl(epoll, EPOLL_CTL_ADD, fd, &event) == 0);
	return epoll;
}

static int next_ready(int epoll)
{
	struct epoll_event event;

	MUST(epoll_wait(epoll, &event, 1, -1) == 1);
	return event.data.fd;
}

static void *run_reader(void *epoll)
{
	while (next_ready(*(const int *)epoll) == device_fd) {
		frames_read += read_frames();
		eventfd_write(wake_fd, 1);
	}
	return NULL;
}

static void run_dispatcher(void)
{
	int reader_epoll = watch(epoll_create1(0), device_fd);
	char packet[PACKET_SIZE] = "";
	pthread_t reader;
	eventfd_t wakes;

	wake_fd = eventfd(0, 0);
	MUST(pthread_create(&reader, NULL, run_reader, &reader_epoll) == 0);

	const int epoll = watch(watch(epoll_create1(0), wake_fd), channel[0]);
	for (size_t sent = 0;;) {
		if (next_ready(epoll) == wake_fd)
			eventfd_read(wake_fd, &wakes);
		else
			MUST(read(channel[0], packet, sizeof(packet)) > 0);
		for (; sent < frames_read; sent++)
			MUST(write(channel[0], packet, sizeof(packet)) > 0);
	}
}

static void open_relay(const struct device *device, unsigned windows)
{
	open_direct(device, windows);
	MUST(socketpair(AF_UNIX, SOCK_SEQPACKET, 0, channel) == 0);

	const pid_t relay = fork();
	MUST(relay >= 0);
	if (relay == 0) {
		prctl(PR_SET_PDEATHSIG, (unsigned long)SIGKILL, 0UL, 0UL, 0UL);
		run_dispatcher();
	}
	app_epoll = watch(epoll_create1(0), channel[1]);
}

static void receive_relayed(struct arrivals *arrivals)
{
	char packet[PACKET_SIZE];

	MUST(read(next_ready(app_epoll), packet, sizeof(packet)) > 0);
	arrivals_add(arrivals, 1);
	MUST(write(channel[1], packet, ACKNOWLEDGEMENT_SIZE) > 0);
}

const struct route route_direct = { "direct", open_direct, receive_direct };
const struct route route_relay = { "relay", open_relay, receive_relayed };

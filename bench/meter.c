/*
 * Measures the delivery of events. It both writes to an input device and is the app that receives
 * the events, by one of the routes in route.h.
 *
 *   meter ROUTE key|tap|stroke WINDOWS
 *
 * The device is a pipe in $ANR_PIPE_DIR if that is set, else a uinput device. Each line of input
 * starts a measurement, whose result is printed as a line of JSON:
 *
 *   latency COUNT   a child process sends the events one by one; prints the latency of each in ns
 *   flood COUNT     sends the events as fast as they are received; prints the total time in ns
 */
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cleanup.h"
#include "clock.h"
#include "macros.h"
#include "must.h"
#include "route.h"

/* The pause before each event. It lets every process on the route go back to sleep. */
#define PAUSE_USEC 1000
#define ROUND_LIMIT_SECONDS 120

static const struct route *const routes[] = {
	&route_direct,
	&route_relay,
	&route_anr,
#if HAVE_WAYLAND
	&route_wayland,
#endif
};
static const char *const gestures[] = {
	[GESTURE_KEY] = "key",
	[GESTURE_TAP] = "tap",
	[GESTURE_STROKE] = "stroke",
};

struct meter {
	const struct route *route;
	struct device device;
	struct arrivals arrivals;
	size_t sent;
};

void arrivals_add(struct arrivals *arrivals, size_t count)
{
	if (arrivals->timed)
		arrivals->time = clock_now();
	arrivals->count += count;
}

/* Receives events until at most `outstanding` of those that were sent have not arrived. */
static void await_all_but(struct meter *meter, size_t outstanding)
{
	while (meter->arrivals.count + meter->arrivals.merged + outstanding < meter->sent)
		meter->route->receive(&meter->arrivals);
}

static void send_on_request(const struct meter *meter, int requests, _Atomic uint64_t *sent_at)
{
	char request;

	for (size_t number = meter->sent; read(requests, &request, 1) == 1; number++) {
		usleep(PAUSE_USEC);
		*sent_at = clock_now();
		device_send(&meter->device, number, 1);
	}
	_exit(EXIT_SUCCESS);
}

static void measure_latency(struct meter *meter, size_t count)
{
	void *shared = mmap(NULL, sizeof(uint64_t), PROT_READ | PROT_WRITE,
			    MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	_Atomic uint64_t *sent_at = shared;
	uint64_t times[4096];
	int requests[2];

	MUST(count <= ARRAY_LENGTH(times) && shared != MAP_FAILED && pipe(requests) == 0);

	const pid_t sender = fork();
	MUST(sender >= 0);
	close(requests[sender == 0]);
	if (sender == 0)
		send_on_request(meter, requests[0], sent_at);

	meter->arrivals.timed = true;
	for (size_t i = 0; i < count; i++) {
		MUST(write(requests[1], "", 1) == 1);
		meter->sent++;
		await_all_but(meter, 0);
		times[i] = meter->arrivals.time - *sent_at;
	}
	close(requests[1]);
	waitpid(sender, NULL, 0);
	munmap(shared, sizeof(*sent_at));

	printf("{\"times\":[");
	for (size_t i = 0; i < count; i++)
		printf("%s%llu", i > 0 ? "," : "", (unsigned long long)times[i]);
	printf("]}\n");
}

/*
 * Keeps at most two bursts in flight. With more, anrd would merge motion events, and so have less
 * to deliver.
 */
static void measure_flood(struct meter *meter, size_t count)
{
	const size_t before = meter->arrivals.count, end = meter->sent + count;
	const uint64_t start = clock_now();

	meter->arrivals.timed = false;
	while (meter->sent < end) {
		const size_t burst = MIN(end - meter->sent, DEVICE_MAX_BURST);

		device_send(&meter->device, meter->sent, burst);
		meter->sent += burst;
		await_all_but(meter, DEVICE_MAX_BURST);
	}
	await_all_but(meter, 0);
	printf("{\"events\":%zu,\"time\":%llu}\n", meter->arrivals.count - before,
	       (unsigned long long)(clock_now() - start));
}

static void open_route(struct meter *meter, char *const *arguments)
{
	size_t gesture = 0;

	for (size_t i = 0; i < ARRAY_LENGTH(routes); i++)
		if (strcmp(routes[i]->name, arguments[0]) == 0)
			meter->route = routes[i];
	while (gesture < ARRAY_LENGTH(gestures) && strcmp(gestures[gesture], arguments[1]) != 0)
		gesture++;
	if (!meter->route || gesture == ARRAY_LENGTH(gestures))
		errx(2, "this build cannot measure %s on the route %s", arguments[1], arguments[0]);
	device_create(&meter->device, (enum gesture)gesture, getenv("ANR_PIPE_DIR"));
	meter->route->open(&meter->device, (unsigned)strtoul(arguments[2], NULL, 10));
}

int main(int argc, char **argv)
{
	struct meter meter = { 0 };
	char line[64];

	if (argc != 4)
		errx(2, "usage: meter direct|relay|anr|wayland key|tap|stroke WINDOWS");
	setlinebuf(stdout);
	open_route(&meter, argv + 1);
	printf("{\"path\":\"%s\"}\n", meter.device.path);

	while (fgets(line, sizeof(line), stdin)) {
		const size_t count = strtoul(line + strcspn(line, " "), NULL, 10);

		alarm(ROUND_LIMIT_SECONDS);
		if (strncmp(line, "flood ", strlen("flood ")) == 0)
			measure_flood(&meter, count);
		else
			measure_latency(&meter, count);
		alarm(0);
	}
	return EXIT_SUCCESS;
}

/*
 * The reader thread's epoll loop, and the requests that the dispatcher thread sends to it.
 *
 * A request is a bit in hub->requests and a write to an eventfd. The loop has no timerfd: the
 * timeout of epoll_wait() is the earliest deadline of the replays and of hotplug.
 */
#include "hub.h"

#include <limits.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>

#include "cleanup.h"
#include "clock.h"
#include "evdev/hotplug.h"
#include "log.h"
#include "queue.h"
#include "replay/replay.h"
#include "source.h"

/* Small, because with the setting `lock-memory` the whole stack stays in RAM. */
#define READER_STACK_SIZE ((size_t)256 * 1024)

/* What the dispatcher thread asks of the reader. */
enum request {
	REQUEST_STOP = 1 << 0,
	REQUEST_CONFIGURE = 1 << 1,
	REQUEST_REPLAY = 1 << 2,
	REQUEST_ALIVE_CHECK = 1 << 3,
};

struct hub {
	pthread_t thread;
	bool started;
	int request_fd;
	atomic_uint requests;
	struct hub_settings pending; /* registry.lock protects `pending` and `pending_rules`. */
	struct device_rule *pending_rules;

	/* After hub_start(), the fields from here to replay_due belong to the reader thread. */
	int epoll_fd;
	struct reader_source request_source;
	bool stopping;
	struct registry registry;
	struct hotplug *hotplug; /* NULL to open no devices */
	struct replay **replays;
	size_t replay_count;
	uint64_t replay_due;

	struct queue queue;
};

static void request(struct hub *hub, enum request what)
{
	atomic_fetch_or(&hub->requests, what);
	eventfd_write(hub->request_fd, 1);
}

static void deliver(void *queue, const struct event *event)
{
	queue_push(queue, event);
}

static void apply_pending_settings(struct hub *hub)
{
	struct registry *registry = &hub->registry;
	struct hub_settings settings;
	struct device_rule *rules;

	pthread_mutex_lock(&registry->lock);
	settings = hub->pending;
	rules = TAKE(hub->pending_rules);
	pthread_mutex_unlock(&registry->lock);
	if (!rules)
		return;

	free(registry->rules);
	registry->rules = rules;
	registry->rule_count = settings.rule_count;
	seat_resize(&registry->seat, settings.width, settings.height);
	for (size_t i = 0; i < hub->replay_count; i++)
		replay_configure(hub->replays[i]);
	if (hub->hotplug)
		hotplug_configure(hub->hotplug);
}

static void serve_requests(struct reader_source *source)
{
	struct hub *hub = container_of(source, struct hub, request_source);
	const unsigned requests = atomic_exchange(&hub->requests, 0);

	if (requests & REQUEST_STOP)
		hub->stopping = true;
	if (requests & REQUEST_CONFIGURE)
		apply_pending_settings(hub);
	if (requests & REQUEST_REPLAY)
		hub->replay_due = 0;
}

static uint64_t next_due(const struct hub *hub)
{
	return nsec_min(hub->replay_due, hub->hotplug ? hotplug_due(hub->hotplug) : NEVER);
}

/*
 * Runs the replays and the hotplug work that are due. Returns the timeout for epoll_wait() in
 * milliseconds, or -1. If nothing is scheduled, it does not read the clock.
 */
static int run_timers(struct hub *hub)
{
	uint64_t due = next_due(hub);

	if (due == NEVER)
		return -1;

	const uint64_t now = clock_now();

	if (hub->replay_due <= now) {
		hub->replay_due = NEVER;
		for (size_t i = 0; i < hub->replay_count; i++)
			hub->replay_due =
				nsec_min(hub->replay_due, replay_run(hub->replays[i], now));
	}
	if (hub->hotplug && hotplug_due(hub->hotplug) <= now)
		hotplug_run(hub->hotplug, now);
	due = next_due(hub);
	if (due == NEVER)
		return -1;
	return (int)nsec_min((nsec_since(now, due) + MSEC - 1) / MSEC, INT_MAX);
}

static void *run_reader(void *data)
{
	struct hub *hub = data;

	pthread_setname_np(pthread_self(), "anrd-reader");
	while (!hub->stopping) {
		struct epoll_event ready[16];
		const int timeout = run_timers(hub);

		queue_flush(&hub->queue);

		const int count = epoll_wait(hub->epoll_fd, ready, ARRAY_LENGTH(ready), timeout);

		if (count < 0 && errno != EINTR) {
			log_error("The reader cannot wait for devices: %m");
			break;
		}
		for (int i = 0; i < count; i++) {
			struct reader_source *source = ready[i].data.ptr;

			source->ready(source);
		}
		/* Flush before run_timers(), which can block while it opens a slow device. */
		queue_flush(&hub->queue);
	}
	return NULL;
}

static int set_up(struct hub *hub, const struct hub_options *options,
		  const struct hub_settings *settings)
{
	int r = queue_init(&hub->queue);

	if (r < 0)
		return r;
	hub->epoll_fd = epoll_create1(EPOLL_CLOEXEC);
	if (hub->epoll_fd < 0)
		return -errno;
	hub->request_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (hub->request_fd < 0)
		return -errno;
	hub->request_source.ready = serve_requests;
	r = reader_source_add(hub->epoll_fd, hub->request_fd, EPOLLIN | EPOLLET,
			      &hub->request_source);
	if (r == 0)
		r = hub_configure(hub, settings);
	if (r < 0)
		return r;
	apply_pending_settings(hub);

	if (options->device_dir) {
		hub->hotplug = hotplug_create(options->device_dir, &hub->registry, hub->epoll_fd);
		if (!hub->hotplug)
			return -ENOMEM;
	}
	hub->replays = calloc(options->replay_count + 1, sizeof(struct replay *));
	return hub->replays ? 0 : -ENOMEM;
}

static int load_replays(struct hub *hub, const struct hub_options *options, struct error *error)
{
	if (options->replay_count == 0)
		return 0;
	if (!(options->replay_speed > 0))
		return error_set(error, -EINVAL, "the replay speed must be above 0");
	for (; hub->replay_count < options->replay_count; hub->replay_count++) {
		const int r =
			replay_create(options->replays[hub->replay_count], options->replay_speed,
				      &hub->registry, &hub->replays[hub->replay_count], error);

		if (r < 0)
			return r;
	}
	return 0;
}

int hub_create(const struct hub_options *options, const struct hub_settings *settings,
	       struct hub **result, struct error *error)
{
	struct hub *hub = calloc(1, sizeof(*hub));
	int r;

	if (!hub)
		return error_set(error, -ENOMEM, "out of memory");
	hub->epoll_fd = hub->request_fd = -1;
	hub->replay_due = NEVER;
	pthread_mutex_init(&hub->registry.lock, NULL);
	list_init(&hub->registry.devices);
	hub->registry.seat = (struct seat){ .deliver = deliver, .data = &hub->queue };

	r = set_up(hub, options, settings);
	if (r < 0)
		error_set(error, r, "cannot set up the reader: %s", strerror(-r));
	else
		r = load_replays(hub, options, error);
	if (r < 0) {
		hub_destroy(hub);
		return r;
	}
	*result = hub;
	return 0;
}

void hub_destroy(struct hub *hub)
{
	if (!hub)
		return;
	queue_close(&hub->queue);
	if (hub->started) {
		request(hub, REQUEST_STOP);
		pthread_join(hub->thread, NULL);
	}
	for (size_t i = 0; i < hub->replay_count; i++)
		replay_destroy(hub->replays[i]);
	free(hub->replays);
	hotplug_destroy(hub->hotplug);
	free(hub->registry.rules);
	free(hub->pending_rules);
	pthread_mutex_destroy(&hub->registry.lock);
	close_fd(&hub->request_fd);
	close_fd(&hub->epoll_fd);
	queue_finish(&hub->queue);
	free(hub);
}

int hub_start(struct hub *hub)
{
	pthread_attr_t attributes;
	int r;

	if (hub->started)
		return -EALREADY;
	pthread_attr_init(&attributes);
	pthread_attr_setstacksize(&attributes, READER_STACK_SIZE);
	r = pthread_create(&hub->thread, &attributes, run_reader, hub);
	pthread_attr_destroy(&attributes);
	hub->started = r == 0;
	return -r;
}

pthread_t hub_get_thread(const struct hub *hub)
{
	return hub->thread;
}

int hub_configure(struct hub *hub, const struct hub_settings *settings)
{
	struct device_rule *rules = calloc(settings->rule_count + 1, sizeof(*rules));
	struct device_rule *superseded;

	if (!rules)
		return -ENOMEM;
	for (size_t i = 0; i < settings->rule_count; i++)
		rules[i] = settings->rules[i];

	pthread_mutex_lock(&hub->registry.lock);
	superseded = hub->pending_rules;
	hub->pending = *settings;
	hub->pending_rules = rules;
	pthread_mutex_unlock(&hub->registry.lock);
	free(superseded);
	request(hub, REQUEST_CONFIGURE);
	return 0;
}

void hub_start_replays(struct hub *hub)
{
	if (hub->replay_count > 0)
		request(hub, REQUEST_REPLAY);
}

int hub_get_fd(const struct hub *hub)
{
	return hub->queue.fd;
}

size_t hub_read(struct hub *hub, struct event *events, size_t capacity)
{
	return queue_read(&hub->queue, events, capacity);
}

size_t hub_queue_length(const struct hub *hub)
{
	return queue_length(&hub->queue);
}

int hub_list_devices(struct hub *hub, struct hub_device **devices)
{
	return registry_snapshot(&hub->registry, devices);
}

bool hub_check_alive(struct hub *hub)
{
	const bool answered = !(atomic_load(&hub->requests) & REQUEST_ALIVE_CHECK);

	request(hub, REQUEST_ALIVE_CHECK);
	return hub->started && answered;
}

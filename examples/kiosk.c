/*
 * An example app with a common bug. A tap on the lower half of the screen makes the UI thread wait
 * for a mutex, which the thread "sync" holds while it waits 8 s for a slow server.
 */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE /* for pthread_setname_np() */
#endif
#include <anr.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const unsigned SERVER_DELAY_SECONDS = 8;
static pthread_mutex_t prices_lock = PTHREAD_MUTEX_INITIALIZER;
static sem_t sync_started;

__attribute__((noinline)) static void fetch_from_server(void)
{
	sleep(SERVER_DELAY_SECONDS);
	puts("kiosk: the server has answered");
}

static void *sync_prices(void *unused)
{
	pthread_setname_np(pthread_self(), "sync");
	pthread_mutex_lock(&prices_lock);
	sem_post(&sync_started);
	fetch_from_server();
	pthread_mutex_unlock(&prices_lock);
	return unused;
}

static void start_sync(void)
{
	pthread_t thread;

	if (pthread_create(&thread, NULL, sync_prices, NULL) == 0) {
		pthread_detach(thread);
		sem_wait(&sync_started);
	}
}

__attribute__((noinline)) static void load_prices(void)
{
	puts("kiosk: loading prices...");
	pthread_mutex_lock(&prices_lock);
	puts("kiosk: the prices are loaded");
	pthread_mutex_unlock(&prices_lock);
}

static void handle(const struct anr_client *client, const struct anr_event *event)
{
	int32_t width, height;

	if (anr_event_get_type(event) != ANR_EVENT_TOUCH_UP ||
	    anr_get_display_size(client, &width, &height) < 0)
		return;
	printf("kiosk: tap at %.0f, %.0f\n", anr_event_get_x(event), anr_event_get_y(event));
	if (anr_event_get_y(event) > height / 2.0) {
		start_sync();
		load_prices();
	}
}

int main(void)
{
	struct anr_client *client;
	struct anr_window *window;
	struct anr_event *event;

	setvbuf(stdout, NULL, _IOLBF, 0);
	sem_init(&sync_started, 0, 0);

	int result = anr_connect("kiosk", &client);
	if (result == 0)
		result = anr_window_create(client, "main", &window);

	struct pollfd fd = { anr_get_fd(client), POLLIN, 0 };
	while (result >= 0) {
		poll(&fd, 1, -1);
		while ((result = anr_next_event(client, &event)) > 0) {
			handle(client, event);
			anr_event_finish(event);
		}
	}
	fprintf(stderr, "kiosk: %s\n", strerror(-result));
	anr_disconnect(client);
	return EXIT_FAILURE;
}

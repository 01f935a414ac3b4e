/* The route "anr": events pass through anrd and libanr, with the event loop that <anr.h> shows. */
#include <anr.h>
#include <poll.h>
#include <sys/resource.h>

#include "macros.h"
#include "must.h"
#include "route.h"

static struct anr_client *client;
static struct anr_window *target;
static bool focused;

static void count_event(const struct anr_event *event, struct arrivals *arrivals)
{
	const enum anr_event_type type = anr_event_get_type(event);
	const size_t number = arrivals->count + arrivals->merged;

	if (type == ANR_EVENT_FOCUS) {
		focused = anr_event_get_window(event) == target && anr_event_get_value(event);
		return;
	}
	arrivals_add(arrivals, 1);
	MUST(anr_event_get_window(event) == target && !anr_event_is_cancelled(event));
	/* A move's x is its number in the stroke, so a jump in x shows how many were merged. */
	if (type == ANR_EVENT_TOUCH_MOVE)
		arrivals->merged += ((size_t)anr_event_get_x(event) - number) % STROKE_LENGTH;
}

static void receive(struct arrivals *arrivals)
{
	struct anr_event *event;

	MUST(poll(&(struct pollfd){ anr_get_fd(client), POLLIN, 0 }, 1, -1) == 1);
	while (anr_next_event(client, &event) > 0) {
		count_event(event, arrivals);
		anr_event_finish(event);
	}
}

static struct anr_window *add_window(int32_t x, int32_t y, int32_t width, int32_t height)
{
	struct anr_window *window;

	MUST(anr_window_create_hidden(client, "cell", &window) == 0);
	MUST(anr_window_set_rect(window, x, y, width, height) == 0);
	MUST(anr_window_set_visible(window, true) == 0);
	for (focused = false, target = window; !focused;)
		receive(&(struct arrivals){ 0 });
	return window;
}

/*
 * Tiles the display with windows. The one in the bottom right corner is the lowest in the stack,
 * and gets the focus and all events.
 */
static void open_windows(const struct device *device UNUSED, unsigned windows)
{
	struct anr_window *lowest = NULL;
	struct rlimit files;
	int32_t side = 1;

	MUST(getrlimit(RLIMIT_NOFILE, &files) == 0);
	files.rlim_cur = files.rlim_max;
	setrlimit(RLIMIT_NOFILE, &files);

	while (side * side < (int32_t)windows)
		side++;

	const int32_t width = DISPLAY_WIDTH / side, height = DISPLAY_HEIGHT / side;
	MUST(anr_connect("meter", &client) == 0);
	for (int32_t i = 0; i < (int32_t)windows; i++) {
		struct anr_window *window =
			add_window(DISPLAY_WIDTH - (i % side + 1) * width,
				   DISPLAY_HEIGHT - (i / side + 1) * height, width, height);

		lowest = lowest ? lowest : window;
	}
	focused = target == lowest;
	target = lowest;
	MUST(anr_window_request_focus(target) == 0);
	while (!focused)
		receive(&(struct arrivals){ 0 });
}

const struct route route_anr = { "anr", open_windows, receive };

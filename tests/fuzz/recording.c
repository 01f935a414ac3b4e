/*
 * Fuzzes the replay of evemu and libinput recordings. A recording that loads is played to its end.
 * Every press must get a release, and every position must be on the display.
 */
#include <linux/input-event-codes.h>

#include "fuzz.h"
#include "replay/recording.h"
#include "replay/replay.h"

enum {
	WIDTH = 800,
	HEIGHT = 480,
};

static void check_event(void *data, const struct event *event)
{
	int *open = data;

	REQUIRE(event->x >= 0 && event->x < WIDTH * FIXED_ONE);
	REQUIRE(event->y >= 0 && event->y < HEIGHT * FIXED_ONE);
	REQUIRE(event->code < (event_is_touch(event) ? MAX_CONTACTS : KEY_CNT));
	*open += event_is_press(event) - event_is_release(event);
	REQUIRE(*open >= (event->type == EVENT_TOUCH_MOVE));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	int open = 0;
	struct registry registry = {
		.lock = PTHREAD_MUTEX_INITIALIZER,
		.seat = { .deliver = check_event, .data = &open },
	};
	struct error error = { "" };
	struct replay *replay;

	fuzz_begin();
	list_init(&registry.devices);
	seat_resize(&registry.seat, WIDTH, HEIGHT);

	const char *path = fuzz_write_file("recording", data, size);
	if (replay_create(path, 1, &registry, &replay, &error) == 0) {
		for (uint64_t now = fuzz_now; now != NEVER;)
			now = replay_run(replay, now);
		REQUIRE(open == 0);
		replay_destroy(replay);
	} else {
		REQUIRE(error.message[0]);
	}
	fuzz_end();
	return 0;
}

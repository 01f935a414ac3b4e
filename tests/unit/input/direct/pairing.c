/*
 * Feeds random events to the direct decoder. Checks that every press gets exactly one release or
 * cancel, and that every position is on the display.
 */
#include <stdlib.h>

#include "rig.h"

static const char *const devices[] = {
	PROTOCOL_B "BTN_TOOL_PEN",
	PROTOCOL_A "ABS_MT_PRESSURE",
	PROTOCOL_A "ABS_MT_TRACKING_ID",
	SINGLE_TOUCH "ABS_Z ABS_RX",
	TOUCHPAD,
	PEN "BTN_0",
	MOUSE,
	GAMEPAD,
	"ABS_X=-2147483648:2147483647",
};

static const struct raw_event event_pool[] = {
	{ EV_SYN, SYN_REPORT, 0 },
	{ EV_SYN, SYN_REPORT, 0 },
	{ EV_SYN, SYN_MT_REPORT, 0 },
	{ EV_SYN, SYN_MT_REPORT, 0 },
	{ EV_KEY, KEY_A, 0 },
	{ EV_KEY, BTN_LEFT, 0 },
	{ EV_KEY, BTN_TOUCH, 0 },
	{ EV_KEY, BTN_TOOL_PEN, 0 },
	{ EV_KEY, BTN_TOOL_DOUBLETAP, 0 },
	{ EV_KEY, UINT16_MAX, 0 },
	{ EV_REL, REL_X, 0 },
	{ EV_REL, REL_WHEEL, 0 },
	{ EV_ABS, ABS_X, 0 },
	{ EV_ABS, ABS_Z, 0 },
	{ EV_ABS, ABS_WHEEL, 0 },
	{ EV_ABS, ABS_MT_SLOT, 0 },
	{ EV_ABS, ABS_MT_TRACKING_ID, 0 },
	{ EV_ABS, ABS_MT_POSITION_X, 0 },
	{ EV_ABS, ABS_MT_POSITION_Y, 0 },
	{ EV_ABS, ABS_MT_PRESSURE, 0 },
	{ EV_ABS, ABS_MT_TOOL_TYPE, 0 },
	{ EV_SW, SW_LID, 0 },
};

struct pairing_state {
	bool keys[KEY_CNT], contacts[MAX_CONTACTS];
	int open, faults;
};

static void check_event(void *data, const struct event *event)
{
	struct pairing_state *state = data;
	bool *held =
		event_is_touch(event) ? &state->contacts[event->code] : &state->keys[event->code];

	state->faults += event->x < 0 || event->x >= 1000 * FIXED_ONE || event->y < 0 ||
			 event->y >= 1000 * FIXED_ONE;
	if (event_is_press(event) || event_is_release(event)) {
		state->faults += *held == event_is_press(event);
		*held = event_is_press(event);
		state->open += *held ? 1 : -1;
	} else if (event->type == EVENT_TOUCH_MOVE) {
		state->faults += !*held;
	}
}

TEST_LOOP(random_events_give_one_release_for_each_press, ARRAY_LENGTH(devices))
{
	static const int32_t values[] = {
		0, 0, 0, 1, 1, 1, 2, -1, 63, 64, 700, INT32_MIN, INT32_MAX
	};
	struct device *device = rig_plug(devices[_i], NO_SETTINGS);
	struct pairing_state state = { 0 };
	unsigned seed = _i;

	device->registry->seat.deliver = check_event;
	device->registry->seat.data = &state;
	for (int i = 0; i < 100000; i++) {
		struct raw_event event = event_pool[rand_r(&seed) % ARRAY_LENGTH(event_pool)];
		const int dice = rand_r(&seed) % 500;

		event.value = values[rand_r(&seed) % ARRAY_LENGTH(values)];
		if (dice == 0)
			decoder_feed(device->decoder, (struct raw_event){ EV_SYN, SYN_DROPPED, 0 });
		else if (dice == 1)
			decoder_begin_state(device->decoder, FRAME_RESYNC);
		decoder_feed(device->decoder, event);
	}
	device_stop(device);
	ck_assert_uint_gt(device->emitter.count, 1000);
	ck_assert_int_eq(state.faults, 0);
	ck_assert_int_eq(state.open, 0);
}

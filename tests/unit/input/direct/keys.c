/* Tests the direct decoder with keys, switches, mice, encoders and gamepads. */
#include "rig.h"

static const struct {
	const char *device, *frames, *events;
} cases[] = {
	/* Kernel repeats, and a release or repeat with no press, are left out. */
	{ "KEY_A", "KEY_A=0; KEY_A=2; KEY_A=1; KEY_A=2; KEY_A=0", "press KEY_A; release KEY_A" },
	{ "KEY_A", "KEY_A=1 KEY_A=0", "press KEY_A; release KEY_A" },
	{ "KEY_A", "KEY_A=1; KEY_A=1", "press KEY_A; cancel KEY_A; press KEY_A" },
	{ "BTN_0 SW_LID", "BTN_0=1 SW_LID=1; SW_LID=1; SW_LID=0",
	  "SW_LID 1; press BTN_0; SW_LID 0" },
	/* An absolute axis that a keyboard declares gives no event. */
	{ "KEY_A ABS_VOLUME", "ABS_VOLUME=5", "" },

	/* SYN_REPORT=1 marks the kernel's release at an unplug, unless the press had it too. */
	{ "KEY_A", "KEY_A=1; KEY_A=0 SYN_REPORT=1", "press KEY_A; cancel KEY_A" },
	{ "KEY_A", "KEY_A=1 SYN_REPORT=1 KEY_A=0 SYN_REPORT=1", "press KEY_A; release KEY_A" },
	/* SYN_DROPPED in a recording cancels the keys and skips the rest of the frame. */
	{ "KEY_A KEY_B", "KEY_A=1; SYN_DROPPED KEY_B=1; KEY_A=0 KEY_B=0; KEY_B=1",
	  "press KEY_A; cancel KEY_A; press KEY_B" },

	{ MOUSE, "BTN_LEFT=1 REL_X=10 REL_Y=-20", "motion 510,480; press BTN_LEFT 510,480" },
	{ MOUSE, "REL_X=-2000000000 REL_X=-2000000000; REL_X=1", "motion 0,500; motion 1,500" },
	{ MOUSE, "REL_WHEEL=1; REL_HWHEEL=2", "scroll 0,-1; scroll 2,0" },
	{ MOUSE "REL_WHEEL_HI_RES", "REL_WHEEL_HI_RES=-60; REL_WHEEL_HI_RES=-60 REL_WHEEL=-1",
	  "scroll 0,0.5; scroll 0,0.5" },
	{ MOUSE "REL_WHEEL_HI_RES", "REL_WHEEL=-1", "scroll 0,1" },
	{ "ABS_X ABS_Y BTN_LEFT REL_WHEEL", "BTN_LEFT=1 ABS_X=100 ABS_Y=200; BTN_LEFT=0",
	  "motion 100,200; press BTN_LEFT 100,200; release BTN_LEFT 100,200" },

	{ "REL_X", "REL_X=-1", "turn 0 -1" },
	{ "REL_WHEEL KEY_ENTER", "REL_WHEEL=1", "turn 8 1" },
	{ MOUSE "REL_DIAL", "REL_DIAL=3", "turn 7 3" },
	{ "ABS_X=0:23", "ABS_X=22; ABS_X=23; ABS_X=0; ABS_X=22", "turn 0 1; turn 0 1; turn 0 -2" },
	/* Lifting a finger and putting it down elsewhere on a ring gives no steps. */
	{ "BTN_0 ABS_WHEEL=0:71 ABS_MISC",
	  "ABS_WHEEL=9 ABS_MISC=15; ABS_WHEEL=0 ABS_MISC=0; ABS_WHEEL=30 ABS_MISC=15; ABS_WHEEL=28",
	  "turn 8 -2" },

	{ GAMEPAD, "ABS_X=127; ABS_X=128; ABS_X=0; ABS_X=999", "ABS_X -32767; ABS_X 32767" },
	{ GAMEPAD, "ABS_Y=10; ABS_Y=-50; ABS_Y=-3", "ABS_Y -16384; ABS_Y 0" },
	{ GAMEPAD, "ABS_Z=255; ABS_Z=0", "ABS_Z 32767; ABS_Z 0" },
	{ "BTN_TRIGGER ABS_X ABS_Y ABS_Z=0:255 ABS_RZ", "ABS_Z=0", "ABS_Z -32767" },
};

TEST_LOOP(frames_give_the_expected_events, ARRAY_LENGTH(cases))
{
	rig_plug(cases[_i].device, NO_SETTINGS);
	rig_send(cases[_i].frames);
	expect(cases[_i].events);
}

TEST(stopping_cancels_keys_and_centres_sticks)
{
	struct device *device = rig_plug(GAMEPAD, NO_SETTINGS);

	rig_send("BTN_SOUTH=1 ABS_X=255");
	rig_take_events();
	device_stop(device);
	expect("cancel BTN_SOUTH; ABS_X 0");
}

TEST(a_key_that_is_down_when_the_device_is_opened_gives_no_press)
{
	struct device *device = rig_plug(GAMEPAD "SW_LID", NO_SETTINGS);

	decoder_begin_state(device->decoder, FRAME_INITIAL);
	rig_send("BTN_SOUTH=1 SW_LID=1 ABS_X=0; BTN_SOUTH=0; BTN_SOUTH=1");
	expect("SW_LID 1; press BTN_SOUTH");
}

TEST(resync_cancels_lost_releases_and_keeps_what_is_held)
{
	struct device *device = rig_plug("KEY_A KEY_B KEY_C KEY_D", NO_SETTINGS);

	rig_send_part("KEY_A=1 KEY_B=1; KEY_D=1");
	rig_take_events();
	decoder_begin_state(device->decoder, FRAME_RESYNC);
	rig_send("KEY_A=0 KEY_B=1 KEY_C=1 KEY_D=0; KEY_B=0");
	expect("cancel KEY_A; press KEY_C; release KEY_B");
}

TEST(a_frame_of_many_keys_loses_none)
{
	struct device *device = rig_plug("KEY_A", NO_SETTINGS);

	for (uint16_t code = 1; code <= 100; code++)
		decoder_feed(device->decoder, (struct raw_event){ EV_KEY, code, 1 });
	rig_send("");
	ck_assert_uint_eq(device->emitter.count, 100);
}

TEST(rotation_applies_to_mouse_motion)
{
	rig_plug(MOUSE, (struct device_settings){ .rotation = 90 });
	rig_send("REL_X=10; REL_Y=20");
	expect("motion 500,510; motion 480,510");
}

/* Tests the direct decoder with touchscreens, pens and touchpads, and rotation and calibration. */
#include "rig.h"

#define LISTED(x, y) AT(x, y) "SYN_MT_REPORT "
#define SIZE(n) " ABS_MT_TOUCH_MAJOR=" #n " "

static const struct {
	const char *device, *frames, *events;
} cases[] = {
	/* Protocol B: a slot keeps its position, and a new id is a new contact. */
	{ PROTOCOL_B, ID(1) AT(10, 20) ";" ID(-1) ";" ID(2) "ABS_MT_POSITION_Y=30;" ID(3) AT(5, 5),
	  "down 0 10,20; up 0 10,20; down 0 10,30; up 0 10,30; down 0 5,5" },
	{ PROTOCOL_B, SLOT(1) ID(1) AT(1, 1) ";" SLOT(0) ID(2) AT(2, 2) SLOT(1) ID(-1),
	  "down 1 1,1; up 1 1,1; down 0 2,2" },
	{ PROTOCOL_B, SLOT(59) ID(1) AT(1, 1) SLOT(500) ID(2) SLOT(-1) ID(3), "down 59 1,1" },
	/* A recording that starts in the middle of a touch. */
	{ PROTOCOL_B, AT(5, 5) ";" ID(-1) "BTN_TOUCH=0", "" },
	{ PROTOCOL_B, ID(1) AT(1, 1) "; ABS_MT_TOOL_TYPE=2;" AT(2, 2) ";" ID(-1),
	  "down 0 1,1; cancel 0 1,1" },
	{ PROTOCOL_B,
	  ID(1) AT(1, 1) "ABS_MT_DISTANCE=1; ABS_MT_DISTANCE=0" AT(2, 2) "; ABS_MT_DISTANCE=1",
	  "down 0 2,2; up 0 2,2" },
	/*
	 * A device that declares slots but uses none. Then a pen on the same node as the fingers.
	 */
	{ PROTOCOL_B, "BTN_TOUCH=1 ABS_X=3 ABS_Y=4; BTN_TOUCH=0", "down 0 3,4; up 0 3,4" },
	{ PROTOCOL_B "BTN_TOOL_PEN",
	  ID(1) AT(1, 1) ";" ID(-1) "; BTN_TOOL_PEN=1 BTN_TOUCH=1 ABS_X=7",
	  "down 0 1,1; up 0 1,1; down 0 7,0" },
	{ PROTOCOL_B, ID(1) AT(1, 1) "; SYN_DROPPED;" AT(2, 2) ";" ID(-1) ";" ID(2),
	  "down 0 1,1; cancel 0 1,1; down 0 2,2" },

	/* Protocol A, with each way in which a driver can report a lift. */
	{ PROTOCOL_A, LISTED(1, 2) "; SYN_MT_REPORT", "down 0 1,2; up 0 1,2" },
	{ PROTOCOL_A, LISTED(1, 2) "BTN_TOUCH=1; BTN_TOUCH=0", "down 0 1,2; up 0 1,2" },
	{ PROTOCOL_A, SIZE(5) LISTED(1, 2) ";" SIZE(0) LISTED(1, 2), "down 0 1,2; up 0 1,2" },
	{ PROTOCOL_A, SIZE(0) LISTED(1, 2) ";" SIZE(0) AT(3, 4), "down 0 1,2; move 0 3,4" },
	{ PROTOCOL_A "KEY_BACK", LISTED(1, 2) "BTN_TOUCH=1; KEY_BACK=1",
	  "down 0 1,2; press KEY_BACK" },
	{ PROTOCOL_A, LISTED(1, 1) LISTED(900, 900) ";" LISTED(901, 900) LISTED(1, 1),
	  "down 0 1,1; down 1 900,900; move 1 901,900" },
	/* If there are tracking ids, they identify the contacts, whatever the positions are. */
	{ PROTOCOL_A "ABS_MT_TRACKING_ID", ID(4) LISTED(1, 1) ";" ID(5) LISTED(1, 1),
	  "down 0 1,1; up 0 1,1; down 1 1,1" },
	{ PROTOCOL_A "ABS_MT_TRACKING_ID", ID(4) AT(1, 1) "; ABS_MT_POSITION_X=2;" ID(-1),
	  "down 0 1,1; move 0 2,1; up 0 2,1" },

	/* Single touch. The position that comes with a lift is often wrong, so it is ignored. */
	{ SINGLE_TOUCH, "ABS_X=1 ABS_Y=2; BTN_TOUCH=1; BTN_TOUCH=0 ABS_X=0",
	  "down 0 1,2; up 0 1,2" },
	{ "BTN_LEFT BTN_TOUCH ABS_X ABS_Y", "BTN_LEFT=1 ABS_X=1; BTN_LEFT=0",
	  "down 0 1,0; up 0 1,0" },
	{ "ABS_X ABS_Y ABS_PRESSURE", "ABS_PRESSURE=9; ABS_PRESSURE=0", "down 0 0,0; up 0 0,0" },
	{ "BTN_TOUCH ABS_X=-500:500 ABS_Y=1000:0", "BTN_TOUCH=1 ABS_X=-250 ABS_Y=100",
	  "down 0 250,900" },
	{ SINGLE_TOUCH, "BTN_TOUCH=1 ABS_X=-70 ABS_Y=2000000000", "down 0 0,999.996" },
	{ "BTN_TOUCH ABS_X=0:0 ABS_Y=0:0", "BTN_TOUCH=1 ABS_X=30 ABS_Y=40", "down 0 30,40" },
	{ SINGLE_TOUCH "ABS_Z ABS_RX", "BTN_TOUCH=1 ABS_X=1 ABS_Y=2; ABS_Z=500", "down 0 1,2" },

	{ PEN, "BTN_TOOL_PEN=1 ABS_X=1 ABS_Y=1; BTN_TOUCH=1; ABS_X=9 BTN_STYLUS=1; BTN_TOUCH=0",
	  "motion 1,1; down 0 1,1; move 0 9,1; press BTN_STYLUS 9,1; up 0 9,1" },
	{ PEN, "ABS_X=5 ABS_Y=5; BTN_TOOL_PEN=0 ABS_X=0 ABS_Y=0", "motion 5,5" },

	/* A touchpad moves the pointer. A second finger scrolls, and its landing moves nothing. */
	{ TOUCHPAD, "BTN_TOUCH=1 ABS_X=100; ABS_X=200; BTN_TOUCH=0", "motion 600,500" },
	{ TOUCHPAD, "BTN_TOUCH=1 ABS_Y=1; BTN_TOOL_DOUBLETAP=1 ABS_Y=500; ABS_Y=580",
	  "scroll 0,2" },
	{ TOUCHPAD, "BTN_TOUCH=1; BTN_TOUCH=0",
	  "press BTN_LEFT 500,500; release BTN_LEFT 500,500" },
	{ TOUCHPAD, "BTN_TOUCH=1; BTN_TOOL_DOUBLETAP=1; BTN_TOUCH=0",
	  "press BTN_RIGHT 500,500; release BTN_RIGHT 500,500" },
	/* These are not taps: a touch longer than 180 ms, a click of the button, and an unplug. */
	{ TOUCHPAD, "BTN_TOUCH=1;;;;;;;;;;;;;;;;;;; BTN_TOUCH=0", "" },
	{ TOUCHPAD, "BTN_TOUCH=1; BTN_LEFT=1; BTN_LEFT=0; BTN_TOUCH=0",
	  "press BTN_LEFT 500,500; release BTN_LEFT 500,500" },
	{ TOUCHPAD, "BTN_TOUCH=1; BTN_TOUCH=0 SYN_REPORT=1", "" },
};

TEST_LOOP(frames_give_the_expected_events, ARRAY_LENGTH(cases))
{
	rig_plug(cases[_i].device, NO_SETTINGS);
	rig_send(cases[_i].frames);
	expect(cases[_i].events);
}

#define CALIBRATED .given = DEVICE_SET_CALIBRATION, .calibration = { 0.5F, 0, 0.25F, 0, 1, 0 }

static const struct {
	struct device_settings settings;
	const char *event;
} placements[] = {
	{ { .rotation = 90 }, "down 0 800,100" },
	{ { .rotation = 180 }, "down 0 900,800" },
	{ { .rotation = 270 }, "down 0 200,900" },
	{ { .flip_x = true }, "down 0 900,200" },
	{ { .flip_y = true }, "down 0 100,800" },
	{ { .flip_x = true, .rotation = 90 }, "down 0 800,900" },
	{ { CALIBRATED }, "down 0 300,200" },
	{ { CALIBRATED, .flip_x = true, .rotation = 90 }, "down 0 800,700" },
	{ { .given = DEVICE_SET_AXES, .axis_x = ABS_MT_POSITION_Y, .axis_y = ABS_MT_POSITION_X },
	  "down 0 200,100" },
	{ { .given = DEVICE_SET_AXES, .axis_x = ABS_RY, .axis_y = ABS_X }, "down 0 700,5" },
};

TEST_LOOP(rotation_flips_calibration_and_axes_move_a_touch, ARRAY_LENGTH(placements))
{
	rig_plug(PROTOCOL_B "ABS_RY", placements[_i].settings);
	rig_send(ID(1) AT(100, 200) "BTN_TOUCH=1 ABS_X=5 ABS_RY=700");
	expect(placements[_i].event);
}

TEST(a_touchpad_gives_touches_when_the_direct_decoder_is_chosen)
{
	rig_plug(TOUCHPAD, (struct device_settings){ .decoder = DEVICE_DECODER_DIRECT });
	rig_send("BTN_TOUCH=1 ABS_X=100");
	expect("down 0 100,0");
}

TEST(a_finger_that_was_down_at_opening_does_not_tap)
{
	struct device *device = rig_plug(PROTOCOL_B, NO_SETTINGS);

	decoder_begin_state(device->decoder, FRAME_INITIAL);
	rig_send("BTN_TOUCH=1" ID(1) AT(1, 1) SLOT(1) ID(-1) AT(7, 8) SLOT(0));
	rig_send(AT(2, 2) ";" ID(-1) ";" SLOT(1) ID(2));
	expect("down 1 7,8");
}

TEST(a_protocol_a_finger_that_was_down_at_opening_does_not_tap)
{
	struct device *device = rig_plug(PROTOCOL_A, NO_SETTINGS);

	decoder_begin_state(device->decoder, FRAME_INITIAL);
	rig_send("BTN_TOUCH=1;" LISTED(1, 1) ";" LISTED(2, 2) "; BTN_TOUCH=0;" LISTED(3, 3));
	expect("down 0 3,3");
}

TEST(resync_follows_tracking_ids)
{
	struct device *device = rig_plug(PROTOCOL_B, NO_SETTINGS);

	rig_send(ID(1) AT(1, 1) SLOT(1) ID(2) AT(2, 2) SLOT(2) ID(3) AT(3, 3));
	rig_take_events();
	decoder_begin_state(device->decoder, FRAME_RESYNC);
	rig_send(SLOT(0) ID(1) AT(5, 5) SLOT(1) ID(-1) SLOT(2) ID(9) AT(6, 6));
	expect("cancel 1 2,2; cancel 2 3,3; move 0 5,5; down 2 6,6");
}

TEST(resync_cancels_a_contact_that_has_no_id)
{
	struct device *device = rig_plug(SINGLE_TOUCH, NO_SETTINGS);

	rig_send("BTN_TOUCH=1 ABS_X=1");
	decoder_begin_state(device->decoder, FRAME_RESYNC);
	rig_send("BTN_TOUCH=1 ABS_X=900; ABS_X=901; BTN_TOUCH=0; BTN_TOUCH=1");
	expect("down 0 1,0; cancel 0 1,0; down 0 901,0");
}

/* Tests the parsing of recordings, and their replay with a simulated clock. */
#include <string.h>

#include "cleanup.h"
#include "replay/recording.h"
#include "replay/replay.h"
#include "rig.h"

static struct replay *load(const char *path, double speed)
{
	struct replay *replay;
	struct error error;

	ck_assert_msg(replay_create(path, speed, rig_registry(), &replay, &error) == 0, "%s",
		      error.message);
	return replay;
}

static void play(const char *path)
{
	struct replay *replay = load(path, 1);

	for (uint64_t now = 0; now != NEVER;)
		now = replay_run(replay, now);
	replay_destroy(replay);
}

static const struct {
	const char *file, *events;
} samples[] = {
	{ "encoder.evemu", "turn 0 1; turn 0 1; turn 0 -1" },
	{ "ring.evemu", "turn 8 2; turn 8 3" },
	{ "gamepad.evemu", "ABS_X 32767; ABS_X 0; ABS_Z 32767; ABS_Z 0; ABS_HAT0X -32767; "
			   "ABS_HAT0X 0; press BTN_SOUTH; release BTN_SOUTH" },
	{ "touch-other-axes.evemu", "down 0 250,750; up 0 250,750" },
	{ "touch-protocol-a.evemu",
	  "down 0 100,200; down 1 900,800; move 1 890,800; up 0 100,200; up 1 890,800" },
	{ "touch-protocol-b.evemu",
	  "down 0 250,500; down 1 750,250; move 1 800,250; up 0 250,500; up 1 800,250" },
	{ "two-devices.yml",
	  "press KEY_1; release KEY_1; down 0 750,500; up 0 750,500; press KEY_2; release KEY_2" },
};

TEST_LOOP(a_sample_recording_gives_the_expected_events, ARRAY_LENGTH(samples))
{
	play(rig_data(samples[_i].file));
	expect(samples[_i].events);
}

#define YAML_EVENTS "version: 1\ndevices:\n- evdev:\n    name: a\n  events:\n  - evdev:\n"

/* Each of these recordings has one press of KEY_A. */
static const char *const spellings[] = {
	"N: a\nE: 0.000000 0001 001e 0001\nE: 0.000000 0000 0000 0000\n",
	"\xef\xbb\xbf# caf\xe9\r\n  n: \"a\"\r\n\r\n\te : 0,5\t1  1E 1# note\r\n",
	"N: a\nA: 00 0 9 0 0\nL: 00 1\nS: 00 0\nB: 1f ff\nN: a\nE: 1357751034 0x1 0x1e +1",
	YAML_EVENTS "    - [0, 0, 1, 30, 1]",
	YAML_EVENTS "    - [18446744073709, 551000, 1, 0x1e, '1', 7]\n  - hid: {a: [1]}\n",
	"---\nVersion:\xc2\xa0"
	"1\nDevices:\n- Evdev:\n\t\tname: \"\x81\"\n\tEvents:\n\t- evdev:\n\t\t- [0, 0, 1, 030, "
	"1]\n",
};

TEST_LOOP(an_unusually_written_recording_is_read, ARRAY_LENGTH(spellings))
{
	play(rig_file(spellings[_i]));
	expect("press KEY_A; cancel KEY_A");
}

static const struct {
	const char *text, *message;
} faults[] = {
	{ "", "f: the recording has no events" },
	{ "N: a\n", "f: the recording has no events" },
	{ "\nE: 0.0 1 1e 1", "f:2: an event comes before any description" },
	{ "hello", "f:1: \"hello\" is no line of" },
	{ "N: a\nE: 0.0 1 1e", "f:2: the event value is missing" },
	{ "N: a\nE: 0.0 1 zz 1", "f:2: the event code \"zz\" is not a hexadecimal number" },
	{ "N: a\nE: 0.5s 1 1e 1", "f:2: the time \"0.5s\" is not in seconds" },
	{ "N: a\nE: 0.0 1 1e 3000000000", "f:2: the event value \"3000000000\" is not from" },
	{ "N: a\nE: 0.0 1 1e 1 E: 0.1", "f:2: \"E:\" follows the event's value" },
	{ "N: a\nE: 0.0 3 35 1", "f:2: axis 35 has no \"A:\" line" },
	{ "N: a\nB: 01 100", "f:2: the mask \"100\" is not from 0 to 255" },
	{ "N: a\nE: 0.0 1 1e 1\nN: b", "f:3: a second device begins" },
	{ "version: 2\n", "f:1: the format is version 2" },
	{ "version: 1\ndevices: 3\n", "f:2: devices must be a list" },
	{ YAML_EVENTS "    - [0, 0, 1]\n", "f:7: the event code is missing" },
	{ YAML_EVENTS "    - [0, 0, 1, 30, 1}\n", "f:7: bad YAML" },
	{ "version: 1\na: [[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[", "f:2: nested more than 32 deep" },
};

static void expect_fault(const char *text, const char *message)
{
	struct recording recording;
	struct error error;

	ck_assert_int_eq(recording_parse("f", text, strlen(text), &recording, &error), -EINVAL);
	ck_assert_msg(strstr(error.message, message) == error.message, "%s", error.message);
}

TEST_LOOP(a_bad_recording_gives_line_and_cause, ARRAY_LENGTH(faults))
{
	expect_fault(faults[_i].text, faults[_i].message);
}

TEST(more_than_64_devices_are_refused)
{
	char text[1024] = "devices:\n";
	char *end = strchr(text, '\0');

	for (int i = 0; i <= RECORDING_MAX_DEVICES; i++)
		end = stpcpy(end, "- a: b\n");
	expect_fault(text, "f:66: more than 64 devices");
}

TEST(a_file_without_end_is_refused)
{
	struct recording recording;
	struct error error;

	ck_assert_int_eq(recording_read("/dev/zero", &recording, &error), -EFBIG);
}

TEST(pauses_are_limited_to_10_s_and_divided_by_the_speed)
{
	struct replay *replay = load(rig_file("N: a\n"
					      "E: 500.0 1 1e 1\nE: 500.0 0 0 0\n"
					      "E: 503.0 1 1e 0\nE: 503.0 0 0 0\n"
					      "E: 99999.0 1 30 1\nE: 99999.0 0 0 0\n"
					      "E: 7.0 1 30 0\nE: 7.0 0 0 0\n"),
				     2);

	ck_assert_uint_eq(replay_run(replay, SEC), 2500 * MSEC);
	expect("press KEY_A");
	ck_assert_uint_eq(replay_run(replay, 2499 * MSEC), 2500 * MSEC);
	expect("");
	/* A late call does not delay the frames that follow. */
	ck_assert_uint_eq(replay_run(replay, 3 * SEC), 7500 * MSEC);
	expect("release KEY_A");
	ck_assert_uint_eq(replay_run(replay, 7500 * MSEC), NEVER);
	expect("press KEY_B; release KEY_B");
	replay_configure(replay);
	ck_assert_uint_eq(replay_run(replay, 8 * SEC), NEVER);
	replay_destroy(replay);
	expect("");
}

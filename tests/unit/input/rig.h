/*
 * Helpers for the input tests. A test describes a device and its raw events as text, and compares
 * the decoded events as text. The display is 1000 by 1000 pixels.
 */
#pragma once

#include "device.h"
#include "unit.h"

/* Returns a registry whose devices pass every event to rig_record_event(). */
struct registry *rig_registry(void);
void rig_record_event(const struct event *event);

/* Returns the events recorded since the last call, such as "down 0 250,500; up 0 250,500". */
const char *rig_take_events(void);
#define expect(text) ck_assert_str_eq(rig_take_events(), text)

/*
 * Builds a description from words such as "INPUT_PROP_DIRECT BTN_TOUCH ABS_X=0:255". An axis takes
 * MIN:MAX:FLAT, and the default is 0:1000:0.
 */
struct description rig_describe(const char *words);

/*
 * Adds a device, not marked as a replay, and starts its direct decoder. Removes the previous one.
 */
struct device *rig_plug(const char *words, struct device_settings settings);
/*
 * Feeds raw events, such as "ABS_X=5 BTN_TOUCH=1; BTN_TOUCH=0". Each ";" and the end of the text
 * add a SYN_REPORT. Each SYN_REPORT advances the time by 10 ms.
 */
void rig_send(const char *frames);
/* Like rig_send(), but adds no SYN_REPORT at the end. */
void rig_send_part(const char *frames);

/* Returns the path of a file in tests/data. The string is valid until the next call. */
const char *rig_data(const char *name);
/* Writes text to a memfd and returns its path. The string is valid until the next call. */
const char *rig_file(const char *text);

#define NO_SETTINGS ((struct device_settings){ 0 })
#define SINGLE_TOUCH "INPUT_PROP_DIRECT BTN_TOUCH ABS_X ABS_Y "
#define PROTOCOL_A SINGLE_TOUCH "ABS_MT_POSITION_X ABS_MT_POSITION_Y "
#define PROTOCOL_B PROTOCOL_A "ABS_MT_SLOT=0:9 ABS_MT_TRACKING_ID "
#define MOUSE "REL_X REL_Y REL_WHEEL REL_HWHEEL BTN_LEFT BTN_RIGHT "
#define TOUCHPAD "BTN_TOUCH BTN_TOOL_FINGER BTN_TOOL_DOUBLETAP BTN_LEFT ABS_X ABS_Y "
#define PEN "BTN_TOOL_PEN BTN_TOUCH BTN_STYLUS ABS_X ABS_Y ABS_PRESSURE "
#define GAMEPAD "BTN_SOUTH ABS_X=0:255 ABS_Y=-100:100:10 ABS_RX ABS_RY ABS_Z=0:255 "

#define SLOT(n) " ABS_MT_SLOT=" #n " "
#define ID(n) " ABS_MT_TRACKING_ID=" #n " "
#define AT(x, y) " ABS_MT_POSITION_X=" #x " ABS_MT_POSITION_Y=" #y " "

/* Events in and events out as text, on a display of 1000 by 1000, so that a test reads as a story.
 */
#pragma once

#include "device.h"
#include "unit.h"

/* A registry whose events are written down. */
struct registry *rig_registry(void);
void rig_record_event(const struct event *event);

/* What has come out since the last call, such as "down 0 250,500; up 0 250,500". */
const char *rig_take_events(void);
#define expect(text) ck_assert_str_eq(rig_take_events(), text)

/* From words such as "INPUT_PROP_DIRECT BTN_TOUCH ABS_X=0:1000". An axis runs to 1000 by default.
 */
struct description rig_describe(const char *words);

/* A real device with its direct decoder. It lasts until the next call. */
struct device *rig_plug(const char *words, struct device_settings settings);
/* Such as "ABS_X=5 BTN_TOUCH=1; BTN_TOUCH=0". Each ";" and the end are a SYN_REPORT, 10 ms apart.
 */
void rig_send(const char *frames);
/* The same, with no SYN_REPORT added at the end. */
void rig_send_part(const char *frames);

/* The path of a file in tests/data. It lasts until the next call. */
const char *rig_data(const char *name);
/* The path of a file in memory with this text. */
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

/* Tests choice.c of anr-dialog: which input chooses Wait or Close, and which input is ignored. */
#include "choice.h"

#include <linux/input-event-codes.h>

#include "macros.h"
#include "unit.h"

static struct choice choice;
static uint64_t now;

/* Starts a test with a dialog that has been visible for this long. */
static void begin(uint64_t milliseconds_shown)
{
	choice_init(&choice, 100 * SEC);
	now = 100 * SEC + milliseconds_shown * MSEC;
}

#define SEND(kind, ...)              \
	choice_handle_input(&choice, \
			    &(struct choice_input){ .type = (kind), .time = now, __VA_ARGS__ })

static enum button tap(enum button over)
{
	ck_assert_int_eq(SEND(ANR_EVENT_TOUCH_DOWN, .over = over), BUTTON_NONE);
	return SEND(ANR_EVENT_TOUCH_UP, .over = over);
}

static enum button key(uint32_t code)
{
	ck_assert_int_eq(SEND(ANR_EVENT_KEY, .code = code, .pressed = true), BUTTON_NONE);
	return SEND(ANR_EVENT_KEY, .code = code);
}

TEST(taps_are_ignored_for_the_first_second)
{
	begin(999);
	ck_assert_int_eq(tap(BUTTON_CLOSE), BUTTON_NONE);
	begin(1000);
	ck_assert_int_eq(tap(BUTTON_CLOSE), BUTTON_CLOSE);
	ck_assert_int_eq(tap(BUTTON_WAIT), BUTTON_WAIT);
	ck_assert_int_eq(tap(BUTTON_NONE), BUTTON_NONE);
}

TEST(rapid_input_is_ignored_until_it_pauses_for_500_ms)
{
	begin(0);
	for (int i = 0; i < 50; i++) {
		now += 499 * MSEC;
		ck_assert_int_eq(i % 2 ? tap(BUTTON_CLOSE) : key(KEY_ENTER), BUTTON_NONE);
	}
	now += 500 * MSEC;
	ck_assert_int_eq(tap(BUTTON_CLOSE), BUTTON_CLOSE);
}

TEST(an_early_press_chooses_nothing_however_long_it_is_held)
{
	begin(100);
	SEND(ANR_EVENT_TOUCH_DOWN, .over = BUTTON_CLOSE);
	SEND(ANR_EVENT_KEY, .code = KEY_ENTER, .pressed = true);
	now += 10 * SEC;
	SEND(ANR_EVENT_KEY, .code = KEY_ENTER, .pressed = true, .repeated = true);
	ck_assert_int_eq(SEND(ANR_EVENT_KEY, .code = KEY_ENTER), BUTTON_NONE);
	ck_assert_int_eq(SEND(ANR_EVENT_TOUCH_UP, .over = BUTTON_CLOSE), BUTTON_NONE);
}

TEST(early_encoder_steps_and_arrow_keys_do_not_focus_close)
{
	begin(100);
	SEND(ANR_EVENT_ENCODER, .value = 3);
	key(KEY_RIGHT);
	now += SEC;
	ck_assert_int_eq(key(KEY_ENTER), BUTTON_WAIT);
}

TEST(a_touch_must_begin_and_end_on_its_button)
{
	begin(2000);
	SEND(ANR_EVENT_TOUCH_DOWN, .over = BUTTON_WAIT);
	SEND(ANR_EVENT_TOUCH_MOVE, .over = BUTTON_CLOSE);
	ck_assert(choice.slid_off);
	ck_assert_int_eq(SEND(ANR_EVENT_TOUCH_UP, .over = BUTTON_CLOSE), BUTTON_NONE);

	SEND(ANR_EVENT_TOUCH_DOWN, .over = BUTTON_NONE);
	ck_assert_int_eq(SEND(ANR_EVENT_TOUCH_UP, .over = BUTTON_CLOSE), BUTTON_NONE);
}

TEST(a_cancel_chooses_nothing)
{
	begin(2000);
	SEND(ANR_EVENT_TOUCH_DOWN, .over = BUTTON_CLOSE);
	ck_assert_int_eq(SEND(ANR_EVENT_TOUCH_CANCEL, .over = BUTTON_CLOSE), BUTTON_NONE);
	SEND(ANR_EVENT_KEY, .code = KEY_ENTER, .pressed = true);
	ck_assert_int_eq(SEND(ANR_EVENT_KEY, .code = KEY_ENTER, .cancelled = true), BUTTON_NONE);
	ck_assert_int_eq(tap(BUTTON_CLOSE), BUTTON_CLOSE);
}

TEST(a_second_finger_is_ignored)
{
	begin(2000);
	SEND(ANR_EVENT_TOUCH_DOWN, .code = 0, .over = BUTTON_WAIT);
	SEND(ANR_EVENT_TOUCH_DOWN, .code = 1, .over = BUTTON_CLOSE);
	ck_assert_int_eq(SEND(ANR_EVENT_TOUCH_UP, .code = 1, .over = BUTTON_CLOSE), BUTTON_NONE);
	ck_assert_int_eq(SEND(ANR_EVENT_TOUCH_UP, .code = 0, .over = BUTTON_WAIT), BUTTON_WAIT);
}

TEST_LOOP(only_the_left_button_clicks, 2)
{
	const uint32_t code = _i ? BTN_RIGHT : BTN_LEFT;

	begin(2000);
	SEND(ANR_EVENT_BUTTON, .code = code, .pressed = true, .over = BUTTON_CLOSE);
	ck_assert_int_eq(SEND(ANR_EVENT_BUTTON, .code = code, .over = BUTTON_CLOSE),
			 _i ? BUTTON_NONE : BUTTON_CLOSE);
}

static const struct {
	uint32_t keys[3];
	enum button chosen;
} sequences[] = {
	{ { KEY_ENTER }, BUTTON_WAIT },
	{ { KEY_RIGHT, KEY_ENTER }, BUTTON_CLOSE },
	{ { KEY_DOWN, KEY_UP, KEY_OK }, BUTTON_WAIT },
	{ { KEY_TAB, KEY_SPACE }, BUTTON_CLOSE },
	{ { KEY_TAB, KEY_TAB, KEY_SPACE }, BUTTON_WAIT },
	{ { KEY_RIGHT, KEY_ESC }, BUTTON_WAIT },
	{ { BTN_DPAD_RIGHT, BTN_SOUTH }, BUTTON_CLOSE },
	{ { KEY_RIGHT, KEY_A }, BUTTON_NONE },
};

TEST_LOOP(key_sequences_choose_the_expected_button, ARRAY_LENGTH(sequences))
{
	enum button chosen = BUTTON_NONE;

	begin(2000);
	for (size_t i = 0; i < 3 && sequences[_i].keys[i] && !chosen; i++)
		chosen = key(sequences[_i].keys[i]);
	ck_assert_int_eq(chosen, sequences[_i].chosen);
}

TEST(an_encoder_and_a_hat_move_the_focus)
{
	begin(2000);
	SEND(ANR_EVENT_ENCODER, .value = 2);
	ck_assert_int_eq(key(BTN_0), BUTTON_CLOSE);
	SEND(ANR_EVENT_AXIS, .code = ABS_HAT0X, .value = 0);
	ck_assert_int_eq(choice.focused, BUTTON_CLOSE);
	SEND(ANR_EVENT_AXIS, .code = ABS_HAT0X, .value = -32767);
	ck_assert_int_eq(choice.focused, BUTTON_WAIT);
}

TEST(early_axis_events_do_not_extend_the_input_delay)
{
	begin(999);
	SEND(ANR_EVENT_AXIS, .code = ABS_X, .value = 30000);
	now += MSEC;
	ck_assert_int_eq(key(KEY_ENTER), BUTTON_WAIT);
}

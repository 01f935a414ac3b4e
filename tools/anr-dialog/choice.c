/*
 * Decides which button the user has chosen, from touches, clicks, keys, encoders and gamepads.
 *
 * The dialog appears while the user may still be tapping the frozen app, and such a tap must not
 * choose Close by accident. So input is ignored until choice->ready_at. That time starts as 1 s
 * after the dialog appeared, and each ignored press or encoder step moves it to at least 500 ms
 * after that input.
 *
 * After ready_at, a press selects a button, and the release of the same key, finger or mouse button
 * chooses it. A finger or the mouse must be over that button at the release. Other presses are
 * ignored in between, and a cancel chooses nothing.
 */
#include "choice.h"

#include <linux/input-event-codes.h>

#include "macros.h"

/* How long input is ignored after the dialog appears. */
#define INITIAL_INPUT_DELAY (1 * SEC)
/* How long input is ignored after an input that was itself ignored. */
#define REQUIRED_INPUT_PAUSE (500 * MSEC)

enum {
	/*
	 * A stick moves the focus when its value is beyond this, which is half of the maximum of
	 * 32767.
	 */
	AXIS_THRESHOLD = 16384
};

void choice_init(struct choice *choice, uint64_t now)
{
	*choice = (struct choice){ .ready_at = nsec_add(now, INITIAL_INPUT_DELAY) };
}

/* Returns true if the input came before ready_at, and then postpones ready_at if necessary. */
static bool reject_early_input(struct choice *choice, const struct choice_input *input)
{
	if (input->time >= choice->ready_at)
		return false;
	choice->ready_at = MAX(choice->ready_at, input->time + REQUIRED_INPUT_PAUSE);
	return true;
}

static void begin_press(struct choice *choice, const struct choice_input *input, enum button button)
{
	if (reject_early_input(choice, input) || choice->held)
		return;
	choice->press = *input;
	choice->held = button;
	choice->slid_off = false;
}

static bool is_held_by(const struct choice *choice, enum anr_event_type type,
		       const struct choice_input *input)
{
	return choice->held && choice->press.type == type &&
	       choice->press.device == input->device && choice->press.code == input->code;
}

/*
 * Handles a release or cancel. `type` is the event type of the press that it ends. Returns the
 * chosen button, if any.
 */
static enum button end_press(struct choice *choice, enum anr_event_type type,
			     const struct choice_input *input)
{
	const enum button button = choice->held;

	if (!is_held_by(choice, type, input))
		return BUTTON_NONE;
	choice->held = BUTTON_NONE;
	if (input->cancelled || input->type == ANR_EVENT_TOUCH_CANCEL)
		return BUTTON_NONE;
	return type == ANR_EVENT_KEY || input->over == button ? button : BUTTON_NONE;
}

static void move_focus(struct choice *choice, const struct choice_input *input, bool close)
{
	if (!reject_early_input(choice, input) && !choice->held)
		choice->focused = close ? BUTTON_CLOSE : BUTTON_WAIT;
}

static void press_key(struct choice *choice, const struct choice_input *input)
{
	switch (input->code) {
	case KEY_LEFT:
	case KEY_UP:
	case BTN_DPAD_LEFT:
	case BTN_DPAD_UP:
		move_focus(choice, input, false);
		break;
	case KEY_RIGHT:
	case KEY_DOWN:
	case BTN_DPAD_RIGHT:
	case BTN_DPAD_DOWN:
		move_focus(choice, input, true);
		break;
	case KEY_TAB:
		move_focus(choice, input, choice->focused != BUTTON_CLOSE);
		break;
	case KEY_ENTER:
	case KEY_KPENTER:
	case KEY_SPACE:
	case KEY_OK:
	case KEY_SELECT:
	case BTN_0:
	case BTN_SOUTH:
		begin_press(choice, input, choice->focused ? choice->focused : BUTTON_WAIT);
		break;
	case KEY_ESC:
	case KEY_BACK:
	case BTN_EAST:
		begin_press(choice, input, BUTTON_WAIT);
		break;
	default:
		reject_early_input(choice, input);
	}
}

enum button choice_handle_input(struct choice *choice, const struct choice_input *input)
{
	switch (input->type) {
	case ANR_EVENT_TOUCH_DOWN:
		begin_press(choice, input, input->over);
		break;
	case ANR_EVENT_TOUCH_MOVE:
		if (is_held_by(choice, ANR_EVENT_TOUCH_DOWN, input))
			choice->slid_off = input->over != choice->held;
		break;
	case ANR_EVENT_TOUCH_UP:
	case ANR_EVENT_TOUCH_CANCEL:
		return end_press(choice, ANR_EVENT_TOUCH_DOWN, input);
	case ANR_EVENT_POINTER_MOTION:
		choice->hovered = input->over;
		if (choice->press.type == ANR_EVENT_BUTTON)
			choice->slid_off = input->over != choice->held;
		break;
	case ANR_EVENT_BUTTON:
		if (!input->pressed)
			return end_press(choice, input->type, input);
		begin_press(choice, input, input->code == BTN_LEFT ? input->over : BUTTON_NONE);
		break;
	case ANR_EVENT_KEY:
		if (!input->pressed)
			return end_press(choice, input->type, input);
		if (!input->repeated)
			press_key(choice, input);
		break;
	case ANR_EVENT_ENCODER:
		move_focus(choice, input, input->value > 0);
		break;
	case ANR_EVENT_AXIS:
		/*
		 * Check the time before move_focus() does, so that an axis never postpones
		 * ready_at. A noisy stick would otherwise block all input for ever.
		 */
		if (input->time >= choice->ready_at &&
		    (input->code == ABS_HAT0X || input->code == ABS_X) &&
		    (input->value > AXIS_THRESHOLD || input->value < -AXIS_THRESHOLD))
			move_focus(choice, input, input->value > 0);
		break;
	default:
		break;
	}
	return BUTTON_NONE;
}

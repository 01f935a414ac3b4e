/* Tests the modifiers, keysyms, text and repeat flag that keymap_apply() adds to events. */
#include <linux/input.h>
#include <string.h>
#include <xkbcommon/xkbcommon-keysyms.h>

#include "keymap.h"
#include "unit.h"

static struct keymap *load(const char *layout)
{
	struct keymap *keymap;
	struct error error;

	ck_assert_msg(
		keymap_create(&(struct keymap_names){ layout, "", "", "" }, &keymap, &error) == 0,
		"%s", error.message);
	return keymap;
}

static struct event send_key(struct keymap *keymap, uint32_t code, uint16_t flags)
{
	struct event event = { .type = EVENT_KEY, .code = code, .flags = flags };

	keymap_apply(keymap, &event);
	return event;
}

static struct event type(struct keymap *keymap, uint32_t code)
{
	const struct event press = send_key(keymap, code, EVENT_PRESSED);

	ck_assert_int_eq(send_key(keymap, code, 0).text[0], '\0');
	return press;
}

static void expect_text(struct keymap *keymap, uint32_t code, const char *text)
{
	const struct event press = type(keymap, code);

	ck_assert_str_eq(press.text, text);
}

TEST(modifiers_are_set_on_keys_and_touches)
{
	struct keymap *keymap = load("us");
	struct event touch = { .type = EVENT_TOUCH_DOWN };

	ck_assert_uint_eq(send_key(keymap, KEY_LEFTSHIFT, EVENT_PRESSED).modifiers, MODIFIER_SHIFT);
	ck_assert_uint_eq(type(keymap, KEY_A).keysym, XKB_KEY_A);
	keymap_apply(keymap, &touch);
	ck_assert_uint_eq(touch.modifiers, MODIFIER_SHIFT);
	ck_assert_uint_eq(send_key(keymap, KEY_LEFTSHIFT, EVENT_CANCELLED).modifiers, 0);
	expect_text(keymap, KEY_A, "a");
	type(keymap, KEY_CAPSLOCK);
	ck_assert_uint_eq(type(keymap, KEY_A).modifiers, MODIFIER_CAPS_LOCK);
	keymap_destroy(keymap);
}

TEST(shift_stays_active_while_either_keyboard_holds_it)
{
	struct keymap *keymap = load("us");

	send_key(keymap, KEY_LEFTSHIFT, EVENT_PRESSED);
	type(keymap, KEY_LEFTSHIFT);
	expect_text(keymap, KEY_A, "A");
	send_key(keymap, KEY_LEFTSHIFT, 0);
	expect_text(keymap, KEY_A, "a");
	keymap_destroy(keymap);
}

TEST(control_characters_give_no_text)
{
	struct keymap *keymap = load("us");

	expect_text(keymap, KEY_ENTER, "");
	expect_text(keymap, KEY_DELETE, "");
	send_key(keymap, KEY_LEFTCTRL, EVENT_PRESSED);
	expect_text(keymap, KEY_C, "");
	ck_assert_uint_eq(type(keymap, KEY_C).keysym, XKB_KEY_c);
	keymap_destroy(keymap);
}

TEST(altgr_and_dead_keys_work_in_the_german_layout)
{
	struct keymap *keymap = load("de");

	expect_text(keymap, KEY_Y, "z");
	expect_text(keymap, KEY_APOSTROPHE, "ä");
	expect_text(keymap, KEY_EQUAL, "");
	expect_text(keymap, KEY_E, "é");
	expect_text(keymap, KEY_E, "e");
	ck_assert_uint_eq(send_key(keymap, KEY_RIGHTALT, EVENT_PRESSED).modifiers, MODIFIER_ALTGR);
	expect_text(keymap, KEY_E, "€");
	keymap_destroy(keymap);
}

TEST_LOOP(keys_repeat_and_buttons_do_not, 2)
{
	struct keymap *keymap = _i ? load("us") : NULL;

	ck_assert(type(keymap, KEY_A).flags & EVENT_REPEATS);
	ck_assert(type(keymap, KEY_NUMERIC_1).flags & EVENT_REPEATS);
	ck_assert(!(type(keymap, KEY_LEFTSHIFT).flags & EVENT_REPEATS));
	ck_assert(!(type(keymap, BTN_0).flags & EVENT_REPEATS));
	ck_assert(!(type(keymap, BTN_DPAD_UP).flags & EVENT_REPEATS));
	ck_assert_uint_eq(type(keymap, UINT32_MAX).keysym, 0);
	keymap_destroy(keymap);
}

TEST(the_error_names_an_unknown_layout)
{
	struct keymap *keymap;
	struct error error;

	ck_assert_int_lt(
		keymap_create(&(struct keymap_names){ "klingon", "", "", "" }, &keymap, &error), 0);
	ck_assert_ptr_nonnull(strstr(error.message, "symbols/klingon"));
}

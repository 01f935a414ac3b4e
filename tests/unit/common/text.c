/* Tests that text_escape() and text_repair() turn any bytes into valid UTF-8. */
#include "text.h"
#include "macros.h"
#include "unit.h"

static const struct {
	const char *raw, *escaped, *repaired;
} cases[] = {
	{ "Küche 厨房 🍳", "Küche 厨房 🍳", "Küche 厨房 🍳" },
	{ "a\nb\033[2J", "a\\x0ab\\x1b[2J", "a\nb\033[2J" },
	{ "\xc2\x9bm", "\\xc2\\x9bm", "\xc2\x9bm" },
	{ "caf\xe9", "caf\\xe9", "caf\\xe9" },
	{ "\xc0\xaf", "\\xc0\\xaf", "\\xc0\\xaf" },
	{ "\xed\xa0\x80", "\\xed\\xa0\\x80", "\\xed\\xa0\\x80" },
	{ "\xf4\x90\x80\x80", "\\xf4\\x90\\x80\\x80", "\\xf4\\x90\\x80\\x80" },
};

TEST_LOOP(any_bytes_become_valid_utf8, ARRAY_LENGTH(cases))
{
	char out[64];

	ck_assert_str_eq(text_escape(out, sizeof(out), cases[_i].raw), cases[_i].escaped);
	ck_assert_str_eq(text_escape(out, sizeof(out), cases[_i].escaped), cases[_i].escaped);
	ck_assert_str_eq(text_repair(out, sizeof(out), cases[_i].raw), cases[_i].repaired);
}

TEST(long_text_is_cut_between_characters)
{
	char out[5];

	ck_assert_str_eq(text_escape(out, sizeof(out), "ab厨"), "ab");
	ck_assert_str_eq(text_escape(out, sizeof(out), "a\n"), "a");
}

/* Tests that other spellings, quotes and encodings give the same settings as the usual form. */
#include "support.h"

#define TIMEOUT(form)                                            \
	{                                                        \
		"[defaults]\ntimeout = 90s", "[defaults]\n" form \
	}
#define IN(section, clean, typed)                                \
	{                                                        \
		"[" section "]\n" clean, "[" section "]\n" typed \
	}

static const struct {
	const char *clean, *typed;
} forms[] = {
	TIMEOUT("timeout=90s"),
	TIMEOUT("timeout: 90s"),
	TIMEOUT("TimeOut = 90 S"),
	TIMEOUT("trigger = next-event\n\t  timeout\t=\t90s  \n"),
	TIMEOUT("timeout = 90000ms"),
	TIMEOUT("timeout = 1.5 min"),
	TIMEOUT("timeout = 1,5 minutes"),
	TIMEOUT("timeout = 1min 30s"),
	TIMEOUT("timeout = 90\u00a0s"),
	TIMEOUT("timeout = \"90s\" # it's \"long\""),
	TIMEOUT("timeout = '90s'"),
	TIMEOUT("timeout = “90s”"),
	TIMEOUT("timeout = 90s ; a = b"),
	TIMEOUT("timeout = 90s#why"),
	TIMEOUT("timeout = 90s;"),
	TIMEOUT("timeout = 1s\ntimeout = 90s"),
	TIMEOUT("  # one\r  ; two\rtimeout = 90s\r"),
	IN("defaults", "timeout = 500ms", "timeout = 0.5 s"),
	IN("defaults", "timeout = 500ms", "timeout = .5s"),
	IN("defaults", "timeout = 500ms", "timeout = 0,500 s"),
	IN("defaults", "kill-after = 0s", "kill_after = 0"),
	IN("defaults", "trigger = deadline", "TRIGGER = Deadline"),
	IN("defaults", "drop-input-after = never", "Drop Input After = NEVER"),
	IN("defaults", "timeout-multiplier = 2.5", "timeout-multiplier = 2,5x"),
	IN("defaults", "kill-signal = SIGKILL", "kill-signal = kill"),
	IN("defaults", "kill-signal = SIGKILL", "kill-signal = 9"),
	IN("display", "size = 800x480", "size = 800 X 480"),
	IN("display", "size = 800x480", "size = 800×480"),
	IN("access", "focus-users = a b", "focus-users = \"a\", 'b' # c"),
	IN("access", "focus-users = a b", "focus-users = \"a,b\""),
	IN("keyboard", "layout = de(T3),us", "layout = DE(T3),US"),
	IN("keyboard", "system-keys = KEY_A KEY_1 BTN_0", "system-keys = key_a, 1, 0x100"),
	IN("keyboard", "system-keys =", "system-keys = none"),
	IN("reports", "max-size = 2M", "max-size = 2048 kB"),
	IN("reports", "max-size = 2M", "max-size = 2097152"),
	IN("device d", "grab = yes", "grab = True"),
	IN("device d", "rotation = 90", "rotation = 90\xb0"),
	IN("device d", "match-id = 0eef:0001", "match-id = 0xEEF : 0x1"),
	IN("device d", "axes = ABS_Z ABS_RX", "axes = z, abs_rx"),
	IN("device d", "calibration = 1 0 0 0 1 0", "calibration = \"1.0, 0, 0, 0, 1.0, 0\""),
	IN("device d", "match-name = \"Bob's 7\"\" pad\"", "match-name = Bob's 7\" pad # Bob's"),
	{ "[app Küche]", "\xef\xbb\xbf  [ APP  \"Küche\" ]  ; a [comment]\r\n" },
	{ "[app Küche]", "[app K\xfc"
			 "che]" },
};

TEST_LOOP(a_variant_spelling_loads_like_the_clean_one, ARRAY_LENGTH(forms))
{
	AUTO_CONFIG struct config *clean = load_good(forms[_i].clean);
	AUTO_CONFIG struct config *typed = load_good(forms[_i].typed);
	AUTO_CONFIG struct config *empty = load_good("");
	AUTO_FREE char *expected = printed(clean);
	AUTO_FREE char *actual = printed(typed);
	AUTO_FREE char *defaults = printed(empty);

	ck_assert_str_eq(actual, expected);
	ck_assert_str_ne(actual, defaults);
}

TEST(utf16_as_saved_by_notepad_loads)
{
	static const uint16_t text[] = u"\ufeff[app Küche]\r\ntimeout = 2 min\r\n";

	write_bytes("anrd.conf", text, sizeof(text) - sizeof(text[0]));

	AUTO_CONFIG struct config *config = load_good(NULL);
	ck_assert_uint_eq(config_get_policy(config, "Küche")->timeout, 120 * SEC);
}

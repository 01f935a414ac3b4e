/* Tests that each error in a configuration file is reported with its file, line and cause. */
#include "support.h"

#define IN(section, line, cause)                              \
	{                                                     \
		"[" section "]\n" line, "anrd.conf:2: " cause \
	}
#define SIXTEEN "0123456789abcdef"

static const struct {
	const char *text, *message;
} faults[] = {
	{ "timeout = 5s", "anrd.conf:1: 'timeout' belongs under [defaults]" },
	{ "Title: mine", "anrd.conf:1: 'Title' comes before any [section]" },
	{ "\r\n\r\n[default]", "anrd.conf:3: unknown section 'default'; did you mean 'defaults'?" },
	{ "[kiosk]", "anrd.conf:1: unknown section 'kiosk'; for an app, write [app kiosk]" },
	{ "[]", "anrd.conf:1: unknown section ''" },
	{ "[app]", "anrd.conf:1: the section needs a name: [app NAME]" },
	{ "[display one]", "anrd.conf:1: [display] takes no name" },
	{ "[app a", "anrd.conf:1: the section's heading has no ']'" },
	{ "[app a] timeout = 1s", "anrd.conf:1: only a comment may follow a section's heading" },
	{ "[app " SIXTEEN SIXTEEN SIXTEEN SIXTEEN "]",
	  "anrd.conf:1: the section's name: it has 64 bytes, and the limit is 63" },
	IN("defaults", "timeout 5s\nnext = fault",
	   "expected 'key = value', '[section]' or a '#' comment"),
	IN("defaults", "timeuot = 5s", "unknown key 'timeuot'; did you mean 'timeout'?"),
	IN("defaults", "grace = 5s", "unknown key 'grace'; did you mean 'kill-grace'?"),
	IN("defaults", "colour\033[2J = red", "unknown key 'colour\\x1b[2J'"),
	IN("defaults", "user = a", "'user' belongs under [app NAME]"),
	IN("app a", "timeout-multiplier = 2", "'timeout-multiplier' belongs under [defaults]"),
	IN("defaults", "timeout = # none", "timeout: the value is missing"),
	IN("defaults", "timeout = 5", "timeout: '5' has no unit; write 5s or 5ms"),
	IN("defaults", "timeout = 5,000 ms",
	   "timeout: the comma in '5,000' could mark decimals or thousands; write a point or "
	   "nothing"),
	IN("defaults", "timeout = 5 000 ms",
	   "timeout: '5 000 ms' is not a time such as 5s, 500ms or 2min"),
	IN("defaults", "timeout = -1s", "timeout: '-1s' is not a time such as 5s, 500ms or 2min"),
	IN("defaults", "timeout = never",
	   "timeout: 'never' is not a time such as 5s, 500ms or 2min"),
	IN("defaults", "timeout = 0", "timeout: '0' is not between 1ms and 1000h"),
	IN("defaults", "kill-after = 99999999999999999999s",
	   "kill-after: '99999999999999999999s' is not between 0s and 1000h"),
	IN("defaults", "timeout-multiplier = 0",
	   "timeout-multiplier: '0' is not between 0.01 and 100"),
	IN("defaults", "timeout-multiplier = 200%",
	   "timeout-multiplier: '200%' is not a factor such as 2 or 1.5"),
	IN("defaults", "trigger = deadlin",
	   "trigger: unknown value 'deadlin'; did you mean 'deadline'?"),
	IN("defaults", "background-action = ask",
	   "background-action: 'ask' is not one of: report, kill"),
	IN("defaults", "kill-signal = SIGTREM",
	   "kill-signal: unknown value 'SIGTREM'; did you mean 'SIGTERM'?"),
	IN("display", "size = 800", "size: '800' is not WIDTHxHEIGHT, such as 800x480"),
	IN("display", "size = 800x", "size: '800x' is not WIDTHxHEIGHT, such as 800x480"),
	IN("display", "size = 0x480", "size: a side of '0x480' is not between 1 and 32767"),
	IN("app a", "grants = spy\ntimeout = 1s",
	   "grants: [app a] also needs 'user =', or any user could take the name and its grants"),
	IN("app a", "grants = spy root",
	   "grants: 'root' is not one of: system-layer, spy, dialog, start-service, broadcast, "
	   "use-provider"),
	IN("app a", "user = a b", "user: 'a b' is not one user's name or number"),
	{ "[watch a]\ntimeout = 1s",
	  "anrd.conf:1: [watch a] needs 'exe =' or 'unit =', to say which program" },
	IN("watch a", "exe = ui", "exe: 'ui' is not a whole path, such as /usr/bin/legacy-ui"),
	IN("watch a", "unit = ui.target", "unit: no program runs in 'ui.target'; name its service"),
	IN("watch a", "grants = spy", "'grants' belongs under [app NAME]"),
	IN("app a", "exe = /bin/ui", "'exe' belongs under [watch NAME]"),
	IN("access", "focus-users = a;b", "focus-users: 'a;b' is not one user's name or number"),
	IN("keyboard", "system-keys = KEY_POWR",
	   "system-keys: unknown key code 'KEY_POWR'; did you mean 'KEY_POWER'?"),
	IN("keyboard", "system-keys = 116",
	   "system-keys: write the name of code 116, or its number in hex with 0x"),
	IN("keyboard", "system-keys = a b c d e f g h i j k l m n o p q",
	   "system-keys: more than 16 keys"),
	IN("reports", "max-count = 1.5", "max-count: '1.5' is not a whole number"),
	IN("reports", "max-size = 8", "max-size: '8' is not between 4K and 1024G"),
	IN("reports", "on-report = up 'a", "on-report: the closing ' is missing"),
	IN("reports", "on-report = '' a", "on-report: the program's name is empty"),
	IN("reports", "on-report = up > log",
	   "on-report: no shell runs the command, so '>' would not work; put it in quotes, or use "
	   "sh -c '...'"),
	IN("device d", "grab = maybe", "grab: 'maybe' is not one of: yes, no"),
	IN("device d", "rotation = 80", "rotation: '80' is not one of: 0, 90, 180, 270"),
	IN("device d", "match-id = 12345:1",
	   "match-id: expected VENDOR:PRODUCT in hex, such as 0eef:0001 or 0eef:*"),
	IN("device d", "match-id = *:*", "match-id: for every device, write match-name = *"),
	IN("device d", "match-name = \"eGalax", "match-name: the closing \" is missing"),
	IN("device d", "axes = ABS_X", "axes: expected two axes, such as ABS_Z ABS_RX"),
	IN("device d", "axes = ABS_X ABS_X", "axes: x and y cannot be the same axis"),
	IN("device d", "axes = ABS_X 0x40", "axes: unknown axis '0x40'"),
	IN("device d", "calibration = 1,5 0 0 0 1,5 0",
	   "calibration: expected 6 numbers with decimal points, such as 1 0 0 0 1 0, but found 8"),
	IN("device d", "calibration = nan 0 0 0 1 0", "calibration: 'nan' is not a number"),
	IN("device d", "calibration = 1 0 0 1 0 0",
	   "calibration: this matrix would put every touch on one line"),
};

TEST_LOOP(an_error_gives_file_line_and_cause, ARRAY_LENGTH(faults))
{
	ck_assert_str_eq(load_bad(faults[_i].text), faults[_i].message);
}

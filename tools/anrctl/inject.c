/* `anrctl inject`: turns its arguments into an "inject" request for the status socket. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "jsonx.h"
#include "query.h"

enum {
	MAX_NUMBERS = 5
};

/*
 * The kinds of input. `members` names the request's member for each argument after the kind. The
 * first `required` arguments must be given, and the rest are optional.
 */
static const struct inject_kind {
	const char *name, *usage;
	int required;
	const char *members[MAX_NUMBERS];
} kinds[] = {
	{ "tap", "X Y", 2, { "x", "y" } },
	{ "swipe", "X1 Y1 X2 Y2 [MS]", 4, { "x", "y", "to_x", "to_y", "duration_ms" } },
	{ "key", "KEY", 1, { "key" } },
	{ "click", "X Y [BUTTON]", 2, { "x", "y", "button" } },
	{ "move", "X Y", 2, { "x", "y" } },
	{ "scroll", "X Y DY [DX]", 3, { "x", "y", "dy", "dx" } },
	{ "turn", "STEPS", 1, { "steps" } },
};

static int put_argument(const struct invocation *invocation, json_t *request, const char *member,
			const char *text)
{
	const bool may_be_name = strcmp(member, "key") == 0 || strcmp(member, "button") == 0;
	char *end;
	const double number = strtod(text, &end);
	const bool numeric =
		end != text && isfinite(number) &&
		(!*end || (strcmp(member, "duration_ms") == 0 && strcmp(end, "ms") == 0));

	if (numeric)
		json_object_set_new(request, member, json_real(number));
	else if (may_be_name)
		json_object_set_new(request, member, jsonx_text(text));
	else
		return fail(invocation, "'%s' is not a number", text);
	return 0;
}

static int build(const struct invocation *invocation, const struct inject_kind *kind,
		 json_t *request)
{
	static const char *const actions[] = { "down", "move", "up" };
	const char *duration = invocation_get(invocation, "duration");
	const char *id = invocation_get(invocation, "id");
	const int count = invocation->count - 1;

	if (count < kind->required || count > MAX_NUMBERS || !kind->members[count - 1])
		return fail(invocation, "the usage is: anrctl inject %s %s", kind->name,
			    kind->usage);
	jsonx_set_text(request, "type", kind->name);
	for (int i = 0; i < count; i++)
		if (put_argument(invocation, request, kind->members[i],
				 invocation->arguments[i + 1]))
			return EXIT_ERROR;
	for (size_t i = 0; i < ARRAY_LENGTH(actions); i++)
		if (invocation_get(invocation, actions[i]))
			jsonx_set_text(request, "action", actions[i]);
	if (id && put_argument(invocation, request, "id", id))
		return EXIT_ERROR;
	return duration ? put_argument(invocation, request, "duration_ms", duration) : 0;
}

static int run(const struct invocation *invocation)
{
	json_auto_t *request = query_new("inject");

	for (size_t i = 0; i < ARRAY_LENGTH(kinds); i++) {
		if (strcmp(kinds[i].name, invocation->arguments[0]) != 0)
			continue;
		if (build(invocation, &kinds[i], request) != 0)
			return EXIT_ERROR;
		return query_and_print(invocation, json_incref(request),
				       json_object_get(request, "duration_ms") ? QUERY_NO_TIMEOUT
									       : QUERY_WITH_TIMEOUT,
				       NULL);
	}
	return fail(invocation, "cannot inject '%s'; try 'anrctl inject --help'",
		    invocation->arguments[0]);
}

const struct verb verb_inject = {
	.name = "inject",
	.usage = "tap|key|swipe|... ARG...",
	.summary = "simulate input from a device",
	.help = "  tap X Y                  touch the screen at X Y, in display pixels\n"
		"  swipe X1 Y1 X2 Y2 [MS]   drag a finger for MS milliseconds (default: 300)\n"
		"  key KEY                  press and release a key, such as KEY_A, enter or 30\n"
		"  click X Y [BUTTON]       click a pointer button (default: BTN_LEFT)\n"
		"  move X Y                 move the pointer\n"
		"  scroll X Y DY [DX]       scroll by wheel notches; positive is down or right\n"
		"  turn STEPS               turn a rotary encoder; positive is clockwise\n\n"
		"  --duration MS            hold a tap, key or click for this long\n"
		"  --down, --move, --up     send only the press, the motion or the release;\n"
		"                           after --down, the finger, key or button stays down\n"
		"  --id N                   the finger for --down, --move and --up (default: 0)\n",
	.min_arguments = 1,
	.max_arguments = -1,
	.flags = { "duration=", "down", "move", "up", "id=" },
	.run = run,
};

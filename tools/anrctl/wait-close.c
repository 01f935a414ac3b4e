/* `anrctl wait` and `anrctl close`, which do the same as the two buttons of the ANR dialog. */
#include "query.h"

static int run(const struct invocation *invocation)
{
	json_t *request = json_pack("{ss ss}", "cmd", invocation->verb->name, "app",
				    invocation->arguments[0]);

	return query_and_print(invocation, request, QUERY_WITH_TIMEOUT, NULL);
}

const struct verb verb_wait = {
	.name = "wait",
	.usage = "APP",
	.summary = "give a hung app more time",
	.help = "APP is a name or a PID. The dialog asks again after another timeout, and a "
		"planned\n"
		"kill is put off by the timeout or by kill-after, whichever is longer.\n",
	.min_arguments = 1,
	.max_arguments = 1,
	.run = run,
};

const struct verb verb_close = {
	.name = "close",
	.usage = "APP",
	.summary = "kill an app",
	.help = "APP is a name or a PID. It gets kill-signal once a report that is under way is\n"
		"stored, and SIGKILL after kill-grace.\n",
	.min_arguments = 1,
	.max_arguments = 1,
	.run = run,
};

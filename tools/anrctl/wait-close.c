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
	.help = "APP is a name or a PID. The dialog asks again after another timeout. A scheduled\n"
		"kill is delayed by the app's timeout or by kill-after, whichever is longer.\n",
	.min_arguments = 1,
	.max_arguments = 1,
	.run = run,
};

const struct verb verb_close = {
	.name = "close",
	.usage = "APP",
	.summary = "kill an app",
	.help = "APP is a name or a PID. If a report is being written, anrd stores it first. anrd\n"
		"then sends the signal that kill-signal sets, and SIGKILL after kill-grace.\n",
	.min_arguments = 1,
	.max_arguments = 1,
	.run = run,
};

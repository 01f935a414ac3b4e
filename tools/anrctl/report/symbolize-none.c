/* Replaces symbolize.c in a build without libdw: it rejects --debug-dir and --sysroot. */
#include "symbolize.h"

int report_symbolize(const struct invocation *invocation, json_t *report UNUSED,
		     json_t *notes UNUSED)
{
	if (invocation_get(invocation, "debug-dir") || invocation_get(invocation, "sysroot"))
		return fail(invocation,
			    "this anrctl was built without libdw, and cannot symbolise");
	return 0;
}

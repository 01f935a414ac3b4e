/* `anrctl doctor`: runs the checks of the other files in this folder, and prints the findings. */
#include "doctor.h"

#include <stdlib.h>
#include <string.h>

#include "config.h"
#include "jsonx.h"
#include "terminal.h"

enum {
	STATUS_WIDTH = 9,
	NAME_WIDTH = 15,
};

static const struct {
	const char *name;
	enum style style;
} findings[] = {
	[FINDING_OK] = { "ok", STYLE_GREEN },
	[FINDING_UNKNOWN] = { "unknown", STYLE_DIM },
	[FINDING_WARNING] = { "warning", STYLE_YELLOW },
	[FINDING_FAILURE] = { "failure", STYLE_RED },
};

static void print_finding(const char *name, enum finding finding, const char *detail,
			  const char *fix)
{
	const int indent = STATUS_WIDTH + NAME_WIDTH;

	terminal_print(findings[finding].style, "%-*s", STATUS_WIDTH, findings[finding].name);
	terminal_print(STYLE_BOLD, "%-*s", NAME_WIDTH, name);
	terminal_print_wrapped(STYLE_PLAIN, indent, "%s", detail);
	if (!fix)
		return;
	terminal_print(STYLE_CYAN, "%*s%s ", indent - 2, "", terminal_glyph("→", ">"));
	terminal_print_wrapped(STYLE_CYAN, indent, "%s", fix);
}

void doctor_note(struct doctor *doctor, const char *name, enum finding finding, const char *fix,
		 const char *format, ...)
{
	char detail[1024];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(detail, sizeof(detail), format, arguments);
	va_end(arguments);

	json_t *check = json_pack("{ss ss so}", "name", name, "status", findings[finding].name,
				  "detail", jsonx_text(detail));
	jsonx_set_text(check, "mend", fix);
	json_array_append_new(doctor->checks, check);
	if (!doctor->invocation->json)
		print_finding(name, finding, detail, fix);
}

const char *doctor_get_path(const struct doctor *doctor, const char *flag, const char *member,
			    const char *fallback)
{
	const char *given = invocation_get(doctor->invocation, flag);
	const char *running = jsonx_get_text(doctor->daemon, member);

	return given ? given : running[0] ? running : fallback;
}

static int count(const struct doctor *doctor, enum finding finding)
{
	int found = 0;

	for (size_t i = 0; i < json_array_size(doctor->checks); i++)
		found += strcmp(jsonx_get_text(json_array_get(doctor->checks, i), "status"),
				findings[finding].name) == 0;
	return found;
}

static int run(const struct invocation *invocation)
{
	json_auto_t *checks = json_array();
	struct doctor doctor = { .invocation = invocation, .checks = checks };

	doctor_check_daemon(&doctor);
	doctor_check_setup(&doctor);
	doctor_check_store(&doctor);
	doctor_check_stacks(&doctor);
	doctor_check_kernel(&doctor);
	doctor_check_namespace(&doctor);
	config_destroy(doctor.config);
	json_decref(doctor.dump);

	const int failures = count(&doctor, FINDING_FAILURE);
	const int warnings = count(&doctor, FINDING_WARNING);
	if (invocation->json) {
		json_auto_t *reply = json_pack("{sb si si sO}", "ok", true, "failures", failures,
					       "warnings", warnings, "checks", checks);

		print_json(reply);
	} else {
		printf("\n%d failure%s, %d warning%s.\n", failures, failures == 1 ? "" : "s",
		       warnings, warnings == 1 ? "" : "s");
	}
	return failures > 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}

const struct verb verb_doctor = {
	.name = "doctor",
	.usage = "",
	.summary = "check this system and suggest fixes",
	.help = "Checks what the running anrd needs. If anrd is not running, the checks assume\n"
		"that the current user will start it. A warning means that a feature is missing\n"
		"or limited. A failure means that input or reports do not work, and makes the\n"
		"exit status 1. To test stacks, it examines two children of its own that hang.\n\n"
		"  --config FILE     check this configuration file\n"
		"  --state-dir DIR   check this folder as the place to store reports\n",
	.flags = { "config=", "state-dir=" },
	.run = run,
};

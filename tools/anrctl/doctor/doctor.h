/* The state and the helpers that the checks of `anrctl doctor` share. */
#pragma once

#include <sys/types.h>

#include "anrctl.h"

enum finding {
	FINDING_OK,
	FINDING_UNKNOWN, /* the check could not be made, usually because permission is denied */
	FINDING_WARNING, /* anrd works, but a feature is missing or limited */
	FINDING_FAILURE, /* input or reports do not work */
};

struct doctor {
	const struct invocation *invocation;
	json_t *checks;
	json_t *dump;            /* anrd's reply to "dump"; NULL if there was none */
	const json_t *daemon;    /* the member "daemon" of dump; or NULL */
	bool daemon_unreachable; /* anrd seems to run, but refused us or did not answer */
	struct config *config;   /* NULL if it cannot be read */
};

/*
 * Records the result of the check `name`, and prints it unless --json was given. `fix` tells the
 * user what to do, and may be NULL unless the finding is a warning or a failure. In JSON it is the
 * member "mend".
 */
PRINTF_LIKE(5, 6)
void doctor_note(struct doctor *doctor, const char *name, enum finding finding, const char *fix,
		 const char *format, ...);

/*
 * Call these in this order. doctor_check_daemon() sets dump, daemon and daemon_unreachable, and
 * doctor_check_setup() sets config. The later checks read those fields.
 */
void doctor_check_daemon(struct doctor *doctor);
void doctor_check_setup(struct doctor *doctor);
void doctor_check_store(struct doctor *doctor);
void doctor_check_stacks(struct doctor *doctor);
void doctor_check_kernel(struct doctor *doctor);
void doctor_check_namespace(struct doctor *doctor);

/* Whether the PIDs in anrd's reply mean the same processes to anrctl. */
bool doctor_shares_pids(const struct doctor *doctor);

/*
 * Gets the capabilities of anrd's probe process or, if anrd is not running, those of anrctl.
 * Returns false if they cannot be found out.
 */
bool doctor_get_capabilities(const struct doctor *doctor, uint64_t *capabilities);

/*
 * Returns the value of `flag` if it was given, otherwise `member` of doctor->daemon if anrd has
 * answered, otherwise `fallback`.
 */
const char *doctor_get_path(const struct doctor *doctor, const char *flag, const char *member,
			    const char *fallback);

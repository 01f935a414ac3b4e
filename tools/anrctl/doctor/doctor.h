/* What the checks of `anrctl doctor` share. */
#pragma once

#include <sys/types.h>

#include "anrctl.h"

enum finding {
	FINDING_OK,
	FINDING_UNKNOWN, /* this user cannot tell */
	FINDING_WARNING, /* anrd works, with less */
	FINDING_FAILURE, /* input or reports do not work */
};

struct doctor {
	const struct invocation *invocation;
	json_t *checks;
	json_t *dump;            /* the daemon's answer; NULL without one */
	const json_t *daemon;    /* its member of that name */
	bool daemon_unreachable; /* a daemon runs, but tells us nothing */
	struct config *config;   /* NULL if it cannot be read */
};

/* mend says what to do about it, and is NULL where all is well. */
PRINTF_LIKE(5, 6)
void doctor_note(struct doctor *doctor, const char *name, enum finding finding, const char *fix,
		 const char *format, ...);

/* Each notes its findings. The first two fill in what the others go by. */
void doctor_check_daemon(struct doctor *doctor);
void doctor_check_setup(struct doctor *doctor);
void doctor_check_store(struct doctor *doctor);
void doctor_check_kernel(struct doctor *doctor);

/* A path as the flag gives it, else as the running daemon has it, else the default. */
const char *doctor_get_path(const struct doctor *doctor, const char *flag, const char *member,
			    const char *fallback);

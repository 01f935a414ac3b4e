/* The components on an injected clock, with the default limits. Times are milliseconds. */
#pragma once

#include <errno.h>

#include "components.h"
#include "unit.h"

struct actor {
	struct component_app app;
	struct app_clock clock;
	char seen[4096]; /* such as "service-create service-start", or "receipt:b:110 reply:0" */
	struct call_body last;
};

extern struct components components;
extern uint64_t now;
extern char launched[256];

struct actor *join(const char *name);
void leave(struct actor *actor);
void run(void);
void advance(uint64_t milliseconds);

/* Returns the registration's id. */
uint32_t offer(struct actor *actor, enum registration_type type, const char *name, int32_t value);
/* Returns the request's id. */
uint32_t ask(struct actor *caller, enum request_type type, const char *name, uint32_t flags,
	     const struct call_target *targets, size_t count);

/* The oldest work that has an id; body may be NULL. */
void done(struct actor *actor, const struct call_body *body);
void done_all(struct actor *actor);

/* The type of the work that is an ANR, or 0. */
uint32_t overdue(const struct actor *actor);
/* It is not overdue a millisecond earlier. */
void overdue_after(const struct actor *actor, uint64_t milliseconds, enum work_type type);

#define SAW(actor, words)                               \
	do {                                            \
		ck_assert_str_eq((actor)->seen, words); \
		(actor)->seen[0] = '\0';                \
	} while (0)

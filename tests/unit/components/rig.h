/* The components on an injected clock, with the default limits. Times are milliseconds. */
#pragma once

#include <errno.h>

#include "components.h"
#include "unit.h"

struct test_app {
	struct component_app app;
	struct app_clock clock;
	char seen[4096]; /* such as "service-create service-start", or "receipt:b:110 reply:0" */
	struct call_body last;
};

extern struct components components;
extern uint64_t now;
extern char launched[256];

struct test_app *add_app(const char *name);
void remove_app(struct test_app *test);
void run(void);
void advance(uint64_t milliseconds);

/* Returns the registration's id. */
uint32_t add_registration(struct test_app *test, enum registration_type type, const char *name,
			  int32_t value);
/* Returns the request's id. */
uint32_t send_request(struct test_app *caller, enum request_type type, const char *name,
		      uint32_t flags, const struct call_target *targets, size_t count);

/* The oldest work that has an id; body may be NULL. */
void finish_oldest(struct test_app *test, const struct call_body *body);
void finish_all(struct test_app *test);

/* The type of the work that is an ANR, or 0. */
uint32_t overdue(const struct test_app *test);
/* It is not overdue a millisecond earlier. */
void overdue_after(const struct test_app *test, uint64_t milliseconds, enum work_type type);

#define SAW(test, words)                               \
	do {                                           \
		ck_assert_str_eq((test)->seen, words); \
		(test)->seen[0] = '\0';                \
	} while (0)

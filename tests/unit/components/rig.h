/*
 * The test rig for daemon/components/: a simulated clock, and apps with the default timeouts that
 * record the messages they get.
 */
#pragma once

#include <errno.h>

#include "components.h"
#include "unit.h"

struct test_app {
	struct component_app app;
	struct app_clock clock;
	/* The messages so far, such as "service-create service-start" or "a:ok b:late reply:ok". */
	char seen[4096];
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

/* Finishes the app's oldest work that has an id. body may be NULL. */
void finish_oldest(struct test_app *test, const struct call_body *body);
void finish_all(struct test_app *test);

/* Returns the type of the app's most overdue work if that is an ANR, or else 0. */
uint32_t overdue(const struct test_app *test);
/* Checks that work of this type becomes an ANR after exactly this time, and not 1 ms earlier. */
void overdue_after(const struct test_app *test, uint64_t milliseconds, enum work_type type);

/* Checks the messages that the app has got since the last SAW(), and clears them. */
#define SAW(test, words)                               \
	do {                                           \
		ck_assert_str_eq((test)->seen, words); \
		(test)->seen[0] = '\0';                \
	} while (0)

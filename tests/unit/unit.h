/* TEST(name) { ... } defines a test for the check library, and adds it to the program's suite. */
#pragma once

#include <check.h>
#include <stdio.h>

void unit_add(const TTest *test, int runs);

/* The body runs with _i from 0 to runs - 1. */
#define TEST_LOOP(name, runs)                                     \
	static const TTest *name##_get(void);                     \
	__attribute__((constructor)) static void name##_add(void) \
	{                                                         \
		unit_add(name##_get(), runs);                     \
	}                                                         \
	static void name##_body(int _i);                          \
	START_TEST(name)                                          \
	{                                                         \
		name##_body(_i);                                  \
	}                                                         \
	END_TEST                                                  \
	static const TTest *name##_get(void)                      \
	{                                                         \
		return name;                                      \
	}                                                         \
	static void name##_body(int _i __attribute__((unused)))

#define TEST(name) TEST_LOOP(name, 1)

/*
 * Ends a test that cannot run on this machine. The check library has no result "skipped", so the
 * test passes, and scripts/tally.py counts the printed "SKIP:" lines.
 */
#define SKIP(reason)                          \
	do {                                  \
		printf("SKIP: %s\n", reason); \
		return;                       \
	} while (0)

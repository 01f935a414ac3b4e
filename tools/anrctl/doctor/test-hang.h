/* A child process that hangs in a known way, below known calls. */
#pragma once

#include <stdint.h>
#include <sys/types.h>

enum test_hang_kind {
	TEST_HANG_LOCK, /* it waits for a mutex that its second thread holds */
	TEST_HANG_LOOP, /* it computes without end */
};

enum {
	TEST_HANG_CALLS = 3,
};

struct test_hang {
	pid_t pid; /* 0 if there is no child */
	/* The return addresses on the main thread's stack, innermost first. */
	uintptr_t returns[TEST_HANG_CALLS];
};

/* Returns 0 once the child hangs, or a negative errno. Call test_hang_stop() in both cases. */
int test_hang_start(struct test_hang *hang, enum test_hang_kind kind);
/* Kills and reaps the child. It also dies with its parent. */
void test_hang_stop(struct test_hang *hang);

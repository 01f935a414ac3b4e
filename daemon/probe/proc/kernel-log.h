/*
 * The kernel's log, /dev/kmsg.
 *
 * Its timestamps come from the scheduler's clock, which no system call reads. NTP steers
 * CLOCK_MONOTONIC and not that clock, so the two drift apart: 30 ppm is 2.6 s a day. The probe
 * therefore follows the log, and notes when the newest message has arrived. A report places each
 * message by its distance from that one, so the error does not grow with the uptime.
 */
#pragma once

#include "evidence.h"

/* One moment on both clocks. */
struct kernel_log_anchor {
	uint64_t stamp; /* on the log's clock */
	uint64_t time;  /* on CLOCK_MONOTONIC */
};

struct kernel_log_follower {
	int fd; /* -1 if the log cannot be read */
	/* Call kernel_log_follow() when fd is readable, but not before this time. */
	uint64_t rest_until;
	struct kernel_log_anchor anchor;
};

void kernel_log_follower_init(struct kernel_log_follower *follower);
/* Reads the new messages, and moves the anchor to the newest. */
void kernel_log_follow(struct kernel_log_follower *follower);

/* Adds to the evidence the last 32 messages of the hang and of the 5 s before it. */
void kernel_log_read(struct kernel_log_anchor anchor, struct evidence *evidence);

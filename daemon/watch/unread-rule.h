/*
 * The rule for a watched program, whose unread input is its wait queue. Only a look makes it later,
 * never the mere passing of time, so a probe that is kept waiting accuses nobody.
 */
#pragma once

#include "app-clock.h"
#include "lateness.h"

/* What one look at the program has shown. */
struct poll_result {
	uint64_t at;
	uint64_t since;   /* since when it has had input and read none; 0 if it has none */
	uint32_t waiting; /* at least this many events */
	bool arrived;     /* more has come since the look before */
};

/* The caller owns it, keeps the first three members up to date and zeroes the rest. */
struct unread {
	const struct app_clock *clock;
	uint64_t timeout;
	bool by_deadline;

	struct poll_result poll;
	uint64_t timed_from, confirmed; /* look.since and look.at, on the app's clock */
	bool declared;
};

/* Returns for how long the head had waited if this look ends it, and else 0. */
uint64_t unread_take_poll_result(struct unread *unread, const struct poll_result *poll,
				 uint64_t now);

enum lateness unread_get_lateness(const struct unread *unread, uint64_t now);
/* The head's age on the app's clock. */
uint64_t unread_get_waited(const struct unread *unread, uint64_t now);

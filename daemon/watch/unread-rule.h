/*
 * The ANR rule for a watched program, whose unread input takes the place of a wait queue. Only a
 * new poll result can raise the lateness, and never the passing of time alone. So a watcher that is
 * itself delayed causes no false ANR.
 */
#pragma once

#include "app-clock.h"
#include "lateness.h"

/* What the watcher found at one poll of the program. */
struct poll_result {
	uint64_t at;
	/*
	 * Since when the program has had unread input and has read none of it; 0 if nothing is
	 * unread.
	 */
	uint64_t since;
	uint32_t waiting; /* at least this many events are unread */
	bool arrived;     /* more input has arrived since the previous poll */
};

/* The caller owns this struct, zeroes it, and keeps the first three members up to date. */
struct unread_rule {
	const struct app_clock *clock;
	uint64_t timeout;
	bool by_deadline;

	struct poll_result poll;
	uint64_t timed_from, confirmed; /* poll.since and poll.at, on the app's clock */
	bool declared;
};

/*
 * Stores a new poll result, and decides whether it triggers an ANR. If the result ends the previous
 * wait, returns how long that wait lasted. Otherwise returns 0.
 */
uint64_t unread_take_poll_result(struct unread_rule *unread, const struct poll_result *poll,
				 uint64_t now);

enum lateness unread_get_lateness(const struct unread_rule *unread, uint64_t now);
/* How long the current wait has lasted, on the app's clock. 0 if nothing is unread. */
uint64_t unread_get_waited(const struct unread_rule *unread, uint64_t now);

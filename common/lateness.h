/* How late a window, a piece of work or an app is. daemon/dispatch/rule.c states the rule. */
#pragma once

#include "nsec.h"

enum lateness {
	LATENESS_NONE,
	LATENESS_LAGGING, /* within the timeout, but late enough that the app is sampled */
	LATENESS_STALLED, /* past the timeout, but no ANR has been triggered */
	LATENESS_ANR,
};

/*
 * How long a wait lasts before it is lagging: 1 s, or a quarter of the timeout if that is less, so
 * that even a short timeout leaves time to sample the app before the ANR.
 */
static inline uint64_t lagging_after(uint64_t timeout)
{
	return nsec_min(SEC, timeout / 4);
}

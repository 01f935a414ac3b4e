/* Compares section names, keys and fixed values, and suggests corrections for misspelt ones. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "error.h"

/* Ignores letter case, and treats '-', '_' and ' ' as the same character. */
bool spelling_equal(const char *a, const char *b);

/*
 * Finds the word that the user probably meant. Set `typed` and zero the other fields, and then call
 * near_miss_offer() for each valid word.
 */
struct near_miss {
	const char *typed;
	const char *best; /* the closest word so far; NULL if none is close enough */
	size_t distance;
};

void near_miss_offer(struct near_miss *miss, const char *candidate);

/*
 * Sets an error such as "unknown key 'timout'", where `what` is "key". It adds the suggestion if
 * there is one. Returns -EINVAL.
 */
int near_miss_report(const struct near_miss *miss, const char *what, struct error *error);

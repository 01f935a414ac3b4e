/* The tolerant comparison of words, and the edit distance behind "did you mean". */
#include "spelling.h"

#include <ctype.h>
#include <errno.h>
#include <stdint.h>
#include <string.h>

enum {
	LONGEST_WORD = 40
};

static bool same_letter(char a, char b)
{
	static const char joiners[] = { '-', '_', ' ' };

	if (memchr(joiners, a, sizeof(joiners)))
		return memchr(joiners, b, sizeof(joiners)) != NULL;
	return tolower((unsigned char)a) == tolower((unsigned char)b);
}

bool spelling_equal(const char *a, const char *b)
{
	for (; same_letter(*a, *b); a++, b++)
		if (*a == '\0')
			return true;
	return false;
}

/*
 * Counts the insertions, deletions, substitutions and swaps of adjacent letters that turn a into b.
 * Returns SIZE_MAX if a word is longer than LONGEST_WORD.
 */
static size_t edit_distance(const char *a, const char *b)
{
	const size_t rows = strlen(a), columns = strlen(b);
	size_t cost[LONGEST_WORD + 1][LONGEST_WORD + 1] = { { 0 } };

	if (rows > LONGEST_WORD || columns > LONGEST_WORD)
		return SIZE_MAX;

	for (size_t i = 0; i <= rows; i++) {
		for (size_t j = 0; j <= columns; j++) {
			if (i == 0 || j == 0) {
				cost[i][j] = i + j;
				continue;
			}

			size_t best = MIN(cost[i - 1][j], cost[i][j - 1]) + 1;
			best = MIN(best, cost[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
			if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
			    same_letter(a[i - 2], b[j - 1]))
				best = MIN(best, cost[i - 2][j - 2] + 1);
			cost[i][j] = best;
		}
	}
	return cost[rows][columns];
}

void near_miss_offer(struct near_miss *miss, const char *candidate)
{
	const size_t length = strlen(miss->typed);
	const size_t distance = edit_distance(miss->typed, candidate);
	const bool near = distance <= CLAMP(length / 3, 1, 2) ||
			  (length >= 4 && strcasestr(candidate, miss->typed));

	if (near && (!miss->best || distance < miss->distance)) {
		miss->best = candidate;
		miss->distance = distance;
	}
}

int near_miss_report(const struct near_miss *miss, const char *what, struct error *error)
{
	if (!miss->best)
		return error_set(error, -EINVAL, "unknown %s '%.60s'", what, miss->typed);
	return error_set(error, -EINVAL, "unknown %s '%.60s'; did you mean '%s'?", what,
			 miss->typed, miss->best);
}

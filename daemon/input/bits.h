/*
 * Helpers for two kinds of bit set: byte arrays with one bit for each event code, as in evemu's
 * files, and 64-bit masks.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define BITS_SIZE(count) (((count) + 7) / 8)

static inline bool bits_test(const uint8_t *bits, unsigned index)
{
	return bits[index / 8] & (1U << (index % 8));
}

static inline void bits_assign(uint8_t *bits, unsigned index, bool value)
{
	const unsigned mask = 1U << (index % 8);

	bits[index / 8] = (uint8_t)(value ? bits[index / 8] | mask : bits[index / 8] & ~mask);
}

/* Counts the set bits from index first to index last, both included. */
static inline unsigned bits_count(const uint8_t *bits, unsigned first, unsigned last)
{
	unsigned count = 0;

	for (unsigned index = first; index <= last; index++)
		count += bits_test(bits, index);
	return count;
}

static inline uint64_t bit(unsigned index)
{
	return UINT64_C(1) << index;
}

/* Clears the lowest set bit of *mask and returns its index. *mask must not be 0. */
static inline unsigned bit_take(uint64_t *mask)
{
	const unsigned index = (unsigned)__builtin_ctzll(*mask);

	*mask &= *mask - 1;
	return index;
}

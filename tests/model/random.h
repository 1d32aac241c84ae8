/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Seeded random numbers for the model's suites. */
#ifndef NVDC_TESTS_RANDOM_H
#define NVDC_TESTS_RANDOM_H

#include "../suite.h"

/* Each test runs in a process of its own, so each starts from this seed. */
static inline u64 random_word(void)
{
	static unsigned short state[3] = { 1, 2, 3 };
	u64 high = (u32)jrand48(state);

	return high << 32 | (u32)jrand48(state);
}

static inline u64 random_below(u64 limit)
{
	return random_word() % limit;
}

/* Up to @bits long, and as often short as long. */
static inline u64 random_bits(unsigned int bits)
{
	u64 word = random_word();

	return word >> (63 - random_below(bits));
}

#endif /* NVDC_TESTS_RANDOM_H */
